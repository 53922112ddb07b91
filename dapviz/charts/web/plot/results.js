// A row's result: its cost as a bar, split into acks and waiting, and its headline figure, such as its ratio to OPT.
import { cost } from "../common/format.js";
import { fixed, text } from "./svg.js";
import { textWidth } from "./typography.js";

const RESULTS_PADDING = 0.11; // the share of the right column that separates it from the data
const MAX_BAR_MULTIPLE = 3; // a bar longer than this many times the first bar is cut off with an arrow
const MIN_WIDTH_FOR_TOTALS = 180; // a narrower column prints the total cost under the bar, not beside it
const COMPACT_BAR_WIDTH = 64; // in a narrow plot
const COMPACT_FIGURE_WIDTH = 40;

const totalCost = (row) => row.cost.acks + row.cost.waiting;

const hasRatios = (plot) => plot.rows.some((row) => row.cost && row.headline);

/** Return whether the right column has room to print each total cost beside its bar. */
const hasRoomForTotals = (plot) => plot.right >= MIN_WIDTH_FOR_TOTALS || !hasRatios(plot);

/** Return the cost that a bar of full width stands for. It is capped, so that one huge cost cannot shrink the rest. */
function costOfFullBar(totals) {
  const [firstTotal] = totals; // usually OPT's cost
  const cap = firstTotal ? MAX_BAR_MULTIPLE * firstTotal : Infinity;
  return Math.min(Math.max(...totals), cap) || 1; // never 0, since costs are divided by it
}

/** Return where the cost bars start, how wide the longest is, and the cost that this width stands for. */
function costBarScale(plot) {
  const totals = plot.rows.filter((row) => row.cost).map(totalCost);
  const maxCost = plot.spec.maxCost ?? costOfFullBar(totals);
  if (!plot.hasColumns) {
    const left = plot.drawnWidth - plot.right - COMPACT_FIGURE_WIDTH - COMPACT_BAR_WIDTH;
    return { left, width: COMPACT_BAR_WIDTH, maxCost };
  }
  const left = plot.resultsLeft;
  // Leave room on the right for the ratio to OPT and for the total cost.
  const widestTotal = Math.max(...totals.map((total) => textWidth(cost(total), plot.font(13))));
  const roomForTotals = hasRoomForTotals(plot) ? widestTotal + 16 : 4;
  const roomForRatios = hasRatios(plot) ? 3.1 * plot.fontSize : 0;
  return { left, width: plot.drawnWidth - left - (roomForRatios + roomForTotals), maxCost };
}

/**
 * Draw a row's cost as a bar with a strong part for the acks and a pale part for the waiting, and return its markup and
 * its right end. A bar that is cut off ends in an arrow. With `isKey`, an uncoloured bar (OPT's) names its two parts.
 */
function drawCostBar(row, plot, { top, height }, isKey) {
  const { left, width, maxCost } = costBarScale(plot);
  const total = totalCost(row);
  const length = (width * Math.min(total, maxCost)) / maxCost;
  const ackLength = total ? (length * row.cost.acks) / total : 0;
  const colour = row.colour ?? plot.ink;
  const rightEdge = total > maxCost ? `l5 ${height / 2}l-5 ${height / 2}` : `v${height}`;
  let svg = `<path d="M${left} ${top}h${fixed(ackLength)}v${height}H${left}Z" fill="${colour}"/>
    <path d="M${fixed(left + ackLength)} ${top}H${fixed(left + length)}${rightEdge}H${fixed(left + ackLength)}Z" fill="${colour}" fill-opacity="0.3"/>`;
  if (isKey && !row.colour) {
    const word = (content, start, room, fill) =>
      textWidth(content, plot.font(12)) + 4 < room
        ? text(start + room / 2, top + height / 2 + 4, content, fill, 'text-anchor="middle" font-size="12"')
        : "";
    svg += word("acks", left, ackLength, plot.paper) + word("waiting", left + ackLength, length - ackLength, plot.ink);
  }
  return { svg, end: left + length };
}

/** Draw the headline of a row that has no cost bar: a large figure, with an optional remark under it. */
function drawHeadlineAlone(row, plot) {
  const [figure, remark] = row.headline ?? [];
  const y = row.top + Math.min(row.height / 2 + 3, 14);
  const attributes = `font-size="${plot.fontSize}" font-weight="700"`;
  const remarkText = remark ? text(plot.resultsLeft, y + 14, remark, plot.mutedInk, 'font-size="12"') : "";
  return text(plot.resultsLeft, y, figure, plot.textColour(row.colour), attributes) + remarkText;
}

/**
 * Draw a row's result in the plot's right column: a bar and a total if the row has a cost, and its headline, which is
 * a large figure, such as the ratio to OPT, with an optional remark under it.
 */
