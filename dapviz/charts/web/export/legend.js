// What a figure needs because it has no tooltip: the scale of each row, and a key to the colours and marks.
import { compact } from "../common/format.js";
import { text } from "../plot/svg.js";

export const SCALE_ROOM = 10; // with the margins of the plot and of the figure, enough for three digits
const [LEGEND_LINE, SWATCH, LEGEND_GAP] = [17, 18, 14];

function grow(svg, side, by) {
  svg.setAttribute(side, Number(svg.getAttribute(side)) + by);
}

/** At the right, for a plot whose names have taken the scales' place at the left. */
export function addScales({ svg, rows, drawnScales, left, frame, ink }) {
  const label = (y, value) => text(left + frame.width + 4, y, compact(value), ink, 'font-size="11" opacity="0.75"');
  for (const row of rows.filter(({ scale }) => scale !== "none")) {
    const [bottom, top] = drawnScales[row.scale];
    const labels = label(row.top + 9, top) + (row.height < 24 ? "" : label(row.top + row.height - 1, bottom));
    svg.insertAdjacentHTML("beforeend", `<g class="scale">${labels}</g>`);
  }
  grow(svg, "width", SCALE_ROOM);
}

/** Words, each with its colour if it has one, for whatever the strips show. */
function legendEntries(rows, meanings) {
  const strips = rows.filter(({ kind }) => kind === "stretches");
  const rules = strips.flatMap(({ modes, names }) => modes.map((mode) => names[mode]));
  const marks = strips.flatMap((row) => Object.keys(row.marks).filter((name) => row.marks[name].length));
  const entries = [
    ...rules.map(([name, colour]) => [`rule: ${name}`, colour]),
    ...marks.map((name) => [meanings[name]]),
  ];
  if (rows.some(({ ties }) => ties?.length)) entries.push(["= both choices were equally good"]);
  return new Map(entries);
}

/** Under the axis. `meanings` has the words for each kind of mark. */
export function addLegend({ svg, rows, ink }, meanings) {
  const width = Number(svg.getAttribute("width"));
  let x = width; // so that the first entry starts a line
  for (const [words, colour] of legendEntries(rows, meanings)) {
    const swatch = colour ? `<rect y="-10" width="14" height="12" fill="${colour}" opacity="0.45"/>` : "";
    svg.insertAdjacentHTML(
      "beforeend",
      `<g>${swatch}${text(colour ? SWATCH : 0, 0, words, ink, 'font-size="12"')}</g>`,
    );
    const entry = svg.lastChild;
    if (x + entry.getBBox().width > width) {
      x = 0;
      grow(svg, "height", LEGEND_LINE);
    }
    entry.setAttribute("transform", `translate(${x} ${svg.getAttribute("height") - 3})`);
    x += entry.getBBox().width + LEGEND_GAP;
  }
}
