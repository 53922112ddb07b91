// The vertical range of each scale. Rows that name the same scale share it, so that equal areas mean equal costs.
import { roundUp } from "../common/format.js";
import { KINDS } from "./rows.js";

const OUTLIER_FACTOR = 8; // a lane is clipped only if its peak is this many times the peak of the first lane, OPT
const OUTLIER_HEADROOM = 1.5; // a clipped lane is drawn this much taller than the tallest other lane
const ROUND_MULTIPLIERS = [1, 1.2, 1.5, 2, 3, 4, 5, 6, 8, 10];

/** Return the smallest and the largest value that a row shows in view. The largest is never below `row.atLeast`. */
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
 * Return the height that a scale needs for `rows`, whose largest values are `peaks`, if outliers may be cut off.
 * An outlier is an algorithm's lane that peaks so far above the first row that it would flatten the other rows.
 */
function topWithoutOutliers(rows, peaks) {
  const limit = peaks[0] > 0 ? OUTLIER_FACTOR * peaks[0] : Infinity;
  const isOutlier = (row, peak) => row.kind === "lane" && !row.bars && peak > limit;
  const ordinaryPeaks = peaks.filter((peak, index) => !isOutlier(rows[index], peak));
  const top = Math.max(...ordinaryPeaks);
  const hasOutliers = ordinaryPeaks.length < peaks.length;
  return hasOutliers ? top * OUTLIER_HEADROOM : top;
}

/** Return the [bottom, top] of the vertical scale that `rows` share. With `mayClip`, outliers may exceed the top. */
function sharedRange(rows, frame, mayClip) {
  const ranges = rows.map((row) => rangeInView(row, frame));
  const peaks = ranges.map(({ max }) => max);
  const top = mayClip ? topWithoutOutliers(rows, peaks) : Math.max(...peaks);

  // Bars and areas start at 0. A line chart starts just below its lowest value, unless it is flat.
  const [firstRange] = ranges;
  const isVaryingLineChart = rows[0].kind === "lines" && firstRange.min < firstRange.max;
  const bottom = isVaryingLineChart ? Math.floor(firstRange.min) : 0;

  const height = top - bottom || 1; // an empty row still needs a scale
  return [bottom, bottom + roundUp(height, ROUND_MULTIPLIERS)];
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
