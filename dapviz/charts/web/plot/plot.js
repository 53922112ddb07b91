// A plot draws rows on one time axis. It draws the data that Python sends, and makes no decisions of its own.
// charts/timeline_types.py documents the rows and the options.

import { clamp, escapeHtml } from "../common/format.js";
import { drawAnnotations } from "./annotations.js";
import { axisHeight, drawAxis, drawGrid, drawGuides } from "./axis.js";
import { WindowFit, zoomOf } from "./fitting.js";
import { drawWeakSpots } from "./heat.js";
import { drawLabel } from "./labels.js";
import { columnWidths, HEADING_LINE, stackRows } from "./layout.js";
import { drawConsequences, drawEndOfInput, drawTornEdge } from "./marks.js";
import { patchParts } from "./patch.js";
import { compactResultWidth, drawResult, drawResultsFrame, resultsLeftEdge } from "./results.js";
import { KINDS, prepareRows } from "./rows.js";
import { computeScales } from "./scales.js";
import { isDarkColour, readableColour } from "./typography.js";

const MIN_STEPS_IN_VIEW = 8;
const MAP_ROW_HEIGHT = 125; // the natural height of a row with the map of weak spots behind it
const MIN_WIDTH_FOR_LARGE_TEXT = 900;
const ACK_HEAD_SHARE = 0.15; // the top of a lane is kept clear for the heads of its acks

export class Plot {
  /** Create an empty plot in the element `host`. It redraws itself when its size changes or a font finishes loading. */
  constructor(host) {
    this.host = host;
    host.innerHTML = '<svg xmlns="http://www.w3.org/2000/svg" role="img" font-size="13"></svg>';
    this.svg = host.firstChild;
    this.view = [0, 1]; // the range of time that is shown
    this.cursor = null; // the current step; later steps are dimmed
    this.seriesInHand = null; // the name of the series that the user is drawing on
    this.map = null; // the map of weak spots
    this.afterDraw = [];

    const redraw = () => this.spec && this.draw();
    this.observer = new ResizeObserver(() => host.clientWidth !== this.drawnWidth && redraw());
    this.observer.observe(host);
    this.onFontsLoaded = redraw; // labels are wrapped by their measured widths
    document.fonts.addEventListener("loadingdone", this.onFontsLoaded);
    this.windowFit = new WindowFit(host, redraw);
    // Returns the height to fill, or null for the natural height. Present mode and exports replace this function.
    this.room = () => (this.spec.still ? null : this.windowFit.height);
  }

  close() {
    this.observer.disconnect();
    this.windowFit.close();
    document.fonts.removeEventListener("loadingdone", this.onFontsLoaded);
  }

  /** The factor by which the styles enlarge the plot, on a large screen or in Present mode. */
  get zoom() {
    return zoomOf(this.host);
  }

  /** The number of steps in view. */
  get span() {
    return this.view[1] - this.view[0];
  }

  /** The first step in view, and the step after the last one. */
  get stepsInView() {
    return [this.frame.first, this.frame.last + 1];
  }

  /** The rows that are shown. The player hides the strips of the lanes that are not selected. */
  get rows() {
    return this.allRows.filter((row) => !row.hidden);
  }

  get firstRowWithCost() {
    return this.allRows.find((row) => row.cost && !row.hidden);
  }

  /**
   * Store the rows and options that Python sent, and read the page's text colour (`ink`) and background (`paper`).
   * Nothing is drawn yet. The zoom is kept as long as the number of steps stays the same.
   */
  load(spec) {
    if (spec.length !== this.spec?.length) {
      const initialSteps = clamp(spec.firstSpan ?? spec.length, 1, Math.max(1, spec.length));
      this.view = [0, initialSteps];
    }
    this.spec = spec;
    this.allRows = prepareRows(spec.rows, spec.series);
    // Over the map of weak spots the bars are all black, so a note about their colours would be wrong.
    for (const row of this.allRows.filter(({ editable }) => editable && spec.weakSpots))
      Object.assign(row, { naturalHeight: MAP_ROW_HEIGHT, note: row.mirrored ? "mirrored, below the axis" : row.note });
    this.svg.setAttribute("aria-label", spec.alt ?? "");

    const style = getComputedStyle(this.host);
    this.ink = style.color;
    this.paper = style.getPropertyValue("--st-background-color").trim() || "white";
    this.fontFamily = style.fontFamily;
    const isDark = isDarkColour(this.paper);
    this.mutedInk = isDark ? "#a9b4c4" : "#5a6778";
    this.veilOpacity = isDark ? 0.36 : 0.48; // mid tones fade faster into a dark page than into a light one
  }

