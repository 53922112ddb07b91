// Keeps the scenario in the address bar. Streamlit's own query parameters would add a history entry for
// every stroke, and trap the browser's back button.

/** Leave this session's secret where it outlasts a reload, and return the one that was there. */
function swapStored(secret) {
  // Frames on one page share their sessionStorage, but each has a history of its own.
  if (window.parent !== window) {
    const earlier = window.history.state?.dapviz;
    window.history.replaceState({ ...window.history.state, dapviz: secret }, "");
    return earlier;
  }
  try {
    const earlier = window.sessionStorage.getItem("dapviz");
    window.sessionStorage.setItem("dapviz", secret);
    return earlier;
  } catch {
    return null; // Storage is switched off. A reload then keeps only what the address holds.
  }
}

/**
 * After a lost connection, run the page at once. If the session is gone, the user's next click would otherwise be
 * spent on finding that out.
 */
function wakeOnReconnect(wake) {
  const app = document.querySelector('[data-testid="stApp"]');
  window.dapvizWatch?.disconnect();
  window.dapvizWatch = new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && wake());
  if (app) window.dapvizWatch.observe(app, { attributeFilter: ["data-test-connection-state"] });
}

export default function ({ data, setStateValue }) {
  wakeOnReconnect(() => setStateValue("woken", Date.now()));
  const shown = window.dapvizShown;
  if (shown && shown.secret !== data.secret && shown.secret !== data.resumed) {
    // The server lost our session, and Streamlit began the new one from the address that the page was loaded with.
    setStateValue("resume", { secret: shown.secret, query: shown.query, into: data.secret });
    return;
  }
  window.dapvizShown = data;

  const address = new URL(window.location.href);
  for (const name of data.names) address.searchParams.delete(name);
  for (const [name, value] of Object.entries(data.query)) address.searchParams.set(name, value);
  window.history.replaceState(window.history.state, "", address);

  // Something new was opened, and its picture is at the top.
  if (shown?.secret === data.secret && shown.cue !== data.cue)
    document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);

  const earlier = swapStored(data.secret);
  if (!shown && earlier && earlier !== data.secret) setStateValue("earlier", earlier);
}
