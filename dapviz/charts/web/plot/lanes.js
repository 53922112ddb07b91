// A lane: one schedule's acks, which stand in the middle of their steps, and the requests that wait between them.
import { cost, countBelow, formatCount } from "../common/format.js";
import { drawCounts } from "./bars.js";
import { barsPath, stairsPath } from "./paths.js";
import { fixed, inView, text } from "./svg.js";

const MIN_WIDTH_FOR_DELAY = 40; // a batch needs this many pixels for its delay cost to be printed

/** Return the number of requests that are still waiting after each step. */
export function waitingSeries(counts, acks) {
  const waiting = new Float64Array(counts.length);
  let [total, nextAck] = [0, 0];
  for (let step = 0; step < counts.length; step += 1) {
    total += counts[step];
    if (acks[nextAck] === step) [total, nextAck] = [0, nextAck + 1];
    waiting[step] = total;
  }
  return waiting;
}

/** Return a path with a marker for each ack in view. Acks that are too dense get one short tick for each pixel. */
function acksPath(row, frame, { from, to, dense }) {
  const positions = row.acks.slice(from, to).map((step) => frame.x(step + 0.5));
  if (dense) return [...new Set(positions.map(Math.round))].map((x) => `M${x} 0v5h0.6v-5Z`).join("");
  return positions.map((x) => `M${fixed(x - 6)} 0h12l-5 8V${row.height}h-2V8Z`).join("");
}

/** Print the delay cost of each batch beside its ack, where the batch is wide enough. */
function drawDelayCosts(row, frame, { from, to }) {
  const attributes = `text-anchor="end" font-size="11" stroke="${frame.paper}" stroke-width="2.5" stroke-opacity="0.7" paint-order="stroke"`;
  let svg = "";
  for (let index = from; index < to; index += 1) {
    const x = frame.x(row.acks[index] + 0.5);
    const batchStart = index ? Math.max(0, frame.x(row.acks[index - 1] + 0.5)) : 0;
    if (row.delays[index] > 0 && x - batchStart > MIN_WIDTH_FOR_DELAY)
      svg += text(x - 9, 10, cost(row.delays[index]), frame.ink, attributes);
  }
  return svg;
}

/** Draw a ring at each of the row's `ringed` steps that is in view. */
function drawRings(row, frame) {
  const ring = (step) =>
    `<circle cx="${fixed(frame.x(step + 0.5))}" cy="${Math.min(8.5, row.height / 2)}" r="7.5" fill="none" stroke="${frame.ink}" stroke-width="2"/>`;
  return (row.ringed ?? [])
    .filter((step) => frame.first <= step && step <= frame.last)
    .map(ring)
    .join("");
}

/** Print the counts of a lane's own bars. An ack may run through a bar, so the counts are outlined and moved aside. */
function drawLaneCounts(row, frame, y) {
  const counts = drawCounts(frame.series[row.series], row, frame, y, frame.ink);
  return `<g transform="translate(${frame.pitch >= 30 ? 11 : 0})" stroke="${frame.paper}" stroke-width="3" paint-order="stroke">${counts}</g>`;
}

/**
 * Draw one schedule as a lane: a shaded area for the waiting requests, and a marker at each ack. Optionally add the
 * series' bars, each batch's delay cost, and rings around chosen steps. `y(count)` is the vertical position of a count.
 */
export function drawLane(row, frame, y) {
  const visible = inView(row.acks, frame);
  let svg = `<path d="M0 ${row.height - 0.5}H${frame.width}" stroke="${frame.ink}" stroke-opacity="0.14"/>`;
  if (row.bars)
    svg += `<path d="${barsPath(frame.series[row.series], frame, y)}" fill="${row.colour}" fill-opacity="0.6"/>`;
  svg += `<path d="${stairsPath(row.waiting, frame, y, 0.5)}" fill="${row.colour}" fill-opacity="${row.bars ? 0.16 : 0.28}"/>`;
  if (!visible.dense) {
    if (row.delays && (row.numbered || frame.showsDetails)) svg += drawDelayCosts(row, frame, visible);
    svg += drawRings(row, frame);
  }
  // The acks' steps are also listed in an attribute, where tests can read them.
  const listedAcks = visible.dense ? [] : row.acks.slice(visible.from, visible.to).map((step) => step + frame.origin);
  svg += `<path class="acks" data-acks="${listedAcks.join(" ")}" d="${acksPath(row, frame, visible)}" fill="${row.colour}"/>`;
  if (row.bars && row.numbered && frame.pitch >= 7) svg += drawLaneCounts(row, frame, y);

  // A what-if lane reruns the algorithm with a changed decision at step `begins`. The unchanged part is faded.
  const repeatedWidth = row.begins ? Math.min(frame.width, frame.x(row.begins)) : 0;
  if (repeatedWidth > 0)
    svg += `<rect width="${fixed(repeatedWidth)}" height="100%" fill="${frame.paper}" fill-opacity="0.8"/>`;
  return svg;
}

/** Describe a step of a lane: its ack, or the requests that wait, with the delay cost of the step's batch. */
export function describeLaneStep(row, step) {
  if (step >= row.waiting.length) return null;
  const batch = countBelow(row.acks, step); // the index of the next ack, which ends this step's batch
  const delay = row.delays?.[batch] === undefined ? null : cost(row.delays[batch]);
  if (row.acks[batch] === step) return delay ? `acks, which costs 1. This batch's waiting cost ${delay}` : "acks";
  return row.waiting[step] > 0 ? `${formatCount(row.waiting[step])} waiting` : "nothing waiting";
}
