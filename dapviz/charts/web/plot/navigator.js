// Looking around a plot: zoom, pan, the tooltip and saving.

import { escapeHtml, formatCount } from "../common/format.js";
import { clockAt } from "./clock.js";
import { heatAt } from "./heat.js";
import { KINDS } from "./rows.js";
import { savePicture } from "./save.js";

const [MENU_HEIGHT, TIP_GAP] = [200, 14];
const TOOLS = `<span class="hint"></span>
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
  /** `onClick(place)` hears of a press that did not turn into a drag. An owner that can present sets `onPresent`. */
  constructor(plot, tools, onClick) {
    this.plot = plot;
    tools.innerHTML = TOOLS;
    plot.host.insertAdjacentHTML(
      "beforeend",
      '<div class="brush" hidden></div><div class="tip" role="status" hidden></div>',
    );
    [this.brush, this.tip] = plot.host.querySelectorAll(".brush, .tip");
    this.hint = tools.querySelector(".hint");
    const pan = tools.querySelector(".pan");
    pan.oninput = () => this.show(Number(pan.value), plot.span);
    plot.afterDraw.push(() => {
      const slack = plot.spec.length - plot.span;
      pan.parentElement.hidden = slack <= 0;
      Object.assign(pan, { max: Math.max(0, slack), value: plot.view[0] });
    });
    const [opener, menu] = tools.querySelectorAll(".opens-menu, .menu");
    opener.popoverTargetElement = menu;
    opener.onclick = () => {
      const [box, { zoom }] = [opener.getBoundingClientRect(), plot];
      menu.querySelector("[data-full]").hidden = !this.onPresent;
      menu.style.right = `${(document.documentElement.clientWidth - box.right) / zoom}px`;
      menu.style.bottom = `${Math.min(window.innerHeight - box.top + 4, window.innerHeight - MENU_HEIGHT) / zoom}px`;
    };
    menu.onclick = ({ target: { dataset } }) => {
      if ("full" in dataset || dataset.save) menu.hidePopover();
      if ("full" in dataset) this.onPresent();
      if (dataset.zoom) this.zoom(Number(dataset.zoom), plot.cursor ?? plot.view[0] + plot.span / 2);
      if (dataset.save) savePicture(plot, dataset.save);
    };
    plot.host.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    plot.host.onpointermove = (event) => this.move(event);
    plot.host.onpointerleave = () => this.rest();
    plot.svg.onpointercancel = () => this.endDrag();
    plot.svg.onpointerdown = (event) => {
      if (event.button !== 0) return;
      plot.svg.setPointerCapture(event.pointerId);
      this.pressed = plot.locate(event);
    };
    plot.svg.onpointerup = (event) => {
      const [from, to] = [this.endDrag(), plot.locate(event)];
      if (!from) return;
      const span = Math.abs(to.time - from.time);
      if (span * plot.frame.pitch < 8) onClick(to);
      else this.show(Math.min(from.time, to.time), span);
    };
  }

  endDrag() {
    const from = this.pressed;
    this.pressed = null;
    return from;
  }

  show(start, span) {
    this.plot.look(start, span);
    this.plot.draw();
    this.rest();
  }

  zoom(factor, around) {
    this.show(around - (around - this.plot.view[0]) * factor, this.plot.span * factor);
  }

  wheel(event) {
    if (event.ctrlKey || event.metaKey) this.zoom(1.004 ** event.deltaY, this.plot.locate(event).time);
    else if (Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    else this.show(this.plot.view[0] + event.deltaX / this.plot.frame.pitch, this.plot.span);
    event.preventDefault();
  }

  move(event) {
    const place = this.plot.locate(event);
    // A row's heading is at no step, and its words may show their own meanings.
    if (!this.pressed && event.target.closest("[data-row] > text")) return this.rest();
    if (!this.pressed) return this.describe(place.step, place.y);
    this.tip.hidden = true;
    this.mark(Math.min(this.pressed.time, place.time), Math.abs(place.time - this.pressed.time));
  }

  mark(start, span) {
    const { plot } = this;
    this.brush.hidden = false;
    Object.assign(this.brush.style, {
      left: `${plot.xOf(start)}px`,
      width: `${Math.max(1, span * plot.frame.pitch)}px`,
      height: `${plot.bottom}px`,
    });
  }

  rest() {
    this.brush.hidden = true;
    this.tip.hidden = true;
  }

  /** `y` is where the pointer is, if one asks. */
  describe(step, y = null) {
    const { plot, tip } = this;
    if (!plot.spec.length) return;
    // Under a stroke the other rows are about to change, and their lines would hide them doing so.
    const told = plot.seriesInHand
      ? plot.rows.filter((row) => row.editable && row.series === plot.seriesInHand)
      : plot.rows;
    let lines = told.map((row) => [
      row.of ? `… ${row.label}` : row.label,
      KINDS[row.kind].at(row, step, plot.spec.series),
    ]);
    for (const row of told.filter((each) => plot.isMapped(each) && (y === null || each === plot.rowAt(y)))) {
      const height = y === null ? null : ((row.top + row.height - y) / row.height) * plot.drawnScales[row.scale][1];
      const cell = heatAt(plot.map, row, step, height);
      // Over a cell, the other rows' lines would only bury its number.
      if (cell) lines = y === null ? [cell, ...lines] : [cell];
    }
    const at = step + plot.frame.origin;
    tip.innerHTML = `<b>Step ${formatCount(at)}</b> ${plot.spec.clock ? clockAt(plot.spec.clock, at) : ""}${lines
      .filter(([, words]) => words)
      .map(([label, words]) => `<div><span>${escapeHtml(label)}</span> ${escapeHtml(words)}</div>`)
      .join("")}`;
    tip.hidden = false;
    this.mark(step, 1);
    const [left, right] = [plot.xOf(step) - 14, plot.xOf(step + 1) + 14];
    const fitsRight = right + tip.offsetWidth < plot.host.clientWidth;
    // By the pointer, because the bottom of a tall picture may be off the screen.
    const lowest = Math.max(0, plot.bottom - tip.offsetHeight);
    tip.style.top = `${y === null ? lowest : Math.min(lowest, y + TIP_GAP)}px`;
    tip.style.left = `${fitsRight ? right : Math.max(0, left - tip.offsetWidth)}px`;
  }
}
