// Polls the server for changes to the plug-in files, and reruns the page when there is one.

const POLL_MS = 500;
const TIMEOUT_MS = 5000;

/** Return the server's current revision of the plug-in files, or null if the request fails. */
async function fetchRevision(url) {
  try {
    const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) });
    return response.ok ? await response.json() : null;
  } catch {
    return null; // Streamlit already reports a lost connection.
  }
}

/** Poll while the tab is visible, and call `watch.report` whenever the revision differs from `watch.revision`. */
async function pollForever(watch) {
  while (true) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const latest = document.hidden ? null : await fetchRevision(watch.url);
    if (latest === null || latest === watch.revision) continue;
    watch.revision = latest;
    watch.report("saved", Date.now());
  }
}

export default function ({ data, setStateValue }) {
  // The state is on the window, so that the tab has only one loop however often Streamlit remounts the component.
  if (!window.dapvizPlugins) {
    window.dapvizPlugins = {};
    pollForever(window.dapvizPlugins);
  }
  Object.assign(window.dapvizPlugins, data, { report: setStateValue });
}
