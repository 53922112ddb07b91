// Marks that are drawn over a row: where a lane is clipped, where the input ends, and the consequences of a what-if.
import { compact } from "../common/format.js";
import { fixed, text } from "./svg.js";

const TOOTH = 4; // px
const MIN_LABELLED_CUT_WIDTH = 60; // a narrower cut has its label beside it

/** Return the `start`, the exclusive `stop` and the `peak` of each run of steps in view whose values exceed `top`. */
function runsAbove(values, top, { first, last }) {
  const runs = [];
  for (let step = first; step <= Math.min(last, values.length - 1); step += 1) {
    if (values[step] <= top) continue;
    const run = runs.at(-1);
    if (run?.stop === step) Object.assign(run, { stop: step + 1, peak: Math.max(run.peak, values[step]) });
    else runs.push({ start: step, stop: step + 1, peak: values[step] });
  }
  return runs;
}

/** Return an SVG path with a zigzag along y = 0 for each [left, right] span. The spans are in ascending order. */
function zigzagPath(spans) {
  let [path, drawnTo] = ["", -1];
  for (const [left, right] of spans) {
    if (right <= drawnTo) continue; // the previous zigzag already covers this span
    const toothCount = Math.max(1, Math.round((right - left) / (2 * TOOTH)));
    const halfWidth = Math.max(TOOTH / 2, (right - left) / toothCount / 2).toFixed(2);
    const tooth = `l${halfWidth} ${TOOTH + 1}l${halfWidth} -${TOOTH + 1}`;
    path += `M${fixed(left)} 0${tooth.repeat(toothCount)}`;
    drawnTo = Math.max(right, left + TOOTH);
  }
  return path;
}

/** Draw a torn edge wherever a lane exceeds the `top` of its scale, and print how high the lane really goes. */
export function drawTornEdge(row, frame, top) {
  const runs = row.kind === "lane" ? runsAbove(row.waiting, top, frame) : [];
  if (!runs.length) return "";
  const xRange = ({ start, stop }) => [Math.max(0, frame.x(start + 0.5)), Math.min(frame.width, frame.x(stop + 0.5))];
  const teeth = zigzagPath(runs.map(xRange));

  // The label goes inside the highest run. If that run is too narrow, the label goes to its left where there is room.
  const highest = runs.reduce((best, run) => (run.peak > best.peak ? run : best));
  const [left, right] = xRange(highest);
  const isBeside = right - left < MIN_LABELLED_CUT_WIDTH && left > MIN_LABELLED_CUT_WIDTH;
  const attributes = `font-size="11" font-weight="600" text-anchor="${isBeside ? "end" : "start"}"
    stroke="${frame.paper}" stroke-width="2.5" stroke-opacity="0.7" paint-order="stroke"`;
  const label = text(
    left + (isBeside ? -3 : 3),
    Math.min(row.height - 2, 21),
    `↑ up to ${compact(highest.peak)}`,
    frame.ink,
    attributes,
  );
  return `<g class="torn"><path d="${teeth}" fill="${frame.paper}" stroke="${frame.ink}" stroke-width="0.8"/>${label}</g>`;
}

/** Mark where the arrivals end before the prediction does. Otherwise the closing ack would seem to have no reason. */
export function drawEndOfInput(row, frame) {
  const x = frame.x(frame.series.arrivals.length);
  if (x >= frame.width) return ""; // the user has drawn past the end, which lengthened the arrivals
  const versions = ["the input ends: a closing ack answers what waits", "the input ends", "end"];
  // Use the longest text that fits, at about 5.8 pixels for each character.
  const label = row.kind === "bars" ? versions.find(({ length }) => length * 5.8 + 8 < frame.width - x) : "";
  return `<g class="input-ends"><path d="M${fixed(x)} 0v${row.height}" stroke="${frame.ink}" stroke-opacity="0.6"/>
    ${label ? text(Math.max(0, x) + 5, 13, label, frame.mutedInk, 'font-size="12"') : ""}</g>`;
}

/**
 * Draw the effects of a decision that the user changed in a what-if lane: a dashed line at each `dropped` ack, which
 * is no longer sent, and arrows along `chain`, the steps whose decisions changed in turn. Other rows get nothing.
 */
export function drawConsequences({ dropped, chain, ringed, height }, frame) {
  if (!chain) return "";
  const x = (step) => frame.x(step + 0.5);
  const isInView = (from, to = from) => to >= frame.first && from <= frame.last;
  const droppedLines = dropped.filter((step) => isInView(step)).map((step) => `M${fixed(x(step))} 0V${height}`);
  const y = height - 6;
  const arrows = chain.slice(1).map((step, index) => {
    const previousStep = chain[index]; // `index` counts from the chain's second step
    const [from, to] = [x(previousStep) + 2, x(step) - 3];
    // A ringed step is the user's own what-if. No earlier step caused it, so no arrow points at it.
    if (ringed.includes(step)) return "";
    const isTooShort = to - from < 5;
    if (isTooShort || !isInView(previousStep, step)) return "";
    return `M${fixed(from)} ${y}H${fixed(to)}m-4 -3.5l4 3.5l-4 3.5`;
  });
  return `<g class="consequences" fill="none" stroke="${frame.ink}">
    <path d="${droppedLines.join("")}" stroke-dasharray="2 2" opacity="0.6"/><path d="${arrows.join("")}" stroke-width="1.5"/></g>`;
}
