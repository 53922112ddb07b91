// The thin rows under a lane: which rule was deciding, and what each decision lost.
import { cost, countBelow } from "../common/format.js";
import { fixed, inView, text } from "./svg.js";

const STRIP_LETTER_WIDTH = 5.9; // pixels, on average
const [WIDEST_LOSS, LABEL_GAP] = [64, 8]; // px
const MARK_SHAPES = {
  target: (x, height) => `M${x} ${height / 2 - 4.5}l4.5 4.5-4.5 4.5-4.5-4.5Z`,
  "block end": (x, height, pitch) => `M${x + pitch / 2 - 1.5} 0h3V${height}h-3Z`,
};

/** Return the x coordinates of the `steps` in view, or none if they are too dense to tell apart. */
function markPositions(steps, frame) {
  const { from, to } = inView(steps, frame);
  return (to - from) * 12 > frame.width ? [] : steps.slice(from, to).map((step) => frame.x(step + 0.5));
}

/** Draw a coloured band for each stretch in which one rule decides, with the rule's name where that fits. */
export function drawStretches(row, frame) {
  const { from, to, dense } = inView(row.edges, frame);
  const paths = {};
  const marked = Object.values(row.marks).flatMap((steps) => markPositions(steps, frame));
  let [labels, drawnTo] = ["", -1];
  for (let index = Math.max(0, from - 1); index < Math.min(to, row.modes.length); index += 1) {
    const [left, right] = [
      Math.max(0, frame.x(row.edges[index])),
      Math.min(frame.width, frame.x(row.edges[index + 1])),
    ];
    if (right <= drawnTo) continue;
    const width = Math.max(1, right - left - (dense ? 0 : 2));
    const [name, colour] = row.names[row.modes[index]];
    paths[colour] = `${paths[colour] ?? ""}M${fixed(left)} 1h${fixed(width)}V${row.height}H${fixed(left)}Z`;
    // At the left end, or else just after a mark that stands in the way.
    const room = name.length * STRIP_LETTER_WIDTH + 4;
    const fits = (at) => at + room < left + width && !marked.some((x) => at - 6 < x && x < at + room + 3);
    const at = room < width && [left + 5, ...marked.filter((x) => x > left).map((x) => x + 8)].find(fits);
    if (at) labels += text(at, 12.5, name, frame.ink, 'font-size="11"');
    drawnTo = left + width;
  }
  const fills = Object.entries(paths).map(
    ([colour, path]) => `<path d="${path}" fill="${colour}" fill-opacity="0.35"/>`,
  );
  return fills.join("") + labels + drawStretchMarks(row, frame);
}

/** Draw the symbols for targets, block ends and switches. */
function drawStretchMarks(row, frame) {
  let svg = "";
  for (const [name, steps] of Object.entries(row.marks)) {
    for (const x of markPositions(steps, frame)) {
      svg += MARK_SHAPES[name]
        ? `<path d="${MARK_SHAPES[name](x, row.height, Math.min(frame.pitch, 2 * (frame.width - x - 2)))}" fill="${frame.ink}"/>`
        : text(x, 13.5, "✱", frame.ink, 'text-anchor="middle" font-size="13"');
    }
  }
  return svg;
}

/** Name the rule that decides at a step, and any marks there. */
export function describeStretch(row, step) {
  const name = row.names[row.modes[countBelow(row.edges, step + 1) - 1]]?.[0];
  const here = Object.keys(row.marks).filter((mark) => row.marks[mark][countBelow(row.marks[mark], step)] === step);
  return name && [name, ...here].join(", ");
}

/** Group the losing steps into mistakes. Consecutive waits that lose are one mistake, and get one label. */
function groupMistakes(row, from, to) {
  const found = [];
  for (let index = from; index < to; index += 1) {
    const [step, early, last] = [row.steps[index], row.early[index], found.at(-1)];
    if (last && !early && !last.early && last.stop === step)
      Object.assign(last, { stop: step + 1, lost: last.lost + row.values[index] });
    else found.push({ start: step, stop: step + 1, early, lost: row.values[index] });
  }
  return found;
}

