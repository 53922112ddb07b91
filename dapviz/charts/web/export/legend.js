// Adds what a static figure needs in place of tooltips: a legend for the colours and marks.
import { text } from "../plot/svg.js";

// These lengths are in pixels.
const LEGEND_LINE_HEIGHT = 17;
const SWATCH_WIDTH = 18;
const LEGEND_GAP = 14;

/** Increase the "width" or the "height" of `svg` by `pixels`. */
function growSvg(svg, dimension, pixels) {
  svg.setAttribute(dimension, Number(svg.getAttribute(dimension)) + pixels);
}

/** Return a Map from each legend label to its colour, if it has one, for the rules, marks and ties in `rows`. */
function legendEntries(rows, markLabels) {
  const strips = rows.filter(({ kind }) => kind === "stretches");
  const usedRules = strips.flatMap(({ modes, names }) => modes.map((mode) => names[mode]));
  const usedMarks = strips.flatMap((row) => Object.keys(row.marks).filter((name) => row.marks[name].length));
  const entries = new Map();
  for (const [name, colour] of usedRules) entries.set(`rule: ${name}`, colour);
  for (const name of usedMarks) entries.set(markLabels[name], null);
  if (rows.some(({ ties }) => ties?.length)) entries.set("= both choices were equally good", null);
  return entries;
}

/** Add the legend below the plot's axis, wrapping it as needed. `markLabels` maps each kind of mark to its label. */
export function addLegend({ svg, rows, ink }, markLabels) {
  const width = Number(svg.getAttribute("width"));
  let x = width; // This makes the first entry start a new line.
  for (const [label, colour] of legendEntries(rows, markLabels)) {
    const swatch = colour ? `<rect y="-10" width="14" height="12" fill="${colour}" opacity="0.35"/>` : "";
    const labelText = text(colour ? SWATCH_WIDTH : 0, 0, label, ink, 'font-size="12"');
    svg.insertAdjacentHTML("beforeend", `<g>${swatch}${labelText}</g>`);
    const entry = svg.lastChild;
    if (x + entry.getBBox().width > width) {
      x = 0;
      growSvg(svg, "height", LEGEND_LINE_HEIGHT);
    }
    entry.setAttribute("transform", `translate(${x} ${svg.getAttribute("height") - 3})`);
    x += entry.getBBox().width + LEGEND_GAP;
  }
}
