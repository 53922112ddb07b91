// Intervals, drawn on the series that they cut: η's as shaded columns, and the stable ones as frames.
import { fixed, inView } from "./svg.js";

const [FAINTEST, STRONGEST] = [0.03, 0.12]; // a column's opacity, from no error to the largest
const NARROWEST = 12; // px, on average: finer intervals would only blur

const rowName = (row) => row.name ?? row.label;

/** [index, left, right] of each interval in view, in the picture's own coordinates. */
function intervalSpans(row, plot) {
  const { frame, left } = plot;
  const { from, to } = inView(row.edges, frame);
  if ((to - from) * NARROWEST > frame.width) return [];
  const found = [];
  for (let index = Math.max(0, from - 1); index < Math.min(to, row.edges.length - 1); index += 1) {
    const [start, stop] = [row.edges[index], row.edges[index + 1]].map(frame.x);
    found.push([index, left + Math.max(0, start + 1), left + Math.min(frame.width, stop - 1)]);
  }
  return found.filter(([, start, stop]) => stop > start);
}

export function shadedDownTo(band, plot) {
  const last = plot.rows.findLast((row) => band.shades.includes(rowName(row)));
  return last.top + last.height;
}

/** From a band down through the rows that it `shades`. The more error, the darker. */
function shadedColumns(band, plot) {
  const largest = band.values.reduce((most, value) => Math.max(most, value), 0) || 1;
  const [top, bottom] = [band.top + band.height - 1, shadedDownTo(band, plot)];
  const column = ([index, left, right]) =>
    `<path d="M${fixed(left)} ${top}H${fixed(right)}V${bottom}H${fixed(left)}Z" fill="${band.colour}"
      fill-opacity="${(FAINTEST + ((STRONGEST - FAINTEST) * band.values[index]) / largest).toFixed(3)}"/>`;
  return intervalSpans(band, plot).map(column).join("");
}

/** Rising from a band around the bars of the row that it `frames`. */
function risingSides(band, plot) {
  const row = plot.rows.find((each) => rowName(each) === band.frames);
  if (!row) return "";
  const [top, bottom] = [row.top + 0.35 * row.height, band.top + 4];
  const sides = ([, left, right]) => `M${fixed(left)} ${fixed(top)}V${bottom}M${fixed(right)} ${fixed(top)}V${bottom}`;
  return `<path d="${intervalSpans(band, plot).map(sides).join("")}" stroke="${band.colour}" stroke-width="1.2" fill="none"/>`;
}

/** To be drawn under the rows. */
export function intervals(plot) {
  const drawn = plot.rows.map((row) =>
    row.shades ? shadedColumns(row, plot) : row.frames ? risingSides(row, plot) : "",
  );
  return `<g class="intervals">${drawn.join("")}</g>`;
}

export const isShaded = (row, rows) => rows.some(({ shades }) => shades?.includes(rowName(row)));
