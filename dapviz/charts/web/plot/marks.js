// What is drawn over a lane: where it is cut off at the top, and how one changed decision led to the next.
import { compact } from "../common/format.js";
import { fixed, text } from "./svg.js";

const TOOTH = 4; // px
const LEAST_CUT_LABELLED = 60; // px: a narrower cut has its figure beside it

/** [first step, last step + 1, peak] for each run of steps in view that passes `top`. */
function runsAbove(values, top, { first, last }) {
  const runs = [];
  for (let step = first; step <= Math.min(last, values.length - 1); step += 1) {
    if (values[step] <= top) continue;
    const run = runs.at(-1);
    if (run?.[1] === step) [run[1], run[2]] = [step + 1, Math.max(run[2], values[step])];
    else runs.push([step, step + 1, values[step]]);
  }
  return runs;
}

/** A torn edge wherever the lane passes the `top` of its scale, and how high it really goes. */
export function tornEdge(row, frame, top) {
  const runs = row.kind === "lane" ? runsAbove(row.waiting, top, frame) : [];
  if (!runs.length) return "";
  const reach = ([start, stop]) => [Math.max(0, frame.x(start + 0.5)), Math.min(frame.width, frame.x(stop + 0.5))];
  let [teeth, drawnTo] = ["", -1];
  for (const [left, right] of runs.map(reach)) {
    if (right <= drawnTo) continue;
    const count = Math.max(1, Math.round((right - left) / (2 * TOOTH)));
    const half = Math.max(TOOTH / 2, (right - left) / count / 2).toFixed(2);
    teeth += `M${fixed(left)} 0${`l${half} ${TOOTH + 1}l${half} -${TOOTH + 1}`.repeat(count)}`;
    drawnTo = Math.max(right, left + TOOTH);
  }
  const highest = runs.reduce((best, run) => (run[2] > best[2] ? run : best));
  const [left, right] = reach(highest);
  const isBeside = right - left < LEAST_CUT_LABELLED && left > LEAST_CUT_LABELLED;
  const look = `font-size="11" font-weight="600" text-anchor="${isBeside ? "end" : "start"}"
    stroke="${frame.paper}" stroke-width="2.5" stroke-opacity="0.7" paint-order="stroke"`;
  const label = text(
    left + (isBeside ? -3 : 3),
    Math.min(row.height - 2, 21),
    `↑ up to ${compact(highest[2])}`,
    frame.ink,
    look,
  );
  return `<g class="torn"><path d="${teeth}" fill="${frame.paper}" stroke="${frame.ink}" stroke-width="0.8"/>${label}</g>`;
}

/** On a what-if's lane: the acks that it no longer sends, and an arrow from each decision that differs to the next. */
export function consequences({ dropped, chain, ringed, height }, frame) {
  if (!chain) return "";
  const x = (step) => frame.x(step + 0.5);
  const isInView = (from, to = from) => to >= frame.first && from <= frame.last;
  const ghosts = dropped.filter((step) => isInView(step)).map((step) => `M${fixed(x(step))} 0V${height}`);
  const y = height - 6;
  const arrows = chain.slice(1).map((step, index) => {
    const [from, to] = [x(chain[index]) + 2, x(step) - 3];
    // A ringed step is the user's own what-if. No earlier step caused it, so no arrow points at it.
    if (ringed.includes(step) || !isInView(chain[index], step) || to - from < 5) return "";
    return `M${fixed(from)} ${y}H${fixed(to)}m-4 -3.5l4 3.5l-4 3.5`;
  });
  return `<g class="consequences" fill="none" stroke="${frame.ink}">
    <path d="${ghosts.join("")}" stroke-dasharray="2 2" opacity="0.6"/><path d="${arrows.join("")}" stroke-width="1.5"/></g>`;
}