  /** Return a CSS font in the plot's typeface. */
  font(size, weight = 400) {
    return `${weight} ${size}px ${this.fontFamily}`;
  }

  /**
   * Return a version of a row's colour that is readable as text. A row without a colour uses the page's text colour.
   */
  textColour(colour) {
    return colour ? readableColour(colour, this.paper) : this.ink;
  }

  annotationsOn(row) {
    return row.kind === "lane" ? (this.spec.annotations ?? []).filter(({ lane }) => lane === row.name) : [];
  }

  /** Return the baseline of the line that holds a row's label and result in a narrow plot. */
  headingBaseline(row) {
    return row.mirrored ? row.top + row.height + 13 : row.slotTop + HEADING_LINE - 5;
  }

  /** Show `span` steps from `start` at the next drawing, as far as the length allows. */
  look(start, span) {
    const length = Math.max(1, this.spec.length);
    const width = clamp(span, Math.min(MIN_STEPS_IN_VIEW, length), length);
    const first = clamp(start, 0, length - width);
    this.view = [first, first + width];
  }

  /** Return where a pointer event is: its time, the nearest step in view, and its x and y in the plot. */
  locate(event) {
    const [box, { zoom }] = [this.svg.getBoundingClientRect(), this];
    const [x, y] = [(event.clientX - box.left) / zoom, (event.clientY - box.top) / zoom];
    const time = this.view[0] + (x - this.left) / this.frame.pitch;
    return { time, step: clamp(Math.floor(time), this.frame.first, this.frame.last), x, y };
  }

  xOf(time) {
    return this.left + this.frame.x(time);
  }

  /** Return the row at a height in the plot. The space above a row counts as part of that row. */
  rowAt(y) {
    return this.rows.find((row) => y <= row.bottom);
  }

  /** Return the function from a value to its y coordinate within `row`. */
  scaleOf(row) {
    const [bottom, top] = this.drawnScales[row.scale];
    // A lane leaves room at its top for the heads of the ack markers.
    const height = row.height * (row.kind === "lane" ? 1 - ACK_HEAD_SHARE : 1);
    // The distance is from the baseline, which is at the top of a mirrored row.
    const distance = (value) => Math.min(row.height, (height * (value - bottom)) / (top - bottom));
    return row.mirrored ? distance : (value) => row.height - distance(value);
  }

  /** Return the count that a height in the plot stands for in a row of bars. The count is negative beyond the axis. */
  countAt(row, y) {
    const distance = row.mirrored ? y - row.top : row.top + row.height - y;
    return (distance / row.height) * this.drawnScales[row.scale][1];
  }

  /** Return whether the map of weak spots lies behind this row. */
  isMapped(row) {
    return Boolean(this.map && row.editable);
  }

  /** Return what every row needs in order to draw itself: the horizontal scale, the series, and the page's colours. */
  createFrame() {
    const { spec, view, ink, mutedInk, paper } = this;
    const width = Math.max(100, this.drawnWidth - this.left - this.right);
    const pitch = width / this.span;
    return {
      width,
      pitch, // the width of one step
      first: Math.floor(view[0]),
      last: Math.max(0, Math.min(spec.length, Math.ceil(view[1])) - 1),
      x: (time) => (time - view[0]) * pitch,
      origin: spec.origin ?? 0,
      series: spec.series,
      // While the future is hidden, the arrivals end at the cursor, and the later prediction cannot be called wrong.
      knownSteps: this.cursor === null ? Infinity : (spec.series.arrivals?.length ?? 0),
      showsDetails: spec.showsDetails,
      ink,
      mutedInk,
      paper,
      font: (size, weight) => this.font(size, weight),
      textColour: (colour) => this.textColour(colour),
    };
  }

