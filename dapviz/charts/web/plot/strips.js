// The thin rows under a lane: which rule was deciding, and what each decision lost.
import { cost, countBelow } from "../common/format.js";
import { fixed, inView, text } from "./svg.js";

const STRIP_LETTER_WIDTH = 5.9; // pixels, on average
const [MAX_LOSS_WIDTH, LABEL_GAP] = [64, 8]; // px
const MARK_SHAPES = {
  target: (x, height) => `M${x} ${height / 2 - 4.5}l4.5 4.5-4.5 4.5-4.5-4.5Z`,
  "block end": (x, height, pitch) => `M${x + pitch / 2 - 1.5} 0h3V${height}h-3Z`,
};

/** Return the x coordinates of the `steps` in view, or none if they are too dense to tell apart. */
function markPositions(steps, frame) {
  const { from, to } = inView(steps, frame);
  return (to - from) * 12 > frame.width ? [] : steps.slice(from, to).map((step) => frame.x(step + 0.5));
}

/**
 * Return the x at which to write `name` in the band that starts at `left`, or undefined if the name does not fit.
 * The name goes at the band's left end, or else just after a symbol that is in the way. `markXs` locates the symbols.
 */
function placeBandName(name, left, width, markXs) {
  const nameWidth = name.length * STRIP_LETTER_WIDTH + 4;
  if (nameWidth >= width) return undefined;
  const staysInBand = (x) => x + nameWidth < left + width;
  const coversSymbol = (x) => markXs.some((mark) => x - 6 < mark && mark < x + nameWidth + 3);
  const afterSymbols = markXs.filter((mark) => mark > left).map((mark) => mark + 8);
  return [left + 5, ...afterSymbols].find((x) => staysInBand(x) && !coversSymbol(x));
}

/**
 * Draw the strip that shows which of an algorithm's rules is deciding: a coloured band for each stretch of steps, with
 * the rule's name where that fits. Stretch i runs from `edges[i]` to `edges[i + 1]`, and uses the rule `modes[i]`.
 */
export function drawStretches(row, frame) {
  const { from, to, dense } = inView(row.edges, frame);
  const pathByColour = {};
  const markXs = Object.values(row.marks).flatMap((steps) => markPositions(steps, frame));
  let [labels, drawnTo] = ["", -1];
  for (let index = Math.max(0, from - 1); index < Math.min(to, row.modes.length); index += 1) {
    const left = Math.max(0, frame.x(row.edges[index]));
    const right = Math.min(frame.width, frame.x(row.edges[index + 1]));
    if (right <= drawnTo) continue; // a band is at least a pixel wide, so the previous band may cover this stretch
    const gap = dense ? 0 : 2;
    const width = Math.max(1, right - left - gap);
    const [name, colour] = row.names[row.modes[index]];
    pathByColour[colour] ??= "";
    pathByColour[colour] += `M${fixed(left)} 1h${fixed(width)}V${row.height}H${fixed(left)}Z`;
    const nameX = placeBandName(name, left, width, markXs);
    if (nameX) labels += text(nameX, 12.5, name, frame.ink, 'font-size="11"');
    drawnTo = left + width;
  }
  const fills = Object.entries(pathByColour).map(
    ([colour, path]) => `<path d="${path}" fill="${colour}" fill-opacity="0.35"/>`,
  );
  return fills.join("") + labels + drawStretchMarks(row, frame);
}

/** Draw a symbol at each of an algorithm's events in view. An event without a shape of its own gets an asterisk. */
function drawStretchMarks(row, frame) {
  let svg = "";
  for (const [name, steps] of Object.entries(row.marks)) {
    for (const x of markPositions(steps, frame)) {
      const stepWidth = Math.min(frame.pitch, 2 * (frame.width - x - 2)); // keeps the last step's symbol in view
      svg += MARK_SHAPES[name]
        ? `<path d="${MARK_SHAPES[name](x, row.height, stepWidth)}" fill="${frame.ink}"/>`
        : text(x, 13.5, "✱", frame.ink, 'text-anchor="middle" font-size="13"');
    }
  }
  return svg;
}

/** Name the rule that decides at a step, and any marks there. */
export function describeStretch(row, step) {
  const stretch = countBelow(row.edges, step + 1) - 1; // the last stretch that starts at or before the step
  const rule = row.modes[stretch];
  const [name] = row.names[rule] ?? [];
  const includesStep = (sortedSteps) => sortedSteps[countBelow(sortedSteps, step)] === step;
  const marksAtStep = Object.keys(row.marks).filter((mark) => includesStep(row.marks[mark]));
  return name && [name, ...marksAtStep].join(", ");
}

/**
 * Group the costly decisions with indices `from` to `to` into mistakes, each with its steps and the cost that it
 * `lost`. An `early` ack is a mistake of its own. Consecutive steps of waiting too long are one mistake, and get one
 * label.
 */
function groupMistakes(row, from, to) {
  const mistakes = [];
  for (let index = from; index < to; index += 1) {
    const [step, early, lost] = [row.steps[index], row.early[index], row.values[index]];
    const previous = mistakes.at(-1);
    const continuesWaiting = !early && previous?.stop === step && !previous.early;
    if (continuesWaiting) Object.assign(previous, { stop: step + 1, lost: previous.lost + lost });
    else mistakes.push({ start: step, stop: step + 1, early, lost });
  }
  return mistakes;
}

