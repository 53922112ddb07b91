// Rows on one time axis: their layout and scales. It draws what it is given and decides nothing.
import { clamp, compact, escaped, plain, roundUp } from "./format.js";
import { inView, KINDS, prepared, text } from "./rows.js";

const [LEFT, RIGHT, HEADING, AXIS] = [32, 6, 20, 22];
const FEWEST_STEPS = 8;
const TALLEST_LANE = 2.5; // times the first lane's peak: one runaway lane must not flatten the others

export class Plot {
  constructor(host) {
    this.host = host;
    host.innerHTML = '<svg xmlns="http://www.w3.org/2000/svg" role="img" font-size="13"></svg>';
    this.svg = host.firstChild;
    this.view = [0, 1];
    this.cursor = null; // later steps are dimmed
    this.heldScales = null;
    this.afterDraw = [];
    this.observer = new ResizeObserver(() => this.spec && host.clientWidth !== this.drawnWidth && this.draw());
    this.observer.observe(host);
  }

  /** `spec`: { length, series, rows, origin, alt }. The zoom is kept unless the length changes. */
  load(spec) {
    if (spec.length !== this.spec?.length) this.view = [0, Math.max(1, spec.length)];
    this.spec = spec;
    this.rows = spec.rows.map((row) => prepared(row, spec.series));
    this.svg.setAttribute("aria-label", spec.alt ?? "");
    const style = getComputedStyle(this.host);
    this.ink = style.color;
    this.paper = style.getPropertyValue("--st-background-color").trim() || "white";
  }

  get span() {
    return this.view[1] - this.view[0];
  }

  look(start, span) {
    const length = Math.max(1, this.spec.length);
    const width = clamp(span, Math.min(FEWEST_STEPS, length), length);
    const first = clamp(start, 0, length - width);
    this.view = [first, first + width];
  }

  /** Where a pointer is: its place on the time axis, its step, and its height in the picture. */
  locate(event) {
    const box = this.svg.getBoundingClientRect();
    const time = this.view[0] + (event.clientX - box.left - LEFT) / this.frame.pitch;
    return { time, step: clamp(Math.floor(time), this.frame.first, this.frame.last), y: event.clientY - box.top };
  }

  xOf(time) {
    return LEFT + this.frame.x(time);
  }

  /** [bottom, top] of each scale, from what is in view. */
  scales(frame) {
    const found = {};
    for (const row of this.rows) {
      let [least, most] = [Infinity, row.atLeast ?? 0];
      for (const values of KINDS[row.kind].measured(row, frame.series)) {
        for (let step = frame.first; step <= Math.min(frame.last, values.length - 1); step += 1) {
          most = Math.max(most, values[step]);
          least = Math.min(least, values[step]);
        }
      }
      found[row.scale] ??= { first: most, most, bottom: row.kind === "lines" && least < most ? Math.floor(least) : 0 };
      const scale = found[row.scale];
      const capped = row.kind === "lane" && !row.bars && scale.first > 0;
      scale.most = Math.max(scale.most, capped ? Math.min(most, TALLEST_LANE * scale.first) : most);
    }
    const range = ({ bottom, most }) => [
      bottom,
      bottom + roundUp(most - bottom || 1, [1, 1.2, 1.5, 2, 3, 4, 5, 6, 8, 10]),
    ];
    return Object.fromEntries(Object.entries(found).map(([name, scale]) => [name, range(scale)]));
  }

  draw() {
    this.drawnWidth = this.host.clientWidth;
    const width = Math.max(100, this.drawnWidth - LEFT - RIGHT);
    const [start, pitch] = [this.view[0], width / this.span];
    const [first, last] = [Math.floor(start), Math.max(0, Math.min(this.spec.length, Math.ceil(this.view[1])) - 1)];
    const frame = {
      width,
      pitch,
      first,
      last,
      x: (time) => (time - start) * pitch,
      ink: this.ink,
      paper: this.paper,
      series: this.spec.series,
      origin: this.spec.origin ?? 0,
    };
    this.frame = frame;
    this.drawnScales = this.heldScales ?? this.scales(frame);
    let [top, svg] = [0, ""];
    for (const row of this.rows) {
      row.top = top + HEADING;
      svg += this.drawRow(row, frame);
      top = row.top + row.height;
    }
    this.bottom = top;
    this.svg.setAttribute("width", LEFT + width + RIGHT);
    this.svg.setAttribute("height", top + AXIS);
    this.svg.innerHTML = svg + this.drawGuides(frame) + this.drawAxis(frame);
    for (const listener of this.afterDraw) listener();
  }