function drawResultInColumn(row, plot) {
  if (!row.cost) return drawHeadlineAlone(row, plot);
  const [figure, remark] = row.headline ?? [];
  const colour = plot.textColour(row.colour);
  // A roomy column has the total beside the bar. A tight column has a thinner, raised bar with the total under it.
  const isRoomy = hasRoomForTotals(plot);
  const height = Math.min(isRoomy ? 22 : 13, row.height - 2);
  const top = Math.round(row.top + (row.height - height) / 2 - (isRoomy ? 0 : 5));
  const baseline = top + height / 2 + 4.5;
  const namesItsParts = isRoomy && row === plot.firstRowWithCost;
  const bar = drawCostBar(row, plot, { top, height }, namesItsParts);
  const total = cost(totalCost(row));
  let svg = bar.svg;
  if (isRoomy) svg += text(bar.end + 8, baseline, total, plot.mutedInk, 'font-size="13"');
  else svg += text(plot.resultsLeft, top + height + 12, total, plot.mutedInk, 'font-size="11"');
  if (figure) {
    // A long figure gets a smaller font, so that it fits.
    const size = Math.min(plot.fontSize + (isRoomy ? 6 : 2), (5.4 * plot.fontSize) / figure.length);
    const attributes = `text-anchor="end" font-size="${fixed(size)}" font-weight="700"`;
    svg += text(plot.drawnWidth - 1, baseline + 2, figure, colour, attributes);
  }
  if (remark && isRoomy)
    svg += text(plot.drawnWidth - 1, top + height + 13, remark, colour, 'text-anchor="end" font-size="12"');
  return svg;
}

/** Draw the result at the right end of the line above the row, for a narrow plot. */
function drawResultOnLine(row, plot) {
  const y = plot.headingBaseline(row);
  const figure = row.headline?.[0] ?? cost(totalCost(row));
  const attributes = `text-anchor="end" font-size="${figure.length > 5 && row.cost ? 11 : 15}" font-weight="700"`;
  const bar = row.cost ? drawCostBar(row, plot, { top: y - 10, height: 10 }, false).svg : "";
  return bar + text(plot.drawnWidth - plot.right, y, figure, plot.textColour(row.colour), attributes);
}

/** Return the width that a row's result takes on the line above the row, in a narrow plot. */
export function compactResultWidth(row) {
  if (row.cost) return COMPACT_BAR_WIDTH + COMPACT_FIGURE_WIDTH;
  return row.headline ? 8 * row.headline[0].length : 0;
}

/** Return the x coordinate at which the results start in a plot with three columns. */
export function resultsLeftEdge(plot) {
  return Math.round(plot.drawnWidth - (1 - RESULTS_PADDING) * plot.right);
}

export function drawResult(row, plot) {
  if (!row.cost && !row.headline) return "";
  return `<g class="headline">${plot.hasColumns ? drawResultInColumn(row, plot) : drawResultOnLine(row, plot)}</g>`;
}

/** Draw what the cost bars share: a rule that sets the lanes apart, the column's headings, and a line at OPT's cost. */
export function drawResultsFrame(plot) {
  const first = plot.firstRowWithCost;
  if (!first || !plot.hasColumns) return "<g></g>";
  const rows = plot.rows.filter((row) => row.cost);
  const [headingY, isRoomy] = [first.top - 8, hasRoomForTotals(plot)];
  const attributes = `font-size="${isRoomy ? 13 : 11}" font-weight="600"`;
  const heading = plot.spec.costHeading ?? (isRoomy ? "Total cost" : "Cost");
  let svg = text(plot.resultsLeft, headingY, heading, plot.ink, attributes);
  if (rows.some((row) => row.headline))
    svg += text(plot.drawnWidth - 1, headingY, "times OPT", plot.ink, `text-anchor="end" ${attributes}`);
  if (first !== plot.rows[0])
    svg += `<path d="M0 ${first.top - 29.5}H${plot.drawnWidth}" stroke="${plot.ink}" stroke-opacity="0.12"/>`;
  if (first.name === "OPT" && rows.length > 1) {
    const { left, width, maxCost } = costBarScale(plot);
    const x = fixed(left + (width * totalCost(first)) / maxCost);
    const middle = (row) => row.top + row.height / 2;
    // Where the totals stand under the bars, the line only crosses the bars, so that it does not cross the totals.
    const crossings = rows.map((row) => `M${x} ${middle(row) - 15}v19`).join("");
    const path = isRoomy ? `M${x} ${first.top}V${middle(rows.at(-1)) + 14}` : crossings;
    svg += `<path d="${path}" stroke="${plot.ink}" stroke-dasharray="3 3"/>`;
  }
  return `<g>${svg}</g>`;
}
