// One row of a timeline as SVG. Step t spans x(t) to x(t + 1), and acks stand in its middle.
// Only what is in view is drawn, and no finer than a pixel, so a long input costs no more than a short one.
import { compact, cost, countBelow, formatCount } from "../common/format.js";
import { STRIPS } from "./strips.js";
import { fixed, inView, text } from "./svg.js";

const WIDEST_BAR = 40;

/** [first step, last step + 1, largest value] for each step in view, or for each pixel if steps are finer. */
function* columns(values, frame) {
  const stride = Math.max(1, Math.floor(1 / frame.pitch));
  const end = Math.min(values.length, frame.last + 1);
  for (let start = Math.max(0, frame.first - 1); start < end; start += stride) {
    const stop = Math.min(end, start + stride);
    let most = 0;
    for (let step = start; step < stop; step += 1) most = Math.max(most, values[step]);
    yield [start, stop, most];
  }
}

/** One outline over all columns. `top(value)` is a column's upper edge, and `shift` moves it right, in steps. */
function stairsPath(values, frame, top, shift) {
  let [path, level, end] = ["", null, 0];
  for (const [start, stop, value] of columns(values, frame)) {
    end = stop;
    if (value === level) continue;
    const x = fixed(frame.x(start + shift));
    path += `${path ? `H${x}` : `M${x} ${top(0)}`}V${fixed(top(value))}`;
    level = value;
  }
  return path && `${path}H${fixed(frame.x(end + shift))}V${top(0)}`;
}

function barsPath(values, frame, y, gapShare = 0.12) {
  const top = (value) => (value > 0 ? Math.min(y(value), y(0) - 1.5) : y(0));
  if (frame.pitch < 4) return stairsPath(values, frame, top, 0); // bars that touch are quicker to paint as one shape
  const gap = Math.max(frame.pitch * gapShare, (frame.pitch - WIDEST_BAR) / 2);
  let path = "";
  for (const [start, stop, value] of columns(values, frame)) {
    if (value <= 0) continue;
    path += `M${fixed(frame.x(start) + gap)} ${y(0)}V${fixed(top(value))}H${fixed(frame.x(stop) - gap)}V${y(0)}Z`;
  }
  return path;
}

function bars(row, frame, y) {
  // Over the map of weak spots: narrow enough to show its cells, and outlined to stand out from any of them.
  if (row.slim)
    return `<path d="${barsPath(frame.series[row.series], frame, y, 0.36)}" fill="${frame.ink}" stroke="${frame.paper}" stroke-width="2" paint-order="stroke"/>`;
  const behind = row.behind ? frame.series[row.behind] : [];
  const hollow = row.hollow && frame.pitch >= 4;
  const style = hollow ? `fill-opacity="0.25" stroke="${row.colour}" stroke-width="1.3"` : "";
  return `<path d="${barsPath(behind, frame, y)}" fill="${frame.ink}" fill-opacity="0.13"/>
    <path d="${barsPath(frame.series[row.series], frame, y)}" fill="${row.colour}" ${style}/>
    ${frame.pitch >= (row.numbered ? 7 : 24) ? numbers(frame.series[row.series], frame, y, hollow) : ""}`;
}

function numbers(values, frame, y, hollow) {
  const labels = [...columns(values, frame)].map(([step, , value]) => {
    const inside = y(value) < 12;
    const fill = inside && !hollow ? "white" : frame.ink;
    const words = value > 0 && compact(value).length * 6 <= frame.pitch ? compact(value) : "";
    return (
      words &&
      text(frame.x(step + 0.5), y(value) + (inside ? 11 : -3), words, fill, 'text-anchor="middle" font-size="11"')
    );
  });
  return labels.join("");
}

