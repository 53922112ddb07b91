// Keeps the scenario in the address bar. Streamlit's own query parameters would add a history entry for
// every stroke, and trap the browser's back button.

export default function ({ data }) {
  const address = new URL(window.location.href);
  for (const name of data.names) address.searchParams.delete(name);
  for (const [name, value] of Object.entries(data.query)) address.searchParams.set(name, value);
  window.history.replaceState(window.history.state, "", address);
}
