// The map of weak spots behind a row of bars. A cell covers the heights that a stroke would round to its own.
import { clamp, cost, distinctCosts, formatCount } from "../common/format.js";
import { fixed } from "./svg.js";

// Vermilion and blue stay apart in every common kind of colour blindness.
export const [WORSE, BETTER] = ["#D55E00", "#0072B2"];
const NO_CHANGE = 1e-6;
const SHADES = 20; // the number of shades of each colour

/** Return the ratio for each height at a step, or undefined for a step that the map does not cover. */
function ratiosAtStep(map, row, step) {
  return map.ratios[row.series][step - map.first];
}

/**
 * Draw the heat map of weak spots behind a row of bars. Each cell stands for one step and one count in `map.heights`,
 * and its shade shows how the algorithm's ratio to OPT would change if the step had that count. The worst cell,
 * `map.hottest`, is outlined. A map that `isBehind` the latest edit is dimmed.
 */
export function drawWeakSpots(map, row, frame, y) {
  const { heights } = map;
  // A cell reaches halfway to the heights of its neighbours. The lowest reaches halfway to 0, and the highest stops at
  // its own height.
  const edgeBelow = (index) => y(((heights[index - 1] ?? 0) + (heights[index] ?? heights.at(-1))) / 2);
  const cell = (step, index) => {
    const [left, right] = [fixed(frame.x(step)), fixed(frame.x(step + 1))];
    const [bottom, top] = [fixed(edgeBelow(index)), fixed(edgeBelow(index + 1))];
    return `M${left} ${bottom}H${right}V${top}H${left}Z`;
  };
  // Collect one path for each shade, because an element for each cell would slow a drag down.
  const paths = new Map();
  for (let step = frame.first; step <= frame.last; step += 1) {
    for (const [index, ratio] of (ratiosAtStep(map, row, step) ?? []).entries()) {
      const change = ratio === null ? 0 : ratio - map.ratio;
      if (Math.abs(change) < NO_CHANGE) continue;
      const strength = clamp(Math.ceil((SHADES * Math.abs(change)) / map.largest), 1, SHADES);
      const shade = Math.sign(change) * strength; // positive for a worse ratio, and negative for a better ratio
      paths.set(shade, (paths.get(shade) ?? "") + cell(step, index));
    }
  }
  let svg = "";
  for (const [shade, path] of paths) {
    const opacity = (0.03 + (0.82 * Math.abs(shade)) / SHADES).toFixed(2);
    svg += `<path d="${path}" fill="${shade > 0 ? WORSE : BETTER}" fill-opacity="${opacity}"/>`;
  }
  if (map.hottest?.series === row.series) {
    const path = cell(map.hottest.step, heights.indexOf(map.hottest.height));
    svg += `<path class="hottest" d="${path}" fill="none" stroke="${frame.ink}" stroke-width="2"/>`;
  }
  return `<g class="heat" shape-rendering="crispEdges" opacity="${map.isBehind ? 0.35 : 1}">${svg}</g>`;
}

/**
 * Return a tooltip's [label, description], which says how the algorithm's ratio to OPT would change if the bar at
 * `step` had another count: the mapped count nearest to `height`, or the worst count if `height` is null.
 */
export function describeWeakSpot(map, row, step, height) {
  const ratios = ratiosAtStep(map, row, step);
  if (!ratios) return null;
  const distances = map.heights.map((cellHeight) => Math.abs(cellHeight - height));
  const nearestIndex = distances.indexOf(Math.min(...distances));
  const worstIndex = ratios.indexOf(Math.max(...ratios));
  const index = height === null ? worstIndex : nearestIndex;
  const ratio = ratios[index];
  const label = `${row.label} set to ${formatCount(map.heights[index] ?? 0)}:`;
  if (ratio === null || ratio === undefined) return [label, "no request would be left"];
  if (Math.abs(ratio - map.ratio) < NO_CHANGE) return [label, `the ratio of ${map.name} stays ${cost(ratio)}`];
  const [before, after] = distinctCosts([map.ratio, ratio]);
  return [label, `the ratio of ${map.name} ${ratio > map.ratio ? "rises" : "falls"} from ${before} to ${after}`];
}