function lane(row, frame, y) {
  const { from, to, dense } = inView(row.acks, frame);
  let svg = row.bars
    ? `<path d="${barsPath(frame.series[row.series], frame, y)}" fill="${row.colour}" fill-opacity="0.6"/>`
    : "";
  svg += `<path d="${stairsPath(row.waiting, frame, y, 0.5)}" fill="${row.colour}" fill-opacity="${row.bars ? 0.16 : 0.32}"/>`;
  let [marks, lastPixel] = ["", -1];
  for (let index = from; index < to; index += 1) {
    const x = frame.x(row.acks[index] + 0.5);
    if (dense) {
      if (Math.round(x) !== lastPixel) marks += `M${Math.round(x)} 0v5h0.6v-5Z`;
      lastPixel = Math.round(x);
      continue;
    }
    marks += `M${fixed(x - 5)} 0h10l-4 6.5V${y(0)}h-2V6.5Z`;
    const room = x - Math.max(0, index ? frame.x(row.acks[index - 1] + 0.5) : 0);
    if (row.delays?.[index] > 0 && room > 40) {
      const halo = `stroke="${frame.paper}" stroke-width="2.5" stroke-opacity="0.7" paint-order="stroke"`;
      svg += text(x - 8, 10, cost(row.delays[index]), frame.ink, `text-anchor="end" font-size="11" ${halo}`);
    }
  }
  for (const step of dense ? [] : (row.ringed ?? []).filter((at) => frame.first <= at && at <= frame.last)) {
    svg += `<circle cx="${fixed(frame.x(step + 0.5))}" cy="${Math.min(8, y(0) / 2)}" r="7.5" fill="none" stroke="${frame.ink}" stroke-width="2"/>`;
  }
  const shown = (dense ? [] : row.acks.slice(from, to)).map((step) => step + frame.origin).join(" ");
  svg += `<path class="acks" data-acks="${shown}" d="${marks}" fill="${row.colour}"/>`;
  if (row.bars && row.numbered && frame.pitch >= 7) {
    // An ack may run through the middle of a bar. So the count stands beside it if there is room, and is outlined.
    const counts = numbers(frame.series[row.series], frame, y, true);
    svg += `<g transform="translate(${frame.pitch >= 30 ? 11 : 0})" stroke="${frame.paper}" stroke-width="3" paint-order="stroke">${counts}</g>`;
  }
  // Up to where a fork begins, it only repeats its algorithm.
  const same = row.begins ? Math.min(frame.width, frame.x(row.begins)) : 0;
  return same > 0 ? `${svg}<rect width="${fixed(same)}" height="100%" fill="${frame.paper}" fill-opacity="0.8"/>` : svg;
}

/** What a band says, from the fullest way to the shortest. */
function bandWords(row, index) {
  if (row.words) return [row.words[index], row.flagged.includes(index) ? "!" : "✓"];
  const value = cost(row.values[index]);
  if (!row.flagged.includes(index)) return [`${row.symbol} ${value}`, value];
  if (row.hideFlagged) return [row.flag, "!"];
  return [`${row.symbol} ${value}, ${row.flag}`, `${value}, ${row.flag}`, `${value}!`];
}

function bands(row, frame, y) {
  const { from, to, dense } = inView(row.edges, frame);
  if (dense) {
    const words = `${formatCount(to - from)} intervals here: zoom in to see them`;
    return `<rect width="${frame.width}" height="${y(0)}" fill="${row.colour}" fill-opacity="0.15"/>
      ${text(frame.width / 2, y(0) - 6, words, frame.ink, 'text-anchor="middle" font-size="12"')}`;
  }
  let svg = "";
  for (let index = Math.max(0, from - 1); index < Math.min(to, row.edges.length - 1); index += 1) {
    const left = Math.max(0, frame.x(row.edges[index]) + 1);
    const width = Math.max(1, Math.min(frame.width, frame.x(row.edges[index + 1]) - 1) - left);
    const [flagged, selected] = [row.flagged.includes(index), row.selected === index];
    const outline = selected ? `stroke="${frame.ink}" stroke-width="2"` : `stroke="${row.colour}"`;
    svg += `<rect x="${fixed(left)}" y="1" width="${fixed(width)}" height="${y(0) - 2}" rx="3" fill="${row.colour}"
      fill-opacity="${flagged ? 0.04 : 0.24}" ${outline} ${flagged ? 'stroke-dasharray="4 3"' : ""}/>`;
    const words = bandWords(row, index).find((choice) => choice.length * 6.2 + 2 < width);
    if (words) svg += text(left + width / 2, y(0) - 6, words, frame.ink, 'text-anchor="middle" font-size="12"');
  }
  return svg;
}

