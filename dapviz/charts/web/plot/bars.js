// A row of bars. The arrivals and the prediction share one axis, mirrored, and only their differences are coloured.
import { compact } from "../common/format.js";
import { barsPath, visibleColumns } from "./paths.js";
import { text } from "./svg.js";

// The least width of a step, in pixels, at which the bars' counts are printed: by default, and where they are asked for.
const [MIN_PITCH_FOR_COUNTS, MIN_PITCH_IF_NUMBERED] = [22, 7];
const COUNT_HEIGHT = 12;

/** Draw each bar's count just beyond the end of the bar, or inside the bar if the row has no room there. */
export function drawCounts(values, row, frame, y, insideColour) {
  const labels = [...visibleColumns(values, frame)].map(([step, , value]) => {
    const label = compact(value);
    const isWiderThanStep = label.length * 6 > frame.pitch; // about 6 pixels for each character
    if (value <= 0 || isWiderThanStep) return "";
    const hangsDown = row.mirrored;
    const roomBeyondEnd = hangsDown ? row.height - y(value) : y(value);
    const isInside = roomBeyondEnd < COUNT_HEIGHT;
    const isBelowEnd = hangsDown ? !isInside : isInside;
    const baseline = y(value) + (isBelowEnd ? 11 : -3);
    const fill = isInside ? insideColour : frame.mutedInk;
    return text(frame.x(step + 0.5), baseline, label, fill, 'text-anchor="middle" font-size="11"');
  });
  return labels.join("");
}

/**
 * Split a series for drawing against the `other` series. `common` is the part of each count that both series have.
 * `differing` is the whole count wherever it exceeds the other series, and 0 elsewhere.
 */
function splitByDifference(values, other, frame) {
  const [common, differing] = [Float64Array.from(values), new Float64Array(values.length)];
  const stop = Math.min(values.length, frame.last + 1, frame.knownSteps); // only steps in view and already revealed
  for (let step = Math.max(0, frame.first - 1); step < stop; step += 1) {
    if (values[step] <= (other[step] ?? 0)) continue;
    common[step] = other[step] ?? 0;
    differing[step] = values[step];
  }
  return { common, differing };
}

/**
 * Draw the arrivals or the prediction as one bar for each step. Whatever exceeds the other series is coloured, and the
 * counts are printed if the steps are wide enough. `y(count)` is the vertical position of a count.
 */
export function drawSeriesBars(row, frame, y) {
  const values = frame.series[row.series];
  const axis = `<path d="M0 ${row.mirrored ? 0.5 : row.height - 0.5}H${frame.width}" stroke="${frame.ink}" stroke-opacity="0.2"/>`;
  // Over the map of weak spots, the bars are narrow enough to show its cells, and outlined to stand out from them.
  if (row.isOverMap)
    return `<path d="${barsPath(values, frame, y, 0.36)}" fill="${frame.ink}" stroke="${frame.paper}" stroke-width="2" paint-order="stroke"/>`;

  const other = frame.series[row.comparedWith];
  const { common, differing } = other ? splitByDifference(values, other, frame) : { common: values, differing: [] };
  const hasCounts = frame.pitch >= (row.numbered ? MIN_PITCH_IF_NUMBERED : MIN_PITCH_FOR_COUNTS);
  return `${axis}<path class="differences" d="${barsPath(differing, frame, y)}" fill="${row.differenceColour}"/>
    <path d="${barsPath(common, frame, y)}" fill="${row.colour}"/>${hasCounts ? drawCounts(values, row, frame, y, "white") : ""}`;
}
