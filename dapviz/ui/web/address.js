// Keeps the scenario in the address bar. Streamlit's own query parameters would add a history entry for
// every stroke, and trap the browser's back button.

let lastCue = null;

export default function ({ data, setStateValue }) {
  const address = new URL(window.location.href);
  for (const name of data.names) address.searchParams.delete(name);
  for (const [name, value] of Object.entries(data.query)) address.searchParams.set(name, value);
  window.history.replaceState(window.history.state, "", address);

  // Something new was opened, and its picture is at the top.
  if (lastCue !== null && lastCue !== data.cue) document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);
  lastCue = data.cue;

  try {
    const earlier = window.sessionStorage.getItem("dapviz");
    window.sessionStorage.setItem("dapviz", data.secret);
    if (earlier && earlier !== data.secret) setStateValue("earlier", earlier);
  } catch {
    // Storage is switched off. A reload then keeps only what the address holds.
  }
}
