// The component that holds the app's Settings button.
import { listenToSettingsButtons, updateSettingsButton } from "../../charts/web/common/settings_panel.js";

export default function () {
  // The component is mounted again on every return to Explore, but the listener outlives the page.
  if (!window.dapvizListensToSettings) listenToSettingsButtons();
  window.dapvizListensToSettings = true;
  updateSettingsButton();
}