  drawRow(row, frame) {
    const [bottom, top] = this.drawnScales[row.scale];
    const y = (value) => row.height - Math.min(1.05, (value - bottom) / (top - bottom)) * row.height;
    const colour = row.colour ?? this.ink;
    const letters = frame.width / 5.6 - row.label.length * 1.3 - 4;
    const note = [row.note, row.shortNote].find((choice) => choice && choice.length < letters) ?? "";
    const tick = (at, value) =>
      text(LEFT - 4, at, compact(value), this.ink, 'text-anchor="end" font-size="10" opacity="0.65"');
    const future = this.cursor === null || row.foreseen ? frame.width : Math.max(0, frame.x(this.cursor + 1));
    return `<g data-row="${escaped(row.name ?? row.label)}">
      <rect x="${LEFT}" y="${row.top - 13}" width="9" height="9" rx="2" fill="${colour}"/>
      <text x="${LEFT + 14}" y="${row.top - 4}" fill="${this.ink}"><tspan font-weight="600">${escaped(row.label)}</tspan><tspan
        dx="8" font-size="12" opacity="0.75">${escaped(note)}</tspan></text>
      ${row.kind === "bands" ? "" : tick(row.top + 8, top) + tick(row.top + row.height, bottom)}
      <svg x="${LEFT}" y="${row.top}" width="${frame.width}" height="${row.height}">
        <rect width="100%" height="100%" fill="${row.focused ? colour : this.ink}" opacity="${row.focused ? 0.1 : 0.035}"/>
        ${KINDS[row.kind].draw({ ...row, colour }, frame, y)}
        <rect x="${future}" width="${Math.max(0, frame.width - future)}" height="100%" fill="${this.paper}" opacity="0.66"/>
      </svg></g>`;
  }

  /** The edges of bands and the cursor, through every row but not through their headings. */
  drawGuides(frame) {
    const through = (time, rows) =>
      rows.map((row) => `M${this.xOf(time).toFixed(1)} ${row.top}v${row.height}`).join("");
    const others = this.rows.filter((row) => row.kind !== "bands");
    let svg = "";
    for (const row of this.rows.filter(({ guides }) => guides)) {
      const { from, to } = inView(row.edges, frame);
      const edges = (to - from) * 12 > frame.width ? [] : row.edges.slice(Math.max(1, from), to);
      svg += `<path d="${edges.map((edge) => through(edge, others)).join("")}" stroke="${row.colour}" stroke-dasharray="${row.guides}"/>`;
    }
    if (this.cursor !== null && frame.first <= this.cursor && this.cursor <= frame.last) {
      svg += `<path d="${through(this.cursor + 0.5, this.rows)}" stroke="${this.ink}" opacity="0.14" stroke-width="${Math.max(2, frame.pitch)}"/>`;
    }
    return svg;
  }

  drawAxis(frame) {
    const { origin } = frame;
    const every = roundUp(Math.max(1, 56 / frame.pitch));
    let svg = text(0, this.bottom + 16, "step", this.ink, 'font-size="11" opacity="0.7"');
    for (let step = Math.ceil((origin + frame.first) / every) * every; step <= origin + frame.last; step += every) {
      const x = this.xOf(step - origin + 0.5);
      const half = plain(step).length * 3;
      if (x - half < LEFT - 6 || x + half > LEFT + frame.width + RIGHT) continue;
      svg += `<path d="M${x} ${this.bottom}v4" stroke="${this.ink}" opacity="0.5"/>`;
      svg += text(x, this.bottom + 16, plain(step), this.ink, 'text-anchor="middle" font-size="11" opacity="0.7"');
    }
    return svg;
  }
}
