// Hands the map of weak spots to the timeline. It comes apart from the lanes, so that it never holds them up.

export default function ({ data }) {
  window.dapvizWeakSpots = data; // for a timeline whose script has yet to load
  window.dispatchEvent(new CustomEvent("dapviz-weak-spots", { detail: data }));
}
