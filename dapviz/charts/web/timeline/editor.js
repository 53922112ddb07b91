// Drawing on a plot's bars. A stroke is shown at once, and is laid over Python's data until Python confirms the stroke.
// Otherwise a late reply would erase a newer stroke.
import { clamp } from "../common/format.js";

const MAX_OVERSHOOT = 3; // a drag beyond the row can reach this multiple of the top of the row's scale

export class Editor {
  /** `drawSoon()` draws the plot in the next frame. */
  constructor(plot, edits, drawSoon) {
    Object.assign(this, { plot, edits, drawSoon });
    this.stroke = null;
    this.pads = new Map();
    plot.afterDraw.push(() => this.placePads());
  }

  get rows() {
    return this.plot.rows.filter((row) => row.editable);
  }

  /**
   * Return a copy of Python's series with the user's newer strokes applied, so that a late reply does not erase them.
   * A stroke's `cells` map steps to counts, or to changes if it `isRelative`. Python has seen up to `lastIncludedId`.
   */
  withPendingStrokes(series, lastIncludedId) {
    const copy = Object.fromEntries(Object.entries(series).map(([name, counts]) => [name, [...counts]]));
    const newerEdits = this.edits.unconfirmed.filter(({ id }) => id > lastIncludedId);
    if (this.stroke) newerEdits.push(this.stroke); // the stroke that the user is still drawing
    for (const { name, cells, isRelative } of newerEdits) {
      if (!cells) continue; // a turn of the noise dial
      for (const [step, value] of Object.entries(cells)) {
        const oldCount = copy[name][step] ?? 0;
        const newCount = isRelative ? Math.max(0, oldCount + value) : value;
        writeCount(copy[name], Number(step), newCount);
      }
    }
    return copy;
  }

  /** Put a pad, a transparent element, over each editable row. A finger draws on a pad, and scrolls elsewhere. */
  placePads() {
    for (const [name, pad] of this.pads) pad.hidden = !this.rows.some(({ series }) => series === name);
    for (const row of this.rows) {
      const pad = this.pads.get(row.series) ?? this.createPad(row.series);
      const left = this.plot.xOf(this.plot.view[0]);
      pad.style.cssText = `left:${left}px;top:${row.top}px;width:${this.plot.frame.width}px;height:${row.height}px`;
    }
  }

  /** Create the transparent element on which a drag draws new counts for the series `name`. */
  createPad(name) {
    const pad = Object.assign(document.createElement("div"), { className: "pad" });
    pad.onpointerdown = (event) => {
      if (event.button !== 0) return;
      pad.setPointerCapture(event.pointerId);
      this.plot.seriesInHand = name; // freezes the layout, so that the bar stays under the pointer
      this.stroke = { name, cells: {} };
      this.previousPoint = null;
      this.drag(event);
    };
    pad.onpointermove = (event) => this.stroke && this.drag(event);
    pad.onpointerup = () => this.finish();
    pad.onpointercancel = () => this.finish();
    this.plot.host.append(pad);
    this.pads.set(name, pad);
    return pad;
  }

  /** Set the bar under the pointer to its height. Steps that a fast move skipped get counts on a straight line. */
  drag(event) {
    const row = this.rows.find(({ series }) => series === this.stroke.name);
    const { step, y } = this.plot.locate(event);
    const [, scaleTop] = this.plot.drawnScales[row.scale];
    const value = clamp(this.plot.countAt(row, y), 0, MAX_OVERSHOOT * scaleTop);
    const from = this.previousPoint ?? { step, value };
    const distance = Math.abs(step - from.step);
    const cellsBefore = JSON.stringify(this.stroke.cells);
    if (distance === 0) this.setCount(step, Math.round(value));
    for (let offset = 1; offset <= distance; offset += 1) {
      const interpolated = from.value + ((value - from.value) * offset) / distance;
      this.setCount(from.step + Math.sign(step - from.step) * offset, Math.round(interpolated));
    }
    this.previousPoint = { step, value };
    if (JSON.stringify(this.stroke.cells) === cellsBefore) return;
    this.edits.preview(this.stroke);
    this.drawSoon();
  }

  setCount(step, value) {
    this.stroke.cells[step] = value;
    writeCount(this.plot.spec.series[this.stroke.name], step, value);
  }

  /** Add `change` to one count. Python gets the change and not the sum, because a pending undo may alter the count. */
  nudge(name, step, change) {
    const counts = this.plot.spec.series[name];
    writeCount(counts, step, Math.max(0, (counts[step] ?? 0) + change));
    this.stroke = { name, cells: { [step]: change }, isRelative: true };
    this.finish();
  }

  /** End the current stroke on the bars: send it to Python, and let the plot rescale again. */
  finish() {
    if (!this.stroke) return;
    this.edits.finish(this.stroke);
    this.stroke = null;
    this.plot.seriesInHand = null;
    this.plot.draw();
  }
}

/** Set a count, padding the series with zeros if the step lies past its end. */
function writeCount(values, step, value) {
  while (values.length < step) values.push(0);
  values[step] = value;
}
