// The thin rows under a lane: which rule was deciding, and what each decision lost.
import { cost, countBelow } from "../common/format.js";
import { fixed, inView, text } from "./svg.js";

const LETTER = 5.9; // px, at the strips' size of type
const SHAPES = {
  target: (x, height) => `M${x} ${height / 2 - 4.5}l4.5 4.5-4.5 4.5-4.5-4.5Z`,
  "block end": (x, height, pitch) => `M${x + pitch / 2 - 1.5} 0h3V${height}h-3Z`,
};

/** None, where they are too many to tell apart. */
function placesOf(steps, frame) {
  const { from, to } = inView(steps, frame);
  return (to - from) * 12 > frame.width ? [] : steps.slice(from, to).map((step) => frame.x(step + 0.5));
}

function stretches(row, frame) {
  const { from, to, dense } = inView(row.edges, frame);
  const paths = {};
  const marked = Object.values(row.marks).flatMap((steps) => placesOf(steps, frame));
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
    const room = name.length * LETTER + 4;
    const fits = (at) => at + room < left + width && !marked.some((x) => at - 6 < x && x < at + room + 3);
    const at = room < width && [left + 5, ...marked.filter((x) => x > left).map((x) => x + 8)].find(fits);
    if (at) labels += text(at, 12.5, name, frame.ink, 'font-size="11"');
    drawnTo = left + width;
  }
  const fills = Object.entries(paths).map(
    ([colour, path]) => `<path d="${path}" fill="${colour}" fill-opacity="0.45"/>`,
  );
  return fills.join("") + labels + marks(row, frame);
}

function marks(row, frame) {
  let svg = "";
  for (const [name, steps] of Object.entries(row.marks)) {
    for (const x of placesOf(steps, frame)) {
      svg += SHAPES[name]
        ? `<path d="${SHAPES[name](x, row.height, Math.min(frame.pitch, 2 * (frame.width - x - 2)))}" fill="${frame.ink}"/>`
        : text(x, 13.5, "✱", frame.ink, 'text-anchor="middle" font-size="13"');
    }
  }
  return svg;
}

function stretchAt(row, step) {
  const name = row.names[row.modes[countBelow(row.edges, step + 1) - 1]]?.[0];
  const here = Object.keys(row.marks).filter((mark) => row.marks[mark][countBelow(row.marks[mark], step)] === step);
  return name && [name, ...here].join(", ");
}

/** Waits that lose one after another are one mistake, and get one label. */
function mistakes(row, from, to) {
  const found = [];
  for (let index = from; index < to; index += 1) {
    const [step, early, last] = [row.steps[index], row.early[index], found.at(-1)];
    if (last && !early && !last.early && last.stop === step)
      Object.assign(last, { stop: step + 1, lost: last.lost + row.values[index] });
    else found.push({ start: step, stop: step + 1, early, lost: row.values[index] });
  }
  return found;
}

/** The largest mistakes are labelled first, each on whichever side has room. */
function lossLabels(row, frame, all, half) {
  const reach = ({ start, stop }) => [frame.x(start + 0.5) - half, frame.x(stop - 0.5) + half];
  const { from, to } = inView(row.ties, frame);
  const taken = [...all.map(reach), ...row.ties.slice(from, to).map((start) => reach({ start, stop: start + 1 }))];
  const isFree = ([left, right]) =>
    left >= 0 && right <= frame.width && taken.every(([a, b]) => b <= left || right <= a);
  let svg = "";
  for (const mistake of all.toSorted((a, b) => b.lost - a.lost)) {
    const [[left, right], amount, when] = [reach(mistake), cost(mistake.lost), mistake.early ? "early" : "late"];
    const waits = mistake.stop - mistake.start;
    // A sum says so, or it would read as one decision that lost more than the costliest.
    const wordings =
      waits > 1
        ? [`${amount} in ${waits} waits`, `Σ ${amount}`]
        : [`${amount} too ${when}`, `${amount} ${when}`, amount];
    const places = wordings.flatMap((words) => [
      { words, span: [right + 2, right + 4 + words.length * LETTER] },
      { words, span: [left - 2 - words.length * LETTER, left - 2] },
    ]);
    const place = places.find(({ span }) => isFree(span));
    if (!place) continue;
    taken.push(place.span);
    svg += text(place.span[0] + 1, 12.5, place.words, frame.ink, 'font-size="11"');
  }
  return svg;
}

function losses(row, frame) {
  const { from, to, dense } = inView(row.steps, frame);
  const half = Math.max(0.5, Math.min(5, frame.pitch * 0.4));
  const tallest = new Map(); // for each pixel and kind
  for (let index = from; index < to; index += 1) {
    const key = 2 * Math.round(frame.x(row.steps[index] + 0.5)) + row.early[index];
    tallest.set(key, Math.max(tallest.get(key) ?? 0, row.values[index]));
  }
  const bars = ["", ""];
  for (const [key, lost] of tallest) {
    // A full bar is an ack's worth; the root keeps a small loss visible.
    const height = 2 + (row.height - 4) * Math.sqrt(Math.min(1, lost));
    bars[key & 1] += `M${fixed((key >> 1) - half)} 1h${fixed(2 * half)}v${fixed(height)}h${fixed(-2 * half)}Z`;
  }
  const total = row.values.slice(from, to).reduce((sum, lost) => sum + lost, 0);
  return `<g class="losses" data-total="${total}">
    <path d="${bars[0]}" fill="${row.colour}" fill-opacity="0.25" stroke="${row.colour}" stroke-width="${dense ? 0.4 : 1}"/>
    <path d="${bars[1]}" fill="${row.colour}"/>
    ${placesOf(row.ties, frame)
      .map((x) => text(x, 12.5, "=", frame.ink, 'text-anchor="middle" font-size="13"'))
      .join("")}
    ${dense ? "" : lossLabels(row, frame, mistakes(row, from, to), half)}</g>`;
}

/** What a step's decision lost, or null. A tie lost 0. */
export function lossAt(row, step) {
  const index = countBelow(row.steps, step);
  if (row.steps[index] === step) return { lost: row.values[index], early: row.early[index] };
  return row.ties[countBelow(row.ties, step)] === step ? { lost: 0 } : null;
}

function lossWords(row, step) {
  const found = lossAt(row, step);
  if (!found?.lost) return found && "nothing, and the other choice was just as good";
  return `${cost(found.lost)}, too ${found.early ? "early" : "late"}`;
}

export const STRIPS = {
  stretches: { draw: stretches, measured: () => [], at: stretchAt },
  losses: { draw: losses, measured: () => [], at: lossWords },
};
