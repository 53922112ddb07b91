// Rows on one time axis: their layout and scales. It draws what it is given and decides nothing.

import { clamp, compact, escapeHtml, formatCount, roundUp } from "../common/format.js";
import { clockTicks } from "./clock.js";
import { heat } from "./heat.js";
import { intervals, isShaded, shadedDownTo } from "./intervals.js";
import { consequences, tornEdge } from "./marks.js";
import { patchParts } from "./patch.js";
import { KINDS, prepared } from "./rows.js";
import { fixed, inView, text } from "./svg.js";

const [LEFT, RIGHT, HEADING, AXIS] = [32, 6, 20, 22];
const [SIDE, SIDE_LETTERS] = [128, 19]; // for names that stand beside their rows
const [HEADLINES, ROOM_FOR_HEADLINES] = [78, 680]; // the column of large figures, and the least width that has one
const CLOCK = 14; // the second line of the axis
const [LEAST_STRETCH, MOST_STRETCH] = [0.66, 2.4]; // of the rows' heights, to fill the screen
const FEWEST_STEPS = 8;
const MAPPED_HEIGHT = 125; // of a row with the map of weak spots behind it
const TALLEST_LANE = 2.5; // times the first lane's peak: one runaway lane must not flatten the others

export class Plot {
  constructor(host) {
    this.host = host;
    host.innerHTML = '<svg xmlns="http://www.w3.org/2000/svg" role="img" font-size="13"></svg>';
    this.svg = host.firstChild;
    this.view = [0, 1];
    this.cursor = null; // later steps are dimmed
    this.heldScales = null;
    this.seriesInHand = null; // the name of the series that is being drawn on
    this.map = null; // of weak spots
    this.afterDraw = [];
    this.observer = new ResizeObserver(() => this.spec && host.clientWidth !== this.drawnWidth && this.draw());
    this.observer.observe(host);
    this.onResize = () => this.spec && this.draw();
    window.addEventListener("resize", this.onResize);
    this.heightAbove = () => 0; // of what its component shows above it, which may wrap as the width changes
    // The height that it may take. `reserve` is what the page needs of the window around it.
    this.room = () =>
      this.spec.reserve && window.innerWidth > 700
        ? window.innerHeight / this.zoom - this.spec.reserve - this.heightAbove()
        : null;
  }

  close() {
    this.observer.disconnect();
    window.removeEventListener("resize", this.onResize);
  }

  /** How much the styles have enlarged it, on a large screen or for presenting. */
  get zoom() {
    return this.host.getBoundingClientRect().width / this.host.offsetWidth || 1;
  }

  /** The rows on show. A strip may wait for its lane to be in focus. */
  get rows() {
    return this.allRows.filter((row) => !row.hidden);
  }

  /** Large type leaves no room for a line above each row. */
  get namesAtSide() {
    return this.large && this.rows.every(({ label }) => label.length <= SIDE_LETTERS);
  }

  headingOf(row) {
    if (row.of) return 0;
    if (this.left === SIDE) return 4;
    return row.labelBelow ? 1 : HEADING;
  }

  /** A band that hangs under its series has its name below it. */
  footingOf(row) {
    return row.labelBelow && this.left !== SIDE ? HEADING + 4 : 0;
  }

  rowAt(y) {
    return this.rows.find((row) => y <= row.top + row.height + this.footingOf(row));
  }

  /**
   * `spec`: { length, series, rows, origin, alt, reserve, mostStretch, clock, firstSpan }, and `uncut` if no lane may
   * be cut off at the top. The zoom is kept while the length is.
   */
  load(spec) {
    if (spec.length !== this.spec?.length)
      this.view = [0, clamp(spec.firstSpan ?? spec.length, 1, Math.max(1, spec.length))];
    this.spec = spec;
    this.allRows = spec.rows.map((row) => ({ ...prepared(row, spec.series), usualHeight: row.height }));
    if (spec.weakSpots)
      for (const row of this.allRows.filter(({ editable }) => editable)) row.usualHeight = MAPPED_HEIGHT;
    this.svg.setAttribute("aria-label", spec.alt ?? "");
    const style = getComputedStyle(this.host);
    this.ink = style.color;
    this.paper = style.getPropertyValue("--st-background-color").trim() || "white";
    // Mid tones fade faster into a dark page than into a light one.
    this.veil = Number(this.ink.match(/\d+/)?.[0]) > 128 ? 0.36 : 0.48;
  }

