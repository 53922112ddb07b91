// Starts the download of a file that the server has finished, by clicking its hidden download button once.

// Streamlit loads a button's code on first use, so the button may appear after this script has run.
const POLL_MS = 50;

/** Wait for the button with the Streamlit key `data`, and click it unless it has been clicked before. */
export default function ({ data: key }) {
  const pollTimer = setInterval(() => {
    const button = document.querySelector(`.st-key-${key} button:enabled`);
    if (!button) return;
    clearInterval(pollTimer);
    if (window.dapvizLastDownloadKey !== key) button.click();
    window.dapvizLastDownloadKey = key;
  }, POLL_MS);
  return () => clearInterval(pollTimer);
}
