// Draws three kinds of panel in a diagram's frame: stacked bars, a table and a curve. `Plot` draws the fourth, a timeline.
import { escapeHtml } from "../common/format.js";
import { fixed, text } from "../plot/svg.js";

// Sizes are in pixels.
const MIN_CURVE_HEIGHT = 170;
const PANEL_TITLE_HEIGHT = 24;
const CURVE_MARGIN = { left: 30, right: 12, top: 18, bottom: 34 };

const percent = (share) => `${(100 * share).toFixed(2)}%`;
const panelTitleHtml = (title) => (title ? `<h4>${escapeHtml(title)}</h4>` : "");

/** Return one segment of a stacked bar. `share` is its width from 0 to 1, and `figure` is its value as text. */
function segmentHtml({ name, figure, share, colour, faint }) {
  return `<i class="${faint ? "faint" : ""}" style="width:${percent(share)};--own:${colour}"
    data-name="${escapeHtml(name)}" title="${escapeHtml(`${name}: ${figure}`)}" data-figure="${escapeHtml(figure)}"><span></span></i>`;
}

function referenceLineHtml({ name, share }, showsName) {
  return `<u style="left:${percent(share)}">${showsName ? `<small>${escapeHtml(name)}</small>` : ""}</u>`;
}

/** Return one bar with its label and its total. The reference lines cross every bar, and are named above the first. */
function barHtml({ label, figure, remark, strong, parts }, referenceLines, isFirst) {
  const segments = parts.map(segmentHtml).join("");
  const note = remark ? `<em>${escapeHtml(remark)}</em>` : "";
  const lines = referenceLines.map((line) => referenceLineHtml(line, isFirst)).join("");
  return `<div class="sum ${strong ? "strong" : ""}"><span>${escapeHtml(label)}</span>
      <div class="track">${segments}${note}${lines}</div><b>${escapeHtml(figure)}</b></div>`;
}

/** Write the first label that fits into a bar's segment, and return it: name and figure, one of the two, or nothing. */
function fitSegmentLabel(segment) {
  const { name, figure } = segment.dataset;
  const label = segment.firstChild;
  const shorterFirst = name.length < figure.length ? [name, figure] : [figure, name];
  for (const candidate of [`${name}: ${figure}`, ...shorterFirst]) {
    label.textContent = candidate;
    if (label.offsetWidth <= segment.clientWidth - 2) return candidate;
  }
  label.textContent = "";
  return "";
}

/** Draw stacked bars, with a key for the segments that are too narrow to show their names. */
function drawBars(host, { title, rows, lines }) {
  const bars = rows.map((row, index) => barHtml(row, lines, index === 0)).join("");
  host.innerHTML = `${panelTitleHtml(title)}<div class="sums ${lines.length ? "lined" : ""}">${bars}</div><div class="key"></div>`;
  const keyColours = new Map();
  for (const segment of host.querySelectorAll("i")) {
    const { name } = segment.dataset;
    const label = fitSegmentLabel(segment);
    if (!label.startsWith(name)) keyColours.set(name, segment.style.getPropertyValue("--own"));
  }
  host.querySelector(".key").innerHTML = [...keyColours]
    .map(([name, colour]) => `<span style="--own:${colour}">${escapeHtml(name)}</span>`)
    .join("");
}

/** Draw a table, scrolled so that the current column is near the right edge. `looks` has each column's CSS class. */
function drawTable(host, { title, rows, looks }) {
  const cellHtml = (cell, column) => `<td class="${looks[column]}">${escapeHtml(cell)}</td>`;
  const rowHtml = ([name, cells]) => `<tr><th scope="row">${escapeHtml(name)}</th>${cells.map(cellHtml).join("")}</tr>`;
  host.innerHTML = `${panelTitleHtml(title)}<table>${rows.map(rowHtml).join("")}</table>`;
  const current = host.querySelector(".now");
  if (current) host.scrollLeft = current.offsetLeft + 2.5 * current.offsetWidth - host.clientWidth;
}

/** Return a function that maps the range of the `ticks` linearly onto the pixels from `start` to `end`. */
function linearScale(ticks, start, end) {
  return (value) => start + ((value - ticks[0]) / (ticks.at(-1) - ticks[0])) * (end - start);
}

/**
 * Draw the curve through the points `x` and `y` in the element `host`, shaded underneath, on labelled axes.
 * Each of `levels` is the [name, y] of a dashed horizontal line, and `point` is the optional [name, x, y] of a dot.
 */
function drawCurve(host, { title, x, y, colour, xTitle, xTicks, yTicks, levels, point }, availableHeight) {
  const width = host.clientWidth;
  const height = Math.max(MIN_CURVE_HEIGHT, (availableHeight ?? 0) - PANEL_TITLE_HEIGHT);
  const [left, right] = [CURVE_MARGIN.left, width - CURVE_MARGIN.right];
  const bottom = height - CURVE_MARGIN.bottom;
  const xScale = linearScale(xTicks, left, right);
  const yScale = linearScale(yTicks, bottom, CURVE_MARGIN.top);
  const tickStyle = (anchor) => `font-size="11" opacity="0.8" text-anchor="${anchor}"`;
  const path = x.map((value, index) => `${fixed(xScale(value))} ${fixed(yScale(y[index]))}`).join("L");
  const svg = [
    ...yTicks.map((tick) => `<path d="M${left} ${yScale(tick)}H${right}" stroke="currentColor" opacity="0.15"/>`),
    ...yTicks.map((tick) => text(left - 5, yScale(tick) + 4, tick, "currentColor", tickStyle("end"))),
    ...xTicks.map((tick) => text(xScale(tick), bottom + 14, tick, "currentColor", tickStyle("middle"))),
    text((left + right) / 2, height - 4, xTitle, "currentColor", 'font-size="12" text-anchor="middle"'),
    `<path d="M${xScale(x[0])} ${bottom}L${path}V${bottom}Z" fill="${colour}" opacity="0.2"/>`,
    `<path d="M${path}" fill="none" stroke="${colour}" stroke-width="2.5"/>`,
  ];
  for (const [name, level] of levels) {
    svg.push(`<path d="M${left} ${yScale(level)}H${right}" stroke="currentColor" stroke-dasharray="5 3"/>`);
    svg.push(text(left + 2, yScale(level) - 3, name, "currentColor", 'font-size="12"'));
  }
  if (point) {
    const [name, pointX, pointY] = point;
    const labelLeft = Math.min(xScale(pointX) + 8, width - 7 * name.length); // keeps the label inside the panel
    svg.push(`<circle cx="${xScale(pointX)}" cy="${yScale(pointY)}" r="5" fill="currentColor"/>`);
    svg.push(text(labelLeft, yScale(pointY) - 8, name, "currentColor", 'font-weight="600"'));
  }
  host.innerHTML = `${panelTitleHtml(title)}<svg role="img" aria-label="${escapeHtml(title)}" width="${width}" height="${height}">${svg.join("")}</svg>`;
}

export const PANEL_RENDERERS = { bars: drawBars, table: drawTable, curve: drawCurve };
