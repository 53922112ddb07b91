// Carries a timeline's previews to a fragment of the page and back. The timeline cannot stand in the fragment itself:
// when a fragment runs just as the whole page ends, Streamlit remounts what is in it, which would end a stroke.

export default function ({ data, setStateValue }) {
  window.dapvizRelay = (edit) => setStateValue("preview", edit);
  if (data.previewed) window.dispatchEvent(new CustomEvent("dapviz-preview", { detail: data }));
}
