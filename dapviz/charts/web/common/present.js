// Present mode shows one component alone on the screen, large enough to be read from the back of a room.

import { escapeHtml } from "./format.js";
import { clickerStep } from "./keys.js";

const PRESENT_BUTTON = '<button data-present title="Fill the screen, for a projector. Esc leaves.">Present</button>';
const PRESENT_QUERY_PARAMETER = "present"; // a link with this parameter opens its page's main picture in Present mode
const PRESENTED_TEXT_STYLE =
  "max-height:11em;margin:0 0 4px;overflow:auto;overflow-wrap:anywhere;font-size:13px;line-height:1.3;white-space:pre-line";
const PRESENTED_BUTTONS_STYLE = "display:flex;flex-wrap:wrap;gap:4px;margin-bottom:4px";

// These sizes are in CSS pixels.
const SMALLEST_FONT_SIZE = 11; // anywhere in a picture, before it is enlarged
const SMALLEST_PRESENTED_FONT_SIZE = 20;
const UNZOOMED_SCREEN_HEIGHT = 600; // a taller window enlarges the picture in proportion
const NARROWEST_ZOOMED_WINDOW = 900; // a narrower window, as on a phone, has no room for large text
const NARROWEST_SIDE_PANEL = 100;
const PRESENTED_BOTTOM_MARGIN = 14;

const titleHtml = (title) => (title ? `<b style="font-size:16px">${escapeHtml(title)}</b>` : "");
const joinNonEmpty = (parts, separator) => parts.filter(Boolean).join(separator);

/**
 * Return the HTML of the text above a presented picture.
 *
 * `titled` holds the scenario's title and note, as plain text. `words` holds the page's own title and text, which may
 * contain **bold**. The page's text replaces the scenario's, unless `words.ofScenario` asks for both.
 */
function presentedTextHtml({ words: pageText, titled: scenarioText }) {
  const title = titleHtml(scenarioText?.title);
  const note = escapeHtml(scenarioText?.note ?? "");
  const lines = [];
  if (pageText) {
    // To save room, the scenario's title and note then share one line.
    if (pageText.ofScenario) lines.push(joinNonEmpty([title, note.replace(/\s+/g, " ")], "&ensp;"));
    lines.push(titleHtml(pageText.title), escapeHtml(pageText.text).replace(/\*\*(.+?)\*\*/g, "<b>$1</b>"));
  } else {
    lines.push(title, note);
  }
  return joinNonEmpty(lines, "\n").replace(/\n\s*\n/g, "\n"); // without blank lines
}

/** Return HTML for copies of the page's buttons, which Present mode covers. `to` names a button's handler in Python. */
function presentedButtonsHtml({ buttons = [] }) {
  const buttonHtml = ({ label, to, disabled }) =>
    `<button data-to="${escapeHtml(to)}" style="opacity:${disabled ? 0.45 : 1}">${escapeHtml(label)}</button>`;
  return buttons.map(buttonHtml).join("");
}

/** Remove `present` from the address bar, so that a reload does not enter Present mode again. */
function removePresentFromAddress() {
  const address = new URL(location.href);
  address.searchParams.delete(PRESENT_QUERY_PARAMETER);
  history.replaceState(history.state, "", address);
}

/** Adds a Present button to a plot, and switches the plot's component in and out of Present mode. */
export class Presenter {
  /**
   * `stage` is the element that fills the screen, and `root` is the element inside it that is enlarged.
   * `onClicker` is called with 1 or -1 when a presenter's clicker is pressed and no button of the page claims that key.
   */
  constructor(stage, root, plot, onClicker) {
    Object.assign(this, { stage, root, plot, onClicker, on: false, normalRoom: plot.room });

    plot.host.insertAdjacentHTML("beforeend", PRESENT_BUTTON);
    this.button = plot.host.lastChild;
    this.button.addEventListener("click", () => this.set(!this.on));

    this.text = document.createElement("p");
    Object.assign(this.text, { className: "words", hidden: true, style: PRESENTED_TEXT_STYLE });
    this.buttons = Object.assign(document.createElement("div"), { hidden: true, style: PRESENTED_BUTTONS_STYLE });
    this.buttons.onclick = ({ target }) => target.dataset.to && window.dapvizChannel.post(target.dataset.to);
    root.prepend(this.text, this.buttons);

    this.abortController = new AbortController();
    const { signal } = this.abortController;
    stage.addEventListener("fullscreenchange", () => this.set(stage.matches(":fullscreen")));
    window.addEventListener("resize", () => this.on && this.updateZoom(), { signal });
    document.addEventListener("keydown", (event) => this.on && this.onKeyDown(event), { signal });
    plot.afterDraw.push(() => {
      this.presentIfLinkAsks();
      this.updateTextAndButtons();
    });
  }

