// The map of weak spots behind a row of bars. A cell covers the heights that a stroke would round to its own.
import { clamp, cost, distinctCosts, plain } from "../common/format.js";
import { fixed } from "./svg.js";

// Vermilion and blue stay apart in every common kind of colour blindness.
export const [WORSE, BETTER] = ["#D55E00", "#0072B2"];
const NO_CHANGE = 1e-6;

/** The ratio at each height, or undefined for a step that the map does not cover. */
function columnAt(map, row, step) {
  return map.ratios[row.series][step - map.first];
}

export function heat(map, row, frame, y) {
  const { heights } = map;
  const edge = (index) => y(((heights[index - 1] ?? 0) + (heights[index] ?? heights.at(-1))) / 2);
  const box = (step, index) =>
    `x="${fixed(frame.x(step))}" width="${fixed(frame.pitch)}" y="${fixed(edge(index + 1))}" height="${fixed(edge(index) - edge(index + 1))}"`;
  let svg = "";
  for (let step = frame.first; step <= frame.last; step += 1) {
    for (const [index, ratio] of (columnAt(map, row, step) ?? []).entries()) {
      const change = ratio === null ? 0 : ratio - map.ratio;
      if (Math.abs(change) < NO_CHANGE) continue;
      const strength = clamp(Math.abs(change) / map.largest, 0, 1);
      svg += `<rect ${box(step, index)} fill="${change > 0 ? WORSE : BETTER}" opacity="${(0.05 + 0.8 * strength).toFixed(2)}"/>`;
    }
  }
  if (map.hottest?.series === row.series) {
    const place = box(map.hottest.step, heights.indexOf(map.hottest.height));
    svg += `<rect class="hottest" ${place} fill="none" stroke="${frame.ink}" stroke-width="2"/>`;
  }
  return `<g class="heat" shape-rendering="crispEdges" opacity="${map.isBehind ? 0.35 : 1}">${svg}</g>`;
}

/** What the cell nearest to `height` says. With no height, as from the keyboard, it is the step's worst cell. */
export function heatAt(map, row, step, height) {
  const column = columnAt(map, row, step);
  if (!column) return null;
  const distances = map.heights.map((each) => Math.abs(each - height));
  const index = height === null ? column.indexOf(Math.max(...column)) : distances.indexOf(Math.min(...distances));
  const [ratio, label] = [column[index], `${row.label} set to ${plain(map.heights[index] ?? 0)}:`];
  if (ratio === null || ratio === undefined) return [label, "no request would be left"];
  if (Math.abs(ratio - map.ratio) < NO_CHANGE) return [label, `the ratio of ${map.name} stays ${cost(ratio)}`];
  const [before, after] = distinctCosts([map.ratio, ratio]);
  return [label, `the ratio of ${map.name} ${ratio > map.ratio ? "rises" : "falls"} from ${before} to ${after}`];
}