function curve(row, frame, y) {
  const level = fixed(y(row.limit));
  return `<path d="${stairsPath(row.before, frame, y, 0)}" fill="none" stroke="${frame.ink}" stroke-opacity="0.55" stroke-dasharray="2 2"/>
    <path d="${stairsPath(row.values, frame, y, 0)}" fill="${row.colour}" fill-opacity="0.3" stroke="${row.colour}" stroke-width="1.5"/>
    <path d="M0 ${level}H${frame.width}" stroke="${frame.ink}" stroke-dasharray="7 4"/>
    ${text(frame.width - 2, y(row.limit) - 4, row.limitLabel, frame.ink, 'text-anchor="end" font-size="12"')}`;
}

function lines(row, frame, y) {
  const drawn = row.lines.map(({ values, colour, dashed }) => {
    const points = [...columns(values, frame)].map(
      ([start, , value]) => `${fixed(frame.x(start + 0.5))},${fixed(y(value))}`,
    );
    return `<polyline points="${points.join(" ")}" fill="none" stroke="${colour ?? frame.ink}" stroke-width="2"
      ${dashed ? 'stroke-dasharray="4 3"' : ""}/>`;
  });
  return drawn.join("");
}

function waitingSeries(counts, acks) {
  const waiting = new Float64Array(counts.length);
  let [total, next] = [0, 0];
  for (let step = 0; step < counts.length; step += 1) {
    total += counts[step];
    if (acks[next] === step) [total, next] = [0, next + 1];
    waiting[step] = total;
  }
  return waiting;
}

export function prepared(row, series) {
  return row.kind === "lane" && !row.waiting ? { ...row, waiting: waitingSeries(series[row.series], row.acks) } : row;
}

function laneAt(row, step) {
  const index = countBelow(row.acks, step);
  if (row.acks[index] !== step)
    return row.waiting[step] > 0 ? `${formatCount(row.waiting[step])} waiting` : "nothing waiting";
  return row.delays ? `ack: costs 1, and ${cost(row.delays[index])} for the waiting` : "ack";
}

function bandAt(row, step) {
  const index = countBelow(row.edges, step + 1) - 1;
  if (!(index in row.values)) return null;
  return `steps ${formatCount(row.edges[index])} to ${formatCount(row.edges[index + 1] - 1)}, ${bandWords(row, index)[0]}`;
}

/** For each kind of row: how to draw it, the series that set its scale, and what it says about a step. */
export const KINDS = {
  ...STRIPS,
  bars: {
    draw: bars,
    measured: (row, series) => [series[row.series]],
    at: (row, step, series) => (step in series[row.series] ? formatCount(series[row.series][step]) : null),
  },
  lane: {
    draw: lane,
    measured: (row, series) => (row.bars ? [row.waiting, series[row.series]] : [row.waiting]),
    at: (row, step) => (step < row.waiting.length ? laneAt(row, step) : null),
  },
  bands: { draw: bands, measured: () => [], at: bandAt },
  curve: {
    draw: curve,
    measured: (row) => [row.before],
    at: (row, step) => (step in row.values ? cost(row.values[step]) : null),
  },
  lines: {
    draw: lines,
    measured: (row) => row.lines.map((line) => line.values),
    at: (row, step) =>
      row.lines.flatMap(({ values }) => (step in values ? [cost(values[step])] : [])).join(" against "),
  },
};