/** Label the mistakes, largest first: inside a band that is wide enough, or else on whichever side has room. */
function lossLabels(frame, all, ties) {
  const taken = [...all, ...ties].map(({ left, right }) => [left, right]);
  const isFree = ([left, right]) =>
    left >= 0 && right <= frame.width && taken.every(([a, b]) => b <= left || right <= a);
  let svg = "";
  for (const { left, right, lost, early, start, stop } of all.toSorted((a, b) => b.lost - a.lost)) {
    const [amount, waits] = [cost(lost), stop - start];
    // A sum is labelled as a sum, or it would look like one decision that lost more than the costliest.
    const late =
      waits > 1
        ? [`${amount} by waiting ${waits} steps too long`, `${amount} in ${waits} waits`]
        : [`${amount} too late`];
    const wordings = early ? [`${amount} too early`, `${amount} early`] : [...late, `${amount} late`];
    const inside = [...wordings, amount].find(({ length }) => length * STRIP_LETTER_WIDTH + 2 < right - left);
    if (inside) {
      svg += text((left + right) / 2, 12.5, inside, early ? "white" : frame.ink, 'text-anchor="middle" font-size="11"');
      continue;
    }
    // Beside a band, a number needs its word to show which neighbouring band it belongs to.
    const places = wordings.flatMap((words) => [
      { words, x: right + 3, anchor: "start", span: [right, right + LABEL_GAP + words.length * STRIP_LETTER_WIDTH] },
      { words, x: left - 3, anchor: "end", span: [left - LABEL_GAP - words.length * STRIP_LETTER_WIDTH, left] },
    ]);
    const place = places.find(({ span }) => isFree(span));
    if (!place) continue;
    taken.push(place.span);
    svg += text(place.x, 12.5, place.words, frame.ink, `text-anchor="${place.anchor}" font-size="11"`);
  }
  return svg;
}

/** Draw a band over the steps of each mistake. A tie gets a box of its own, so that it is not read as part of a sum. */
function lossBands(row, frame, from, to) {
  const half = Math.max(1.5, Math.min(WIDEST_LOSS / 2, frame.pitch / 2 - 1));
  const placed = (each) => ({
    ...each,
    left: Math.max(0, frame.x(each.start + 0.5) - half),
    right: Math.min(frame.width, frame.x(each.stop - 0.5) + half),
  });
  const box = ({ left, right }, look) =>
    `<rect x="${fixed(left)}" y="2" width="${fixed(Math.max(0, right - left))}" height="${row.height - 3}" rx="3" ${look}/>`;
  const all = groupMistakes(row, from, to).map(placed);
  const ties = markPositions(row.ties, frame).map((x) => ({
    x,
    left: x - Math.min(7, half),
    right: x + Math.min(7, half),
  }));
  const tie = (each) =>
    box(each, `fill="${frame.ink}" opacity="0.1"`) +
    text(each.x, 13, "=", frame.ink, 'text-anchor="middle" font-size="11" opacity="0.7"');
  const bands = all.map((each) => box(each, `fill="${row.colour}" fill-opacity="${each.early ? 1 : 0.25}"`));
  return bands.join("") + ties.map(tie).join("") + lossLabels(frame, all, ties);
}

/** Draw dense losses as one bar for each pixel and kind of mistake, as tall as the largest loss there. */
function lossBars(row, frame, from, to) {
  const tallest = new Map();
  for (let index = from; index < to; index += 1) {
    const key = 2 * Math.round(frame.x(row.steps[index] + 0.5)) + row.early[index];
    tallest.set(key, Math.max(tallest.get(key) ?? 0, row.values[index]));
  }
  const bars = ["", ""];
  for (const [key, lost] of tallest) {
    // A full bar is an ack's worth; the root keeps a small loss visible.
    const height = 2 + (row.height - 4) * Math.sqrt(Math.min(1, lost));
    bars[key & 1] += `M${(key >> 1) - 0.5} 1h1v${fixed(height)}h-1Z`;
  }
  return `<path d="${bars[0]}" fill="${row.colour}" fill-opacity="0.4"/><path d="${bars[1]}" fill="${row.colour}"/>`;
}

export function drawLosses(row, frame) {
  const { from, to, dense } = inView(row.steps, frame);
  const total = row.values.slice(from, to).reduce((sum, lost) => sum + lost, 0);
  return `<g class="losses" data-total="${total}">${(dense ? lossBars : lossBands)(row, frame, from, to)}</g>`;
}

/** Return what a step's decision lost, or null if it lost nothing and was not a tie. A tie lost 0. */
export function lossAt(row, step) {
  const index = countBelow(row.steps, step);
  if (row.steps[index] === step) return { lost: row.values[index], early: row.early[index] };
  return row.ties[countBelow(row.ties, step)] === step ? { lost: 0 } : null;
}

export function describeLoss(row, step) {
  const found = lossAt(row, step);
  if (!found?.lost) return found && "nothing, and the other choice was just as good";
  return `${cost(found.lost)}, too ${found.early ? "early" : "late"}`;
}