  /** Leave Present mode on Escape. On a clicker's key, press the page's button for that key, or call `onClicker`. */
  onKeyDown(event) {
    if (event.key === "Escape") return this.set(false);
    const direction = clickerStep(event);
    if (!direction) return;
    event.preventDefault();
    const button = this.plot.spec.buttons?.find(({ clicker }) => clicker === direction);
    if (button) window.dapvizChannel.post(button.to);
    else this.onClicker(direction);
  }

  /** Enter Present mode if the address asks for it and this is the first main picture to be drawn on the page. */
  presentIfLinkAsks() {
    const { still: isStatic, aside: isSecondary } = this.plot.spec;
    if (window.dapvizPresenter || isStatic || isSecondary) return;
    if (!new URLSearchParams(location.search).has(PRESENT_QUERY_PARAMETER)) return;
    window.dapvizPresenter = this;
    queueMicrotask(() => this.set(true, { fullScreen: false })); // a browser grants full screen only after a click
  }

  /** Show the plot's current text and buttons. If they changed, redraw the plot, which now has more or less room. */
  updateTextAndButtons() {
    const textChanged = this.setPresentedHtml(this.text, presentedTextHtml(this.plot.spec));
    const buttonsChanged = this.setPresentedHtml(this.buttons, presentedButtonsHtml(this.plot.spec));
    if (textChanged || buttonsChanged) this.plot.draw();
  }

  /** Show `presentedHtml` in `element` in Present mode, and hide the element otherwise. Return whether it changed. */
  setPresentedHtml(element, presentedHtml) {
    const html = this.on ? presentedHtml : "";
    if (html === (element.renderedHtml ?? "")) return false;
    Object.assign(element, { renderedHtml: html, innerHTML: html, hidden: !html });
    return true;
  }

  close() {
    if (window.dapvizPresenter === this) window.dapvizPresenter = null;
    this.abortController.abort();
  }

  /** Turn Present mode on or off. With `fullScreen: false`, it fills the browser's window instead of the screen. */
  set(on, { fullScreen = true } = {}) {
    if (on === this.on) return;
    this.on = on;
    this.button.textContent = on ? "Leave" : "Present";
    if (on) this.expandStage(fullScreen);
    else this.restoreStage();
    this.stage.classList.toggle("presenting", on);
    this.plot.room = on ? () => this.heightForPlot() : this.normalRoom;
    this.updateZoom();
  }

  /** Make the stage fill the screen. Where full screen is refused, as in a frame or on a phone, fill the window. */
  expandStage(fullScreen) {
    if (fullScreen && this.stage.requestFullscreen) this.stage.requestFullscreen().catch(() => this.coverWindow());
    else this.coverWindow();
    // Move the focus off the Present button, which Space would otherwise press again.
    this.plot.host.closest("[tabindex]").focus({ preventScroll: true });
  }

  /** Put the stage back in its place on the page. */
  restoreStage() {
    if (this.stage.matches(":fullscreen")) document.exitFullscreen();
    this.stage.removeAttribute("popover");
    if (window.dapvizPresenter === this) removePresentFromAddress();
  }

  /** Show the stage as a popover, which the styles stretch over the whole window. */
  coverWindow() {
    this.stage.popover = "manual";
    this.stage.showPopover();
    this.updateZoom();
  }

  /** Return the height, in unzoomed pixels, that the rest of the component leaves for the plot in Present mode. */
  heightForPlot() {
    const { root, plot } = this;
    const column = plot.host.parentElement;
    const hasSidePanel = column !== root && column.offsetWidth < root.offsetWidth - NARROWEST_SIDE_PANEL;
    // A side panel may be taller than the plot's column, but that extra height is free for the plot to use.
    const freeBelowColumn = hasSidePanel ? column.parentElement.offsetHeight - column.offsetHeight : 0;
    const usedByOthers = root.offsetHeight - plot.host.offsetHeight - freeBelowColumn;
    return this.stage.clientHeight / plot.zoom - usedByOthers - PRESENTED_BOTTOM_MARGIN;
  }

  /** Enlarge the component to suit the window in Present mode, or restore its normal size, and redraw the plot. */
  updateZoom() {
    const readableZoom = SMALLEST_PRESENTED_FONT_SIZE / SMALLEST_FONT_SIZE;
    const isNarrow = window.innerWidth < NARROWEST_ZOOMED_WINDOW;
    const zoom = isNarrow ? 1 : Math.max(readableZoom, window.innerHeight / UNZOOMED_SCREEN_HEIGHT);
    this.root.style.zoom = this.on ? zoom : "";
    this.plot.draw();
  }
}
