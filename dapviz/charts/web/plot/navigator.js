// Looking around a plot: zooming, panning, details on demand, and the View menu.

import { escapeHtml } from "../common/format.js";
import { BracketKeys } from "./bracket_keys.js";
import { intervalAt } from "./brackets.js";
import { savePicture } from "./save.js";
import { Tooltip } from "./tooltip.js";

const VIEW_MENU_HEIGHT = 200;
const MAX_CLICK_DISTANCE = 8; // a pointer that moves further, in pixels, selects a range to zoom into
const TOOLS_HTML = `<span class="hint"></span>
  <label class="panning">Scroll through time <input class="pan" type="range" min="0" step="any"></label>
  <button class="opens-menu" aria-haspopup="true">View ▾</button>
  <div class="menu" popover>
    <button data-full title="Fill the screen, for a projector. Esc leaves.">Present</button>
    <button data-zoom="0.5" title="Or drag across a lane, or hold Ctrl and scroll.">Zoom in</button>
    <button data-zoom="2">Zoom out</button>
    <button data-zoom="1e9">Show every step</button>
    <button data-save="svg">Save as SVG</button>
    <button data-save="png">Save as PNG</button>
  </div>`;

export class PlotNavigator {
  /**
   * `tools` is the element under the plot that gets the hint, the pan slider and the View menu. `onClick(place)` is
   * called for a press that did not become a drag. An owner that supports Present mode sets `onPresent`.
   */
  constructor(plot, tools, onClick) {
    Object.assign(this, { plot, onClick, tooltip: new Tooltip(plot) });
    tools.innerHTML = TOOLS_HTML;
    this.hint = tools.querySelector(".hint");
    this.setUpPanning(tools.querySelector(".pan"));
    this.setUpViewMenu(tools.querySelector(".opens-menu"), tools.querySelector(".menu"));
    this.listenToPointer();
    this.bracketKeys = new BracketKeys(plot, {
      onFocus: (row, index) => this.explainBracket(row, index, "Press Enter to"),
      onBlur: () => this.hideTooltip(),
      onPress: (row, index) => this.openBracket(row, index),
    });
  }

  /** Make `slider` scroll through time. It follows the plot's view, and is hidden while every step is in view. */
  setUpPanning(slider) {
    const { plot } = this;
    slider.oninput = () => this.showRange(Number(slider.value), plot.span);
    plot.afterDraw.push(() => {
      const hiddenSteps = plot.spec.length - plot.span;
      slider.parentElement.hidden = hiddenSteps <= 0;
      Object.assign(slider, { max: Math.max(0, hiddenSteps), value: plot.view[0] });
    });
  }

  /** Open the View menu above its button, and handle its items: Present mode, zooming, and saving a picture. */
  setUpViewMenu(opener, menu) {
    const { plot } = this;
    opener.popoverTargetElement = menu;
    opener.onclick = () => {
      const [box, { zoom }] = [opener.getBoundingClientRect(), plot];
      const bottom = Math.min(window.innerHeight - box.top + 4, window.innerHeight - VIEW_MENU_HEIGHT);
      menu.querySelector("[data-full]").hidden = !this.onPresent;
      // The box is measured in screen pixels, and the styles are in the plot's own, which CSS zoom enlarges.
      menu.style.right = `${(document.documentElement.clientWidth - box.right) / zoom}px`;
      menu.style.bottom = `${bottom / zoom}px`;
    };
    menu.onclick = ({ target: { dataset } }) => {
      if ("full" in dataset || dataset.save) menu.hidePopover();
      if ("full" in dataset) this.onPresent();
      const middleOfView = plot.view[0] + plot.span / 2;
      if (dataset.zoom) this.zoom(Number(dataset.zoom), plot.cursor ?? middleOfView);
      if (dataset.save) savePicture(plot, dataset.save);
    };
  }

  /**
   * Attach the handlers for the wheel, hovering, clicking and dragging. `pressedAt` is where the current press began.
   */
  listenToPointer() {
    const { host, svg } = this.plot;
    host.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    host.onpointermove = (event) => this.onPointerMove(event);
    // A finger leaves as soon as it is lifted, so the explanation that a tap opened must stay.
    host.onpointerleave = () => this.isCardPinned || this.hideTooltip();
    svg.onpointercancel = () => {
      this.pressedAt = null;
    };
    svg.onpointerdown = (event) => {
      if (event.button !== 0) return;
      svg.setPointerCapture(event.pointerId);
      this.isCardPinned = false;
      this.pressedAt = this.plot.locate(event);
    };
    svg.onpointerup = (event) => this.onPointerUp(event);
  }

