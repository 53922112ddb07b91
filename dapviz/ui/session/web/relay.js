// Carries a timeline's previews to a fragment of the page and back. The server may drop a message for a fragment
// that it is just redrawing, which only a preview can bear.

export default function ({ data, setStateValue }) {
  window.dapvizRelay = (edit) => setStateValue("preview", edit);
  if (data.previewed) window.dispatchEvent(new CustomEvent("dapviz-preview", { detail: data }));
}
