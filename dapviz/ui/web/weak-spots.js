// Passes the map of weak spots to the timeline. The map is sent separately, so that it never delays the lanes.

export default function ({ data }) {
  window.dapvizWeakSpots = data; // A timeline whose script has not loaded yet reads the map from here.
  window.dispatchEvent(new CustomEvent("dapviz-weak-spots", { detail: data }));
}
