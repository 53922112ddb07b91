// The panels of a diagram's frame, but for the timeline: sums as bars, a table, and a curve.
import { escaped } from "../common/format.js";
import { fixed, text } from "../plot/svg.js";

const [CURVE_HEIGHT, TITLE_HEIGHT] = [170, 24];
const percent = (share) => `${(100 * share).toFixed(2)}%`;
const titled = (title) => (title ? `<h4>${escaped(title)}</h4>` : "");

function barPart({ name, figure, share, colour, faint }) {
  return `<i class="${faint ? "faint" : ""}" style="width:${percent(share)};--own:${colour}"
    data-name="${escaped(name)}" title="${escaped(`${name}: ${figure}`)}" data-figure="${escaped(figure)}"><span></span></i>`;
}

function drawBars(host, { title, rows, lines }) {
  const across = (named) =>
    lines.map(
      ({ name, share }) => `<u style="left:${percent(share)}">${named ? `<small>${escaped(name)}</small>` : ""}</u>`,
    );
  const drawn = rows.map(
    (
      { label, figure, remark, strong, parts },
      index,
    ) => `<div class="sum ${strong ? "strong" : ""}"><span>${escaped(label)}</span>
      <div class="track">${parts.map(barPart).join("")}${remark ? `<em>${escaped(remark)}</em>` : ""}${across(index === 0).join("")}</div><b>${escaped(figure)}</b></div>`,
  );
  host.innerHTML = `${titled(title)}<div class="sums ${lines.length ? "lined" : ""}">${drawn.join("")}</div><div class="key"></div>`;
  // A narrow part shows the shorter of its name and its figure. The key gives any name that is left out.
  const unnamed = new Map();
  for (const part of host.querySelectorAll("i")) {
    const { name, figure } = part.dataset;
    const words = part.firstChild;
    const choices = name.length < figure.length ? [name, figure] : [figure, name];
    const shown = [`${name}: ${figure}`, ...choices, ""].find((choice) => {
      words.textContent = choice;
      return !choice || words.offsetWidth <= part.clientWidth - 2;
    });
    if (!shown.startsWith(name)) unnamed.set(name, part.style.getPropertyValue("--own"));
  }
  host.lastChild.innerHTML = [...unnamed]
    .map(([name, colour]) => `<span style="--own:${colour}">${escaped(name)}</span>`)
    .join("");
}

function drawTable(host, { title, rows, looks }) {
  const cells = (row) => row.map((cell, index) => `<td class="${looks[index]}">${escaped(cell)}</td>`).join("");
  const lines = rows.map(([name, row]) => `<tr><th scope="row">${escaped(name)}</th>${cells(row)}</tr>`);
  host.innerHTML = `${titled(title)}<table>${lines.join("")}</table>`;
  const now = host.querySelector(".now");
  if (now) host.scrollLeft = now.offsetLeft + 2.5 * now.offsetWidth - host.clientWidth;
}

function drawCurve(host, { title, x, y, colour, xTitle, xTicks, yTicks, levels, point }, room) {
  const [width, height] = [host.clientWidth, Math.max(CURVE_HEIGHT, (room ?? 0) - TITLE_HEIGHT)];
  const along = (ticks, from, to) => (value) => from + ((value - ticks[0]) / (ticks.at(-1) - ticks[0])) * (to - from);
  const [across, up] = [along(xTicks, 30, width - 12), along(yTicks, height - 34, 18)];
  const small = (anchor) => `font-size="11" opacity="0.8" text-anchor="${anchor}"`;
  const [left, right, floor] = [across(xTicks[0]), across(xTicks.at(-1)), up(yTicks[0])];
  const line = x.map((value, index) => `${fixed(across(value))} ${fixed(up(y[index]))}`).join("L");
  const svg = [
    ...yTicks.map((tick) => `<path d="M${left} ${up(tick)}H${right}" stroke="currentColor" opacity="0.15"/>`),
    ...yTicks.map((tick) => text(left - 5, up(tick) + 4, tick, "currentColor", small("end"))),
    ...xTicks.map((tick) => text(across(tick), floor + 14, tick, "currentColor", small("middle"))),
    text((left + right) / 2, height - 4, xTitle, "currentColor", 'font-size="12" text-anchor="middle"'),
    `<path d="M${across(x[0])} ${floor}L${line}V${floor}Z" fill="${colour}" opacity="0.2"/>`,
    `<path d="M${line}" fill="none" stroke="${colour}" stroke-width="2.5"/>`,
  ];
  for (const [name, level] of levels) {
    svg.push(`<path d="M${left} ${up(level)}H${right}" stroke="currentColor" stroke-dasharray="5 3"/>`);
    svg.push(text(left + 2, up(level) - 3, name, "currentColor", 'font-size="12"'));
  }
  if (point) {
    const [name, px, py] = [point[0], across(point[1]), up(point[2])];
    svg.push(`<circle cx="${px}" cy="${py}" r="5" fill="currentColor"/>`);
    svg.push(text(Math.min(px + 8, width - 7 * name.length), py - 8, name, "currentColor", 'font-weight="600"'));
  }
  host.innerHTML = `${titled(title)}<svg role="img" aria-label="${escaped(title)}" width="${width}" height="${height}">${svg.join("")}</svg>`;
}

export const PANELS = { bars: drawBars, table: drawTable, curve: drawCurve };
