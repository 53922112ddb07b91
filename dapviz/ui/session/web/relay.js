// Carries a timeline's previews to a fragment of the page, and what the fragment works out back to the timeline. The
// server may drop a message for a fragment that it is just redrawing, which only a preview can bear.

export default function ({ data: { subject, content }, setStateValue }) {
  if (subject === "preview") window.dapvizRelay = (edit) => setStateValue("preview", edit);
  // Also left on the window, for a timeline whose script has yet to load.
  window.dapvizRelayed = { ...window.dapvizRelayed, [subject]: content };
  if (content) window.dispatchEvent(new CustomEvent(`dapviz-${subject}`, { detail: content }));
}
