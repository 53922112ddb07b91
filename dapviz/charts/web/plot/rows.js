// The kinds of row that a timeline can have, and how the two simplest kinds, curves and lines, are drawn.
import { cost, formatCount } from "../common/format.js";
import { drawSeriesBars } from "./bars.js";
import { describeInterval, drawBrackets } from "./brackets.js";
import { describeLaneStep, drawLane, waitingSeries } from "./lanes.js";
import { stairsPath, visibleColumns } from "./paths.js";
import { describeLoss, describeStretch, drawLosses, drawStretches } from "./strips.js";
import { fixed, text } from "./svg.js";

/** Draw a value for each step, with its earlier values dotted and its limit as a dashed line. */
function drawCurveRow(row, frame, y) {
  return `<path d="${stairsPath(row.before, frame, y, 0)}" fill="none" stroke="${frame.ink}" stroke-opacity="0.55" stroke-dasharray="2 2"/>
    <path d="${stairsPath(row.values, frame, y, 0)}" fill="${row.colour}" fill-opacity="0.25" stroke="${row.colour}" stroke-width="1.5"/>
    <path d="M0 ${fixed(y(row.limit))}H${frame.width}" stroke="${frame.ink}" stroke-dasharray="7 4"/>
    ${text(frame.width - 2, y(row.limit) - 4, row.limitLabel, frame.ink, 'text-anchor="end" font-size="12"')}`;
}

function drawLines(row, frame, y) {
  const drawLine = ({ values, colour, dashed }) => {
    const toPoint = ([step, , value]) => `${fixed(frame.x(step + 0.5))},${fixed(y(value))}`;
    const points = [...visibleColumns(values, frame)].map(toPoint).join(" ");
    return `<polyline points="${points}" fill="none" stroke="${colour ?? frame.ink}" stroke-width="2" ${dashed ? 'stroke-dasharray="4 3"' : ""}/>`;
  };
  return row.lines.map(drawLine).join("");
}

const noValues = () => [];

/** For each kind of row: how to draw it, which series its scale must cover, and what its tooltip says about a step. */
export const KINDS = {
  bars: {
    draw: drawSeriesBars,
    scaledValues: (row, series) => [series[row.series]],
    describe: (row, step, series) => (step in series[row.series] ? formatCount(series[row.series][step]) : null),
  },
  lane: {
    draw: drawLane,
    scaledValues: (row, series) => (row.bars ? [row.waiting, series[row.series]] : [row.waiting]),
    describe: describeLaneStep,
  },
  bands: { draw: drawBrackets, scaledValues: noValues, describe: describeInterval },
  stretches: { draw: drawStretches, scaledValues: noValues, describe: describeStretch },
  losses: { draw: drawLosses, scaledValues: noValues, describe: describeLoss },
  curve: {
    draw: drawCurveRow,
    scaledValues: (row) => [row.before],
    describe: (row, step) => (step in row.values ? cost(row.values[step]) : null),
  },
  lines: {
    draw: drawLines,
    scaledValues: (row) => row.lines.map((line) => line.values),
    describe: (row, step) =>
      row.lines.flatMap(({ values }) => (step in values ? [cost(values[step])] : [])).join(" against "),
  },
};

/**
 * Return copies of Python's rows with the derived properties that drawing needs: each lane's waiting requests, the
 * direction of each row of brackets, and the mirroring of the prediction (the row with a `differenceColour`).
 */
export function prepareRows(rows, series) {
  const prepared = rows.map((row) => ({ ...row, naturalHeight: row.height }));
  for (const [index, row] of prepared.entries()) {
    const previous = prepared[index - 1];
    if (row.kind === "lane") row.waiting ??= waitingSeries(series[row.series], row.acks);
    if (row.kind === "bands") row.opensDown = !previous;
    if (row.differenceColour && previous?.kind === "bars") mirror(row, previous, series);
  }
  return prepared;
}

/** Hang the prediction's row under the arrivals' row, and have both mark where they differ. */
function mirror(prediction, arrivals, series) {
  prediction.mirrored = true;
  // Without any prediction, marking every request as a difference would say nothing.
  if (!series[prediction.series].some((count) => count > 0)) return;
  prediction.comparedWith = arrivals.series;
  Object.assign(arrivals, { comparedWith: prediction.series, differenceColour: prediction.differenceColour });
  if (prediction.note && prediction.mirroredNote) prediction.note = prediction.mirroredNote;
}
