// The layout of a plot: labels on the left, data in the middle and results on the right, with the rows stacked.
// A plot that is too narrow for three columns puts each row's label and result on a line above the row.
import { clamp } from "../common/format.js";
import { labelHeight } from "./labels.js";

const MIN_WIDTH_FOR_COLUMNS = 470;
const EDGE_MARGIN = 6;
const [MIN_STRETCH, MAX_STRETCH] = [0.62, 2.6]; // limits on how far the rows' heights adapt to the window

// The space above a row, in pixels
export const HEADING_LINE = 25; // holds the label in a narrow plot
const ANNOTATION_LINE = 19; // every lane has room for an annotation, so that nothing moves when one appears
const RESULTS_HEADER = 20;
const ROW_GAP = 8;
const THIN_ROW_GAP = 2;

/** Return the widths of the left and the right column for a plot of the given total width. */
export function columnWidths(width, rows, hasDial) {
  if (width < MIN_WIDTH_FOR_COLUMNS) return { left: EDGE_MARGIN, right: EDGE_MARGIN, hasColumns: false };
  // The right column is sized for its widest content: nothing, a headline figure, or cost bars and the noise dial.
  let right = EDGE_MARGIN;
  if (rows.some((row) => row.headline)) right = 90;
  if (hasDial || rows.some((row) => row.cost)) right = clamp(0.22 * width, 120, 262);
  return { left: Math.round(clamp(0.15 * width, 96, 190)), right: Math.round(right), hasColumns: true };
}

/** Return the space above a row in pixels, which leaves room for any label, annotation or column heading there. */
function spaceAbove(row, previous, plot) {
  if (row.mirrored) return 0; // the prediction hangs from the arrivals' axis
  if (row.of) return THIN_ROW_GAP; // a strip stays close to the lane that it belongs to
  if (!plot.hasColumns) return HEADING_LINE + (plot.annotationsOn(row).length ? ANNOTATION_LINE : 0);
  if (row === plot.firstRowWithCost) return ANNOTATION_LINE + RESULTS_HEADER;
  if (row.kind === "lane") return row.secondary ? ROW_GAP : ANNOTATION_LINE;
  if (!previous) return THIN_ROW_GAP;
  const isNextToBrackets = row.kind === "bands" || previous.kind === "bands";
  return isNextToBrackets ? THIN_ROW_GAP : ROW_GAP;
}

/** Return the space below a row: for the label of a mirrored row in a narrow plot, or for a thin row's tall label. */
function spaceBelow(row, plot) {
  if (!plot.hasColumns) return row.mirrored ? HEADING_LINE - 4 : 0;
  return row.fixed && !row.of ? Math.max(0, labelHeight(row, plot) - row.height) : 0;
}

/**
 * Return the `top`, the `height` and the `bottom` of each row, where `bottom` includes the space below the row.
 * If `room` is given, the rows that are not `fixed` stretch or shrink to fill that height together.
 */
export function stackRows(plot, room) {
  const { rows } = plot;
  const spaces = rows.map((row, index) => [spaceAbove(row, rows[index - 1], plot), spaceBelow(row, plot)]);
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const fixedHeight = sum(spaces.flat()) + sum(rows.map((row) => (row.fixed ? row.naturalHeight : 0)));
  const flexibleHeight = sum(rows.map((row) => (row.fixed ? 0 : row.naturalHeight)));
  const maxStretch = plot.spec.mostStretch ?? MAX_STRETCH;
  const stretch = room === null ? 1 : clamp((room - fixedHeight) / flexibleHeight, MIN_STRETCH, maxStretch);

  let bottom = 0;
  return rows.map((row, index) => {
    const [above, below] = spaces[index];
    const top = bottom + above;
    const height = Math.floor(row.naturalHeight * (row.fixed ? 1 : stretch));
    bottom = top + height + below;
    return { top, height, bottom };
  });
}
