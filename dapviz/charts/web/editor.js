// Drawing on a plot's bars. A stroke shows at once, and is laid over whatever the server sends until the
// server says that it has it: otherwise a late reply would erase a newer stroke.
import { clamp } from "./format.js";

let lastStroke = 0;

export class Editor {
  constructor(plot, send) {
    this.plot = plot;
    this.send = send;
    this.unconfirmed = [];
    this.stroke = null;
    this.pads = new Map();
    plot.afterDraw.push(() => this.placePads());
  }

  get rows() {
    return this.plot.rows.filter((row) => row.editable);
  }

  /** The server's series, with the strokes that it has not yet seen. */
  overlaid(series, confirmed) {
    this.unconfirmed = this.unconfirmed.filter(({ id }) => id > confirmed);
    const copy = { ...series };
    for (const { name, cells } of [...this.unconfirmed, ...(this.stroke ? [this.stroke] : [])]) {
      copy[name] = [...copy[name]];
      for (const [step, value] of Object.entries(cells)) write(copy[name], Number(step), value);
    }
    return copy;
  }

  // A pad of its own over each row lets a finger draw there and still scroll the page everywhere else.
  placePads() {
    for (const pad of this.pads.values()) pad.hidden = true;
    for (const row of this.rows) {
      const pad = this.pads.get(row.series) ?? this.newPad(row.series);
      const left = this.plot.xOf(this.plot.view[0]);
      pad.hidden = false;
      pad.style.cssText = `left:${left}px;top:${row.top}px;width:${this.plot.frame.width}px;height:${row.height + 3}px`;
    }
  }

  newPad(name) {
    const pad = Object.assign(document.createElement("div"), { className: "pad" });
    pad.onpointerdown = (event) => {
      if (event.button !== 0) return;
      pad.setPointerCapture(event.pointerId);
      this.plot.heldScales = this.plot.drawnScales; // or the bar would run away from the pointer
      this.stroke = { name, cells: {} };
      this.previous = null;
      this.drag(event);
    };
    pad.onpointermove = (event) => this.stroke && this.drag(event);
    pad.onpointerup = () => this.finish();
    pad.onpointercancel = () => this.finish();
    this.plot.host.append(pad);
    this.pads.set(name, pad);
    return pad;
  }

  drag(event) {
    const row = this.rows.find(({ series }) => series === this.stroke.name);
    const { step, y } = this.plot.locate(event);
    const value = clamp((row.top + row.height - y) / row.height, 0, 3) * this.plot.drawnScales[row.scale][1];
    const from = this.previous ?? { step, value };
    const steps = Math.abs(step - from.step);
    for (let done = steps ? 1 : 0; done <= steps; done += 1) {
      const between = steps ? from.value + ((value - from.value) * done) / steps : value;
      this.set(from.step + Math.sign(step - from.step) * done, Math.round(between));
    }
    this.previous = { step, value };
    this.plot.draw();
  }

  set(step, value) {
    this.stroke.cells[step] = value;
    write(this.plot.spec.series[this.stroke.name], step, value);
  }

  nudge(name, step, change) {
    this.stroke = { name, cells: {} };
    this.set(step, Math.max(0, (this.plot.spec.series[name][step] ?? 0) + change));
    this.finish();
  }

  finish() {
    if (!this.stroke) return;
    lastStroke = Math.max(lastStroke + 1, Date.now());
    this.unconfirmed.push({ ...this.stroke, id: lastStroke });
    this.stroke = null;
    this.plot.heldScales = null;
    this.plot.draw();
    this.send([...this.unconfirmed]);
  }

  /** Under new numbers, because the server hears only of a value that has changed. */
  resend() {
    for (const stroke of this.unconfirmed) stroke.id = ++lastStroke;
    if (this.unconfirmed.length) this.send([...this.unconfirmed]);
  }
}

function write(values, step, value) {
  while (values.length < step) values.push(0);
  values[step] = value;
}