  get span() {
    return this.view[1] - this.view[0];
  }

  /** The first step in view, and the one after the last. */
  get stepsInView() {
    return [this.frame.first, this.frame.last + 1];
  }

  look(start, span) {
    const length = Math.max(1, this.spec.length);
    const width = clamp(span, Math.min(FEWEST_STEPS, length), length);
    const first = clamp(start, 0, length - width);
    this.view = [first, first + width];
  }

  /** Where a pointer is: its place on the time axis, its step, and its height in the picture. */
  locate(event) {
    const [box, { zoom }] = [this.svg.getBoundingClientRect(), this];
    const time = this.view[0] + ((event.clientX - box.left) / zoom - this.left) / this.frame.pitch;
    const step = clamp(Math.floor(time), this.frame.first, this.frame.last);
    return { time, step, y: (event.clientY - box.top) / zoom };
  }

  xOf(time) {
    return this.left + this.frame.x(time);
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
      const capped = row.kind === "lane" && !row.bars && scale.first > 0 && !this.spec.uncut;
      scale.most = Math.max(scale.most, capped ? Math.min(most, TALLEST_LANE * scale.first) : most);
    }
    const range = ({ bottom, most }) => [
      bottom,
      bottom + roundUp(most - bottom || 1, [1, 1.2, 1.5, 2, 3, 4, 5, 6, 8, 10]),
    ];
    const ranges = Object.fromEntries(Object.entries(found).map(([name, scale]) => [name, range(scale)]));
    if (this.map) ranges.counts = [0, Math.max(found.counts.most, this.map.heights.at(-1))];
    return ranges;
  }

  stretchToFit(axis) {
    const room = this.room();
    const sum = (rows, of) => rows.reduce((total, row) => total + of(row), 0);
    const flexible = this.rows.filter((row) => !row.fixed);
    const taken =
      axis + sum(this.rows, (row) => this.headingOf(row) + this.footingOf(row) + (row.fixed ? row.height : 0));
    return room
      ? clamp(
          (room - taken) / sum(flexible, (row) => row.usualHeight),
          LEAST_STRETCH,
          this.spec.mostStretch ?? MOST_STRETCH,
        )
      : 1;
  }

  draw() {
    this.drawnWidth = this.host.clientWidth;
    this.left = this.namesAtSide ? SIDE : LEFT;
    const hasHeadlines = this.rows.some(({ headline }) => headline);
    this.right = hasHeadlines && this.drawnWidth >= ROOM_FOR_HEADLINES ? HEADLINES : RIGHT;
    const width = Math.max(100, this.drawnWidth - this.left - this.right);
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
    const axis = AXIS + (this.spec.clock ? CLOCK : 0);
    // Not under a stroke, or the row would run away from the pointer.
    if (!this.heldScales) this.stretch = this.stretchToFit(axis);
    let top = 0;
    for (const row of this.rows) {
      row.top = top + this.headingOf(row);
      if (!row.fixed) row.height = Math.floor(row.usualHeight * this.stretch);
      top = row.top + row.height + this.footingOf(row);
    }
    this.bottom = top;
    const parts = this.rows.map((row) => this.drawRow(row, frame));
    for (const [name, size] of Object.entries({ width: this.left + width + this.right, height: top + axis }))
      if (this.svg.getAttribute(name) !== String(size)) this.svg.setAttribute(name, size);
    patchParts(this.svg, [
      intervals(this),
      ...parts,
      `<g>${this.drawGuides(frame)}</g>`,
      `<g>${this.drawAxis(frame)}</g>`,
    ]);
    for (const listener of this.afterDraw) listener();
  }

  drawHeading(row, colour, frame) {
    const faint = (x, y, words) => text(x, y, words, this.ink, 'text-anchor="end" font-size="11" fill-opacity="0.75"');
    if (row.of) return faint(this.left - 4, row.top + 12.5, row.label);
    if (this.left === SIDE) {
      const swatch = `<rect x="${SIDE - 6}" y="${row.top}" width="4" height="${row.height}" fill="${colour}"/>`;
      const name = text(SIDE - 10, row.top + 11, row.label, this.ink, 'text-anchor="end" font-weight="600"');
      const hasRatio = row.kind === "lane" && row.headline && this.right === RIGHT; // and no column for it
      const note = `${row.shortNote ?? ""}${hasRatio ? `, ratio ${row.headline[0]}` : ""}`;
      return swatch + name + (row.height < 24 ? "" : faint(SIDE - 10, row.top + 23, note));
    }
    // A hint asks for a click or a drag, so a saved picture leaves it out.
    const hint = row.hint
      ? `<tspan class="hint" dx="8" font-size="12" font-style="italic">${escapeHtml(row.hint)}</tspan>`
      : "";
    const beside = (row.hint?.length ?? 0) + (this.right === RIGHT ? 1.2 * (row.headline?.join(" ").length ?? 0) : 0);
    const letters = frame.width / 5.6 - row.label.length * 1.3 - 4 - beside;
    const line = row.labelBelow ? row.top + row.height + 13 : row.top - 4;
    const note = [row.note, row.shortNote].find((choice) => choice && choice.length < letters) ?? "";
    const [bottom, top] = this.drawnScales[row.scale].map(compact);
    return `<rect x="${LEFT}" y="${line - 9}" width="9" height="9" rx="2" fill="${colour}"/>
      <text x="${LEFT + 14}" y="${line}" fill="${this.ink}"><tspan font-weight="600">${escapeHtml(row.label)}</tspan><tspan
        dx="8" font-size="12" fill-opacity="0.75">${escapeHtml(note)}</tspan>${hint}</text>
      ${row.scale === "none" ? "" : faint(LEFT - 4, row.top + 8, top) + faint(LEFT - 4, row.top + row.height - 1, bottom)}`;
  }

  /** A row's one figure, such as its ratio: large at its end or, where there is no room, at the end of its heading. */
  drawHeadline(row, colour, frame) {
    const { headline, top, shades } = row;
    if (!headline || (this.right === RIGHT && (shades || this.left === SIDE))) return "";
    const height = (shades ? shadedDownTo(row, this) : top + row.height) - top;
    const [[figure, unit], end] = [headline, this.left + frame.width];
    if (this.right === RIGHT)
      return `<text class="headline" x="${end}" y="${top - 4}" text-anchor="end" fill="${this.ink}"><tspan font-size="15"
        font-weight="700">${escapeHtml(figure)}</tspan><tspan font-size="11" fill-opacity="0.75"> ${escapeHtml(unit)}</tspan></text>`;
    const size = Math.min(24, Math.max(15, height - 14), (1.75 * (HEADLINES - 16)) / figure.length);
    const baseline = top + (height + 0.7 * size - 12) / 2;
    return `<g class="headline"><rect x="${end + 5}" y="${top}" width="4" height="${height}" rx="2" fill="${colour}"/>
      ${text(end + 15, baseline, figure, this.ink, `font-size="${fixed(size)}" font-weight="700"`)}
      ${text(end + 15, baseline + 12, unit, this.ink, 'font-size="11" fill-opacity="0.75"')}</g>`;
  }

  /** Where the prediction goes on after the arrivals. Unmarked, the closing ack would seem to come from nowhere. */
  drawEndOfInput(row, frame) {
    const { inputEnds, series } = this.spec;
    // A stroke past the end lengthens the arrivals before the server knows.
    const x = frame.x(series.arrivals.length);
    if (!inputEnds || x >= frame.width) return "";
    const choices = ["the input ends: a closing ack answers what waits", "the input ends", "end"];
    const words = row.kind === "bars" ? choices.find(({ length }) => length * 5.8 + 8 < frame.width - x) : "";
    return `<g class="input-ends"><rect x="${x}" width="${frame.width - x}" height="100%" fill="${this.ink}" fill-opacity="0.1"/>
      <path d="M${x} 0v${row.height}" stroke="${this.ink}" stroke-width="1.5"/>
      ${words ? text(Math.max(0, x) + 5, 13, words, this.ink, 'font-size="12"') : ""}</g>`;
  }

  /** Whether the map of weak spots lies behind this row. */
  isMapped(row) {
    return Boolean(this.map && row.editable);
  }

  drawRow(row, frame) {
    const [bottom, top] = this.drawnScales[row.scale];
    const y = (value) => row.height - Math.min(1.05, (value - bottom) / (top - bottom)) * row.height;
    const colour = row.colour ?? this.ink;
    const future = this.cursor === null || row.foreseen ? frame.width : Math.max(0, frame.x(this.cursor + 1));
    return `<g data-row="${escapeHtml(row.name ?? row.label)}">${this.drawHeading(row, colour, frame)}${this.drawHeadline(row, colour, frame)}
      <svg x="${this.left}" y="${row.top}" width="${frame.width}" height="${row.height}">
        <rect width="100%" height="100%" fill="${row.focused ? colour : this.ink}" fill-opacity="${row.focused ? 0.1 : isShaded(row, this.rows) ? 0 : 0.035}"/>
        ${isShaded(row, this.rows) ? `<path d="M0 ${row.height - 0.5}H${frame.width}" stroke="${this.ink}" stroke-opacity="0.25"/>` : ""}
        ${this.isMapped(row) ? heat(this.map, row, frame, y) : ""}
        ${KINDS[row.kind].draw({ ...row, colour, slim: this.isMapped(row) }, frame, y)}
        ${tornEdge(row, frame, top)}
        ${row.series === "arrivals" ? this.drawEndOfInput(row, frame) : ""}
        ${future < frame.width ? `<rect x="${future}" width="${frame.width - future}" height="100%" fill="${this.paper}" fill-opacity="${this.veil}"/>` : ""}
        ${consequences(row, frame)}
      </svg></g>`;
  }

  /** The edges of bands and the cursor, through every row but not through their headings. */
  drawGuides(frame) {
    const through = (time, rows) => rows.map((row) => `M${fixed(this.xOf(time))} ${row.top}v${row.height}`).join("");
    const others = this.rows.filter((row) => row.scale !== "none");
    let svg = "";
    for (const row of this.rows.filter(({ guides }) => guides)) {
      const { from, to } = inView(row.edges, frame);
      const edges = (to - from) * 12 > frame.width ? [] : row.edges.slice(Math.max(1, from), to);
      svg += `<path d="${edges.map((edge) => through(edge, others)).join("")}" stroke="${row.colour}" stroke-dasharray="${row.guides}"/>`;
    }
    for (const [start, stop] of this.spec.spotlight ?? []) {
      const [left, right] = [start, stop].map((time) => clamp(this.xOf(time), this.left, this.left + frame.width));
      const boxes = this.rows.map((row) => `M${left} ${row.top}H${right}v${row.height}H${left}Z`).join("");
      svg += `<path class="spotlight" d="${boxes}" fill="#ffc400" fill-opacity="0.16" stroke="#d99100"/>`;
    }
    if (this.cursor !== null && frame.first <= this.cursor && this.cursor <= frame.last) {
      svg += `<path d="${through(this.cursor + 0.5, this.rows)}" stroke="${this.ink}" stroke-opacity="0.14" stroke-width="${Math.max(2, frame.pitch)}"/>`;
    }
    return svg;
  }

  drawAxis(frame) {
    const { origin } = frame;
    const apart = origin + frame.last < 16 ? 22 : 56; // px: of a few steps, each gets its number
    const every = roundUp(Math.max(1, apart / frame.pitch));
    let svg = text(0, this.bottom + 16, "step", this.ink, 'font-size="11" fill-opacity="0.7"');
    for (let step = Math.ceil((origin + frame.first) / every) * every; step <= origin + frame.last; step += every) {
      const x = this.xOf(step - origin + 0.5);
      const half = formatCount(step).length * 3;
      if (x - half < this.left - 6 || x + half > this.left + frame.width + RIGHT) continue;
      svg += `<path d="M${x} ${this.bottom}v4" stroke="${this.ink}" stroke-opacity="0.5"/>`;
      svg += text(
        x,
        this.bottom + 16,
        formatCount(step),
        this.ink,
        'text-anchor="middle" font-size="11" fill-opacity="0.7"',
      );
    }
    return svg + (this.spec.clock ? this.drawClock(frame) : "");
  }

  drawClock({ origin, first, last, pitch, width }) {
    const look = 'font-size="11" fill-opacity="0.7"';
    const y = this.bottom + 16 + CLOCK;
    const ticks = clockTicks(this.spec.clock, origin + first, origin + last, 84 / pitch)
      .map(([at, words]) => [this.xOf(at - origin + 0.5), words])
      .filter(([x, words]) => x - words.length * 3 > this.left - 6 && x + words.length * 3 < this.left + width + RIGHT);
    const labels = ticks.map(([x, words]) => text(x, y, words, this.ink, `class="clock" text-anchor="middle" ${look}`));
    return text(0, y, "time", this.ink, look) + labels.join("");
  }
}