  /**
   * Zoom into the dragged range, or handle a click. A finger's tap on a bracket explains it before opening its page.
   */
  onPointerUp(event) {
    const [from, to] = [this.pressedAt, this.plot.locate(event)];
    this.pressedAt = null;
    if (!from) return;
    const bracket = this.bracketAt(to);
    const wasDragged = Math.abs(to.x - from.x) >= MAX_CLICK_DISTANCE;
    const isTapOnLinkedBracket = event.pointerType === "touch" && bracket?.row.explanation.link;
    if (wasDragged) this.showRange(Math.min(from.time, to.time), Math.abs(to.time - from.time));
    else if (isTapOnLinkedBracket) this.pinBracket(bracket.row, bracket.index);
    else if (this.isOverData(to)) this.onClick(to);
    else this.onClick({ ...to, time: -1 }); // a click beside the data selects a row, but no step
  }

  /** Highlight the range that is being dragged, or else show the tooltip for the bracket, step or result pointed at. */
  onPointerMove(event) {
    if (this.isCardPinned) return;
    const place = this.plot.locate(event);
    if (this.pressedAt) {
      this.tooltip.hide();
      return this.tooltip.highlightRange(...[this.pressedAt.time, place.time].sort((a, b) => a - b));
    }
    const [row, bracket] = [this.plot.rowAt(place.y), this.bracketAt(place)];
    if (bracket) this.explainBracket(bracket.row, bracket.index, "Click to");
    // A label shows the glossary's own tooltips, so the plot's tooltip must not cover it.
    else if (this.isOverData(place) && !event.target.closest("[data-row] > text")) this.describe(place.step, place.y);
    else if (row?.details && place.x > this.plot.left) this.tooltip.showResult(row);
    else this.hideTooltip();
  }

  /** Zoom with Ctrl and the wheel, or pan with a sideways scroll. A plain vertical scroll is left to the page. */
  onWheel(event) {
    if (event.ctrlKey || event.metaKey) this.zoom(1.004 ** event.deltaY, this.plot.locate(event).time);
    else if (Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    else this.showRange(this.plot.view[0] + event.deltaX / this.plot.frame.pitch, this.plot.span);
    event.preventDefault();
  }

  isOverData({ x }) {
    return x >= this.plot.left && x <= this.plot.left + this.plot.frame.width;
  }

  /** Return the row and the index of the bracket at a place, if that bracket has an explanation. */
  bracketAt(place) {
    const row = this.plot.rowAt(place.y);
    if (!row?.explanation || !this.isOverData(place) || this.plot.seriesInHand) return null;
    const index = intervalAt(row, place.step);
    return index === null ? null : { row, index };
  }

  /** Explain an interval. `instruction`, such as "Click to", begins the sentence that says how to open its page. */
  explainBracket(row, index, instruction) {
    const { link } = row.explanation;
    this.tooltip.showInterval(row, index, link ? `<span>${instruction} ${escapeHtml(link)}.</span>` : "");
  }

  /** Explain an interval until the next tap, with a button that opens its page. */
  pinBracket(row, index) {
    const { link } = row.explanation;
    this.tooltip.showInterval(row, index, `<button>${escapeHtml(link[0].toUpperCase() + link.slice(1))}</button>`);
    const button = this.tooltip.tip.querySelector("button");
    button.onmousedown = (event) => event.preventDefault(); // moving the focus would hide the card before the click
    button.onclick = () => this.openBracket(row, index);
    this.isCardPinned = true;
  }

  /** Report a click on the first step of an interval. */
  openBracket(row, index) {
    const step = row.edges[index];
    this.hideTooltip();
    this.onClick({ time: step + 0.25, step, y: row.top });
  }

  /** Draw `span` steps from `start`. */
  showRange(start, span) {
    this.plot.look(start, span);
    this.plot.draw();
    this.hideTooltip();
  }

  /** Multiply the number of steps in view by `factor`, keeping the time `around` in its place. */
  zoom(factor, around) {
    this.showRange(around - (around - this.plot.view[0]) * factor, this.plot.span * factor);
  }

  /** Show the tooltip for a step. `y` is the pointer's height, or null for the keyboard. */
  describe(step, y = null) {
    this.tooltip.showStep(step, y);
  }

  hideTooltip() {
    this.isCardPinned = false;
    this.tooltip.hide();
  }
}
