// Opens and closes Explore's Settings panel, on both hosts. The state is a class on the <html> element, so the panel
// opens without waiting for Python. A tab remembers the state across reloads and changes of page.
import { readTabRecord, writeTabRecord } from "../session/storage.js";

const SETTINGS_RECORD_KEY = "dapviz settings panel";
const OPEN_CLASS = "settings-open";
const TOGGLE = "[data-toggles-settings]";
const CLOSE_BUTTON = "[data-closes-settings]";
const PICTURE = ".st-key-explore, #picture-explore";

const areSettingsOpen = () => document.documentElement.classList.contains(OPEN_CLASS);

/** Tell screen readers whether the panel is open. Call this whenever the Settings button may have been recreated. */
export function updateSettingsButton() {
  document.querySelector(TOGGLE)?.setAttribute("aria-expanded", areSettingsOpen());
}

export function setSettingsOpen(isOpen) {
  document.documentElement.classList.toggle(OPEN_CLASS, isOpen);
  writeTabRecord(SETTINGS_RECORD_KEY, { isOpen });
  updateSettingsButton();
}

/** Open the panel and move the focus into it. Where it is a sheet under the picture, scroll the lanes above it. */
function openSettings() {
  setSettingsOpen(true);
  const closeButton = document.querySelector(CLOSE_BUTTON);
  closeButton?.focus({ preventScroll: true });
  const isSheet = getComputedStyle(document.documentElement).getPropertyValue("--settings-sheet-height") !== "";
  if (isSheet) document.querySelector(PICTURE)?.scrollIntoView({ block: "end" });
}

function closeSettings() {
  setSettingsOpen(false);
  document.querySelector(TOGGLE)?.focus({ preventScroll: true });
}

/** Restore the panel's state, and start listening to its two buttons. Call this once for a browser tab. */
export function listenToSettingsButtons() {
  setSettingsOpen(Boolean(readTabRecord(SETTINGS_RECORD_KEY)?.isOpen));
  document.addEventListener("click", ({ target }) => {
    if (!target.closest(`${TOGGLE}, ${CLOSE_BUTTON}`)) return;
    if (areSettingsOpen()) closeSettings();
    else openSettings();
  });
}
