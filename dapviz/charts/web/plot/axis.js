// The time axis under the rows, and the vertical lines that run through them.
import { clamp, formatCount, roundUp } from "../common/format.js";
import { clockTicks } from "./clock.js";
import { fixed, inView, text } from "./svg.js";

const AXIS_HEIGHT = 20;
const CLOCK_HEIGHT = 14; // a second line with times of day
const TICK_SPACING = 90; // the least distance between two numbers, in pixels
const MAX_FULLY_NUMBERED_STEPS = 16; // in so short a picture, every step gets its number if there is room
const AXIS_TITLE = "time →";
const AXIS_TITLE_WIDTH = 40;
const DIGIT_WIDTH = 6.5;
const MIN_GUIDE_SPACING = 12; // closer guides would only blur the picture

export const axisHeight = (spec) => AXIS_HEIGHT + (spec.clock ? CLOCK_HEIGHT : 0);

/**
 * Return the label and the x coordinate of each step in view that gets a number on the time axis.
 * `origin` is the number of the plot's first step in the whole input, and `pitch` is a step's width in pixels.
 */
function stepTicks(plot) {
  const { origin, first, last, pitch } = plot.frame;
  const isShort = origin + last < MAX_FULLY_NUMBERED_STEPS;
  const minPixelsApart = isShort ? 20 : Math.min(TICK_SPACING, plot.frame.width / 7);
  const interval = roundUp(Math.max(1, minPixelsApart / pitch)); // a round number of steps
  const ticks = [];
  for (let step = Math.ceil((origin + first) / interval) * interval; step <= origin + last; step += interval)
    ticks.push({ label: formatCount(step), x: plot.xOf(step - origin + 0.5) });
  return ticks;
}

/** Draw the labels of the ticks that fit between the plot's left edge and `maxX`. */
function drawTickLabels(ticks, y, maxX, plot, attributes = "") {
  const halfWidth = ({ label }) => (label.length * DIGIT_WIDTH) / 2;
  const fits = (tick) => tick.x - halfWidth(tick) > plot.left - 6 && tick.x + halfWidth(tick) < maxX;
  const draw = ({ label, x }) => text(x, y, label, plot.mutedInk, `text-anchor="middle" font-size="12" ${attributes}`);
  return ticks.filter(fits).map(draw).join("");
}

/** Draw the step numbers, the axis title and, for a record with real times, the times of day. */
export function drawAxis(plot) {
  const { origin, first, last, pitch, width } = plot.frame;
  const [y, rightEdge] = [plot.bottom + 15, plot.left + width];
  // The title stands in the left column. A narrow plot has no columns, so the title takes the right end of the axis.
  const titleEnd = plot.hasColumns ? plot.left - 12 : rightEdge;
  const numbersEnd = plot.hasColumns ? rightEdge + 6 : rightEdge - AXIS_TITLE_WIDTH;
  let svg = text(titleEnd, y, plot.spec.clock ? "step" : AXIS_TITLE, plot.mutedInk, 'text-anchor="end" font-size="12"');
  svg += drawTickLabels(stepTicks(plot), y, numbersEnd, plot);
  if (plot.spec.clock) {
    const times = clockTicks(plot.spec.clock, origin + first, origin + last, TICK_SPACING / pitch);
    const ticks = times.map(([step, label]) => ({ label, x: plot.xOf(step - origin + 0.5) }));
    svg += drawTickLabels(ticks, y + CLOCK_HEIGHT, rightEdge + 6, plot, 'class="clock"');
  }
  return `<g>${svg}</g>`;
}

/** Return a path with a vertical line at `x` through each row that shows data. */
function lineThroughRows(x, plot) {
  const dataRows = plot.rows.filter((row) => row.scale !== "none");
  return dataRows.map((row) => `M${fixed(x)} ${row.top}v${row.height}`).join("");
}

/** Draw a faint vertical line at each numbered step, to be placed behind the rows. */
export function drawGrid(plot) {
  const ticks = stepTicks(plot).filter(({ x }) => x > plot.left && x < plot.left + plot.frame.width);
  const path = ticks.map(({ x }) => lineThroughRows(Math.round(x) + 0.5, plot)).join("");
  return `<g><path d="${path}" stroke="${plot.ink}" stroke-opacity="0.06"/></g>`;
}

/**
 * Draw the marks that run through all rows: dashed lines at the interval edges of each row that has `guides` (a dash
 * pattern), a yellow box over each highlighted range of time in `spotlight`, and a grey band at the current step.
 */
export function drawGuides(plot) {
  const { frame, cursor } = plot;
  let svg = "";
  for (const row of plot.rows.filter(({ guides }) => guides)) {
    const { from, to } = inView(row.edges, frame);
    const areTooDense = (to - from) * MIN_GUIDE_SPACING > frame.width;
    if (areTooDense) continue;
    const lines = row.edges.slice(Math.max(1, from), to).map((edge) => lineThroughRows(plot.xOf(edge), plot));
    svg += `<path d="${lines.join("")}" stroke="${row.colour}" stroke-opacity="0.7" stroke-dasharray="${row.guides}"/>`;
  }
  for (const range of plot.spec.spotlight ?? []) {
    const [left, right] = range.map((time) => fixed(clamp(plot.xOf(time), plot.left, plot.left + frame.width)));
    const boxes = plot.rows.map((row) => `M${left} ${row.top}H${right}v${row.height}H${left}Z`).join("");
    svg += `<path class="spotlight" d="${boxes}" fill="#ffc400" fill-opacity="0.14" stroke="#d99100"/>`;
  }
  if (cursor !== null && frame.first <= cursor && cursor <= frame.last) {
    const line = plot.rows.map((row) => `M${fixed(plot.xOf(cursor + 0.5))} ${row.top}v${row.height}`).join("");
    svg += `<path d="${line}" stroke="${plot.ink}" stroke-opacity="0.12" stroke-width="${Math.max(2, frame.pitch)}"/>`;
  }
  return `<g>${svg}</g>`;
}
