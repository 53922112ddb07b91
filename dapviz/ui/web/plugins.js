// Asks the server whether a plug-in's file has changed since the page was drawn, and has the page drawn again if so.

const ASK_EVERY_MS = 500;
const ANSWER_WITHIN_MS = 5000;

async function latestRevision(url) {
  try {
    const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(ANSWER_WITHIN_MS) });
    return response.ok ? await response.json() : null;
  } catch {
    return null; // Streamlit itself says when the server is away
  }
}

async function keepAsking(watch) {
  while (true) {
    await new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS));
    const latest = document.hidden ? null : await latestRevision(watch.url);
    if (latest === null || latest === watch.revision) continue;
    watch.revision = latest;
    watch.report("saved", Date.now());
  }
}

export default function ({ data, setStateValue }) {
  // On the window, so that one loop serves the tab however often Streamlit builds the page anew.
  if (!window.dapvizPlugins) {
    window.dapvizPlugins = {};
    keepAsking(window.dapvizPlugins);
  }
  Object.assign(window.dapvizPlugins, data, { report: setStateValue });
}
