// A row of consecutive intervals, such as η's partition or the stable intervals, drawn as thin brackets.
import { cost, countBelow, formatCount } from "../common/format.js";
import { fixed, inView, text } from "./svg.js";
import { textWidth } from "./typography.js";

const TICK_LENGTH = 6; // of a bracket's two ends
const BRACKET_GAP = 2.5; // between a bracket and the edge of its interval

/**
 * Return the possible labels of an interval's bracket, from the fullest to the shortest. A label is the interval's own
 * `words` or else its value. The label of a flagged interval adds the warning `row.flag`, or is only that warning.
 */
function bracketTexts(row, index) {
  const isFlagged = row.flagged.includes(index);
  if (row.words) return [row.words[index], isFlagged ? "!" : "✓"];
  const value = cost(row.values[index]);
  if (isFlagged) {
    if (row.hideFlagged) return [row.flag, "!"];
    return [`${row.symbol} ${value}, ${row.flag}`, `${value}, ${row.flag}`, `${value}!`];
  }
  if (!row.isSum) return [`${row.symbol} ${value}`, value];
  // Read along the row, the labels form a sum: "1.20", "+ 0.40", "+ 2.00".
  return [index === 0 ? value : `+ ${value}`, value];
}

/** Return the left and right x of an interval's bracket. An end that is out of view is put just outside the row. */
export function bracketSpan(row, index, frame) {
  const gap = Math.min(BRACKET_GAP, frame.pitch / 4);
  return [
    Math.max(-2, frame.x(row.edges[index]) + gap),
    Math.min(frame.width + 2, frame.x(row.edges[index + 1]) - gap),
  ];
}

/**
 * Draw a labelled bracket for each interval in view, opening towards the series that the intervals divide.
 * A flagged interval, which has a warning, is dashed. If the intervals are too dense, draw one notice instead.
 */
export function drawBrackets(row, frame) {
  const { from, to, dense } = inView(row.edges, frame);
  const [lineY, tick] = row.opensDown ? [row.height - TICK_LENGTH - 1, TICK_LENGTH] : [TICK_LENGTH + 1, -TICK_LENGTH];
  const baseline = row.opensDown ? lineY - 5 : lineY + 14;
  const colour = frame.textColour(row.colour);
  const bracket = (left, right, attributes) =>
    `<path d="M${fixed(left)} ${lineY + tick}V${lineY}H${fixed(right)}v${tick}" fill="none" stroke="${row.colour}" ${attributes}/>`;
  if (dense) {
    const notice = `${formatCount(to - from)} intervals here: zoom in to see them`;
    const attributes = 'text-anchor="middle" font-size="12"';
    return (
      bracket(1, frame.width - 1, 'stroke-dasharray="2 2"') +
      text(frame.width / 2, baseline, notice, colour, attributes)
    );
  }

  let svg = "";
  for (let index = Math.max(0, from - 1); index < Math.min(to, row.edges.length - 1); index += 1) {
    const [left, right] = bracketSpan(row, index, frame);
    const [isFlagged, isSelected] = [row.flagged.includes(index), row.selected === index];
    svg += bracket(
      left,
      right,
      `stroke-width="${isSelected ? 3.2 : 1.5}" ${isFlagged ? 'stroke-dasharray="4 3"' : ""}`,
    );
    if (row.valuesOnDemand && !isFlagged) continue;
    const weight = isSelected ? 700 : 400;
    const label = bracketTexts(row, index).find((version) => textWidth(version, frame.font(13, weight)) < right - left);
    const attributes = `text-anchor="middle" font-size="13" font-weight="${weight}"`;
    if (label) svg += text((left + right) / 2, baseline, label, colour, attributes);
  }
  return svg;
}

/** Return the index of the interval that contains `step`, or null if there is none. */
export function intervalAt(row, step) {
  const index = countBelow(row.edges, step + 1) - 1;
  return index in row.values ? index : null;
}

/** Return the range of an interval in words, such as "steps 3 to 7". */
export function intervalRange(row, index, origin = 0) {
  const [first, last] = [row.edges[index] + origin, row.edges[index + 1] - 1 + origin];
  return first === last ? `step ${formatCount(first)}` : `steps ${formatCount(first)} to ${formatCount(last)}`;
}

export function describeInterval(row, step) {
  const index = intervalAt(row, step);
  return index === null ? null : `${intervalRange(row, index)}, ${bracketTexts({ ...row, isSum: false }, index)[0]}`;
}

/** Fill the row's explanation in with the numbers of one interval. Python supplies the sentences and the numbers. */
export function explainInterval(row, index) {
  const { template, flaggedTemplate, numbers } = row.explanation;
  const sentences = row.flagged.includes(index) ? flaggedTemplate : template;
  return sentences.replace(/\{(\w+)\}/g, (_, name) => cost(numbers[name][index]));
}
