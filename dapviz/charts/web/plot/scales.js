// The vertical range of each scale. Rows that name the same scale share it, so that equal areas mean equal costs.
import { roundUp } from "../common/format.js";
import { KINDS } from "./rows.js";

const OUTLIER_FACTOR = 8; // a lane is clipped only if its peak is this many times the peak of the first lane, OPT
const OUTLIER_HEADROOM = 1.5; // a clipped lane is drawn this much taller than the tallest other lane
const ROUND_MULTIPLIERS = [1, 1.2, 1.5, 2, 3, 4, 5, 6, 8, 10];

/** Return the smallest and the largest value that a row shows in the steps that are in view. */
function rangeInView(row, frame) {
  let [min, max] = [Infinity, row.atLeast ?? 0];
  for (const values of KINDS[row.kind].scaledValues(row, frame.series)) {
    for (let step = frame.first; step <= Math.min(frame.last, values.length - 1); step += 1) {
      max = Math.max(max, values[step]);
      min = Math.min(min, values[step]);
    }
  }
  return { min, max };
}

/**
 * Return the [bottom, top] of the vertical scale that `rows` share, rounded up. Only a row of lines may start above 0.
 * With `mayClip`, a lane that peaks far above the first row is cut off, so that it does not flatten the others.
 */
function sharedRange(rows, frame, mayClip) {
  const ranges = rows.map((row) => rangeInView(row, frame));
  const [first] = ranges;
  const isOutlier = (row, { max }) =>
    mayClip && row.kind === "lane" && !row.bars && first.max > 0 && max > OUTLIER_FACTOR * first.max;
  const peaks = ranges.filter((range, index) => !isOutlier(rows[index], range)).map(({ max }) => max);
  const top = Math.max(...peaks) * (peaks.length < rows.length ? OUTLIER_HEADROOM : 1);
  const bottom = rows[0].kind === "lines" && first.min < first.max ? Math.floor(first.min) : 0;
  return [bottom, bottom + roundUp(top - bottom || 1, ROUND_MULTIPLIERS)];
}

/** Return [bottom, top] for each scale of a plot, by the scale's name. */
export function computeScales(plot, frame) {
  const scales = {};
  for (const { scale } of plot.rows) {
    const rows = plot.rows.filter((row) => row.scale === scale);
    scales[scale] ??= sharedRange(rows, frame, !plot.spec.uncut);
  }
  // The rows of bars must be tall enough for the highest cell of the heat map of weak spots behind them.
  if (plot.map) scales.counts = [0, Math.max(scales.counts[1], plot.map.heights.at(-1))];
  return scales;
}
