// Prepares the plot's rows for one step: which lanes are large, and what each lane has paid so far.
import { cost, countBelow, formatCount } from "../common/format.js";

const THIN_LANE = { secondary: true, fixed: true, height: 16, note: "", shortNote: "" };
const MAX_COST_MULTIPLE = 3; // the cost bars reach at most this many times OPT's cost

/** Return a lane's cost up to and including a step, split into acks and waiting. */
function costSoFar(row, index) {
  const acks = row.earlierAcks + countBelow(row.acks, index + 1);
  return { acks, waiting: Math.max(0, row.costs[index] - acks) };
}

/** Return a lane's cost bar at a step, with its note and tooltip. Only a what-if has an `outcome`, its final cost. */
function laneResult(row, index) {
  const paid = costSoFar(row, index);
  const parts = `${formatCount(paid.acks)} ${paid.acks === 1 ? "ack" : "acks"} + ${cost(paid.waiting)} for waiting`;
  const details = `Cost so far: ${parts} = ${cost(row.costs[index])}${row.remark ? `, with ${row.remark}` : ""}.`;
  if (!row.outcome) return { cost: paid, details, note: row.remark || parts };
  return {
    cost: paid,
    details: `${details} Its final cost is ${row.outcome}. Dotted lines mark the acks that it no longer sends.`,
    note: `final cost ${row.outcome}`,
    shortNote: row.outcome,
  };
}

/** Return the names of the lanes to draw large: the selected lane, OPT, and the original of a selected what-if. */
const largeLaneNames = (selected) => [selected.name, selected.base, "OPT"];

/** Return `row` as it is drawn at a step. Only the `selected` lane has strips, and `showsKind` may hide those too. */
function rowAtStep(row, index, selected, showsKind) {
  const parentLane = row.of; // set only on a strip, a thin row that explains a lane
  if (parentLane) return { ...row, hidden: parentLane !== selected.name || !showsKind(row.kind) };
  if (row.kind !== "lane") return row;
  if (row.isWithheld) return { ...row, ...THIN_LANE, label: "OPT (hidden)" };
  const lane = { ...row, ...laneResult(row, index), focused: row.name === selected.name };
  if (largeLaneNames(selected).includes(row.name)) return lane;
  return { ...lane, ...THIN_LANE };
}

/**
 * Return the cost that a full bar stands for. The scale covers the last step in `rows`, so the bars grow as the run
 * proceeds. While the future is hidden, the rows end at the current step, and the scale reveals nothing.
 */
function fullBarCost(rows) {
  const lanes = rows.filter((row) => row.costs?.length && !row.hidden);
  const optCost = lanes.find(({ name }) => name === "OPT")?.costs.at(-1) ?? Infinity;
  const largestCost = Math.max(...lanes.map(({ costs }) => costs.at(-1)));
  return Math.max(1, Math.min(largestCost, MAX_COST_MULTIPLE * optCost));
}

/** Return the player's `data` as the plot draws it at the step `index`, with the lane `selected` emphasised. */
export function plotAtStep(data, index, selected, showsKind) {
  const rows = data.rows.map((row) => rowAtStep(row, index, selected, showsKind));
  // While OPT is hidden it has no cost bar, so its lane goes last, and the bars start under their heading.
  rows.sort((a, b) => Boolean(a.isWithheld) - Boolean(b.isWithheld));
  return { ...data, rows, costHeading: "Cost so far", maxCost: fullBarCost(data.rows) };
}