/** Return the possible labels of a mistake that lost the formatted `amount`, from the fullest to the shortest. */
function mistakeWordings({ early, start, stop }, amount) {
  if (early) return [`${amount} too early`, `${amount} early`];
  const waits = stop - start;
  if (waits === 1) return [`${amount} too late`, `${amount} late`];
  // A sum is labelled as a sum, or it would look like one decision that lost more than the costliest.
  return [`${amount} by waiting ${waits} steps too long`, `${amount} in ${waits} waits`, `${amount} late`];
}

/**
 * Label each mistake with the cost that it lost, largest first: inside its band if that is wide enough, or else on
 * whichever side has room. `mistakes` and `ties` have a `left` and a `right` in pixels, which other labels must avoid.
 */
function drawLossLabels(frame, mistakes, ties) {
  const occupiedSpans = [...mistakes, ...ties].map(({ left, right }) => [left, right]);
  const isFree = ([left, right]) =>
    left >= 0 && right <= frame.width && occupiedSpans.every(([from, to]) => to <= left || right <= from);
  let svg = "";
  for (const mistake of mistakes.toSorted((a, b) => b.lost - a.lost)) {
    const { left, right, early } = mistake;
    const amount = cost(mistake.lost);
    const wordings = mistakeWordings(mistake, amount);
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
    occupiedSpans.push(place.span);
    svg += text(place.x, 12.5, place.words, frame.ink, `text-anchor="${place.anchor}" font-size="11"`);
  }
  return svg;
}

/**
 * Draw a labelled band over the steps of each mistake: solid for an early ack, and pale for waiting too long.
 * A tie, where acking and waiting were equally good, gets a box with "=", so that it is not read as part of a mistake.
 */
function drawLossBands(row, frame, from, to) {
  const halfWidth = Math.max(1.5, Math.min(MAX_LOSS_WIDTH / 2, frame.pitch / 2 - 1));
  const withEdges = (mistake) => ({
    ...mistake,
    left: Math.max(0, frame.x(mistake.start + 0.5) - halfWidth),
    right: Math.min(frame.width, frame.x(mistake.stop - 0.5) + halfWidth),
  });
  const box = ({ left, right }, attributes) =>
    `<rect x="${fixed(left)}" y="2" width="${fixed(Math.max(0, right - left))}" height="${row.height - 3}" rx="3" ${attributes}/>`;
  const mistakes = groupMistakes(row, from, to).map(withEdges);
  const ties = markPositions(row.ties, frame).map((x) => ({
    x,
    left: x - Math.min(7, halfWidth),
    right: x + Math.min(7, halfWidth),
  }));
  const drawTie = (tie) =>
    box(tie, `fill="${frame.ink}" opacity="0.1"`) +
    text(tie.x, 13, "=", frame.ink, 'text-anchor="middle" font-size="11" opacity="0.7"');
  const bands = mistakes.map((mistake) =>
    box(mistake, `fill="${row.colour}" fill-opacity="${mistake.early ? 1 : 0.25}"`),
  );
  return bands.join("") + ties.map(drawTie).join("") + drawLossLabels(frame, mistakes, ties);
}

/**
 * Draw costly decisions that are too dense for bands. Each pixel gets a solid bar for its costliest early ack, and a
 * pale bar for its costliest step of waiting too long. `from` and `to` bound the indices in view.
 */
function drawLossBars(row, frame, from, to) {
  const [earlyLossByX, lateLossByX] = [new Map(), new Map()];
  for (let index = from; index < to; index += 1) {
    const lossByX = row.early[index] ? earlyLossByX : lateLossByX;
    const x = Math.round(frame.x(row.steps[index] + 0.5));
    lossByX.set(x, Math.max(lossByX.get(x) ?? 0, row.values[index]));
  }
  // A full bar is a loss of 1, the cost of an ack. The square root keeps a small loss visible.
  const heightOf = (lost) => 2 + (row.height - 4) * Math.sqrt(Math.min(1, lost));
  const path = (lossByX) => [...lossByX].map(([x, lost]) => `M${x - 0.5} 1h1v${fixed(heightOf(lost))}h-1Z`).join("");
  return `<path d="${path(lateLossByX)}" fill="${row.colour}" fill-opacity="0.4"/><path d="${path(earlyLossByX)}" fill="${row.colour}"/>`;
}

/** Draw the strip that shows how much each of an algorithm's decisions cost, compared with the other choice. */
export function drawLosses(row, frame) {
  const { from, to, dense } = inView(row.steps, frame);
  const total = row.values.slice(from, to).reduce((sum, lost) => sum + lost, 0);
  return `<g class="losses" data-total="${total}">${(dense ? drawLossBars : drawLossBands)(row, frame, from, to)}</g>`;
}

/** Return what a step's decision lost, or null if it lost nothing and was not a tie. A tie lost 0. */
export function lossAt(row, step) {
  const index = countBelow(row.steps, step);
  if (row.steps[index] === step) return { lost: row.values[index], early: row.early[index] };
  return row.ties[countBelow(row.ties, step)] === step ? { lost: 0 } : null;
}

/** Return the tooltip's words for what the decision at a step lost, or null if it was the only best choice. */
export function describeLoss(row, step) {
  const loss = lossAt(row, step);
  if (!loss) return null;
  if (!loss.lost) return "nothing, and the other choice was just as good";
  return `${cost(loss.lost)}, too ${loss.early ? "early" : "late"}`;
}
