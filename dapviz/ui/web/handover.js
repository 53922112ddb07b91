// Presses the hidden button of a file that the server has finished, once. `data` is the button's key.

const LOOK_MS = 50; // Streamlit loads a button's code when it first needs it, so the button may come after this script

export default function ({ data: key }) {
  const looking = setInterval(() => {
    const button = document.querySelector(`.st-key-${key} button:enabled`);
    if (!button) return;
    clearInterval(looking);
    if (window.dapvizHandedOver !== key) button.click();
    window.dapvizHandedOver = key;
  }, LOOK_MS);
  return () => clearInterval(looking);
}
