// Carries a timeline's previews to a fragment of the page and back. The timeline stands outside the fragment: the server
// may drop a message for a fragment that it is just redrawing, which a preview can bear and a finished stroke cannot.

export default function ({ data, setStateValue }) {
  window.dapvizRelay = (edit) => setStateValue("preview", edit);
  if (data.previewed) window.dispatchEvent(new CustomEvent("dapviz-preview", { detail: data }));
}