  /**
   * Compute the column widths, the vertical scales and the rows' positions. While the user draws on a series
   * (`seriesInHand`), the scales and the positions are frozen, so that the bar stays under the pointer.
   */
  layOut() {
    this.drawnWidth = this.host.clientWidth;
    Object.assign(this, columnWidths(this.drawnWidth, this.rows, this.spec.dial));
    this.resultsLeft = resultsLeftEdge(this);
    this.fontSize = this.drawnWidth >= MIN_WIDTH_FOR_LARGE_TEXT ? 15 : 13;
    this.frame = this.createFrame();

    const { rows } = this;
    const hasSameRows = rows.length === this.positions?.length && rows.every((row) => row.scale in this.drawnScales);
    const isFrozen = this.seriesInHand && hasSameRows;
    if (!isFrozen) {
      const room = this.room();
      this.drawnScales = computeScales(this, this.frame);
      this.positions = stackRows(this, room === null ? null : room - axisHeight(this.spec));
    }
    for (const [index, row] of rows.entries())
      Object.assign(row, this.positions[index], { slotTop: this.positions[index - 1]?.bottom ?? 0 });
    this.bottom = this.positions.at(-1)?.bottom ?? 0;
  }

  /** Lay the plot out, update the parts of the SVG that changed, and call the `afterDraw` listeners. */
  draw() {
    this.layOut();
    const size = { width: this.left + this.frame.width + this.right, height: this.bottom + axisHeight(this.spec) };
    for (const [name, value] of Object.entries(size))
      if (this.svg.getAttribute(name) !== String(value)) this.svg.setAttribute(name, value);
    const rows = this.rows.map((row) => this.drawRow(row));
    const overlays = [drawGuides(this), drawResultsFrame(this), drawAnnotations(this), drawAxis(this)];
    patchParts(this.svg, [drawGrid(this), ...rows, ...overlays]);
    for (const listener of this.afterDraw) listener();
  }

  /** Return the markup of one row: its label, its result, and its data in a nested SVG, which clips the data. */
  drawRow(row) {
    const { frame } = this;
    const y = this.scaleOf(row);
    const isOverMap = this.isMapped(row);
    // A lane keeps a share of its height above the top of its scale, so only a greater count is cut off.
    const [, scaleTop] = this.drawnScales[row.scale];
    const maxVisibleCount = scaleTop / (1 - ACK_HEAD_SHARE);
    // A translucent veil dims the steps after the cursor, unless the row is known in advance (`foreseen`).
    const dimsFuture = this.cursor !== null && !row.foreseen;
    const futureX = dimsFuture ? Math.max(0, frame.x(this.cursor + 1)) : frame.width;
    const veil = `<rect x="${futureX}" width="100%" height="100%" fill="${this.paper}" fill-opacity="${this.veilOpacity}"/>`;
    return `<g data-row="${escapeHtml(row.name ?? row.label)}" ${row.mirrored ? 'data-mirrored=""' : ""}>
      <svg x="${this.left}" y="${row.top}" width="${frame.width}" height="${row.height}">
        <rect width="100%" height="100%" fill="none"/>
        ${isOverMap ? drawWeakSpots(this.map, row, frame, y) : ""}
        ${KINDS[row.kind].draw({ ...row, colour: row.colour ?? this.ink, isOverMap }, frame, y)}
        ${drawTornEdge(row, frame, maxVisibleCount)}
        ${this.spec.inputEnds && row.series === "arrivals" ? drawEndOfInput(row, frame) : ""}
        ${futureX < frame.width ? veil : ""}
        ${drawConsequences(row, frame)}
      </svg>${drawLabel(row, this, compactResultWidth(row))}${drawResult(row, this)}</g>`;
  }
}
