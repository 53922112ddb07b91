// Removes the future from the player's data. Merely covering it would let scales, tooltips and saved pictures reveal it.
import { countBelow } from "../common/format.js";

/** Return those of the sorted `steps` that are not after `lastStep`. */
const stepsUpTo = (steps, lastStep) => steps.slice(0, countBelow(steps, lastStep + 1));

/** Return a copy of a lane's row that ends at `lastStep`, and says nothing about how a what-if turns out. */
function truncateLane(row, lastStep) {
  return {
    ...row,
    waiting: row.waiting.slice(0, lastStep + 1),
    costs: row.costs.slice(0, lastStep + 1),
    acks: stepsUpTo(row.acks, lastStep),
    ringed: stepsUpTo(row.ringed ?? [], lastStep),
    chain: row.chain && stepsUpTo(row.chain, lastStep),
    dropped: row.dropped && stepsUpTo(row.dropped, lastStep),
    outcome: null,
    effects: null,
  };
}

/** Return a copy of the strip that shows which rule was deciding, cut off after `lastStep`. */
function truncateStretches(row, lastStep) {
  const starts = stepsUpTo(row.edges, lastStep);
  const marks = Object.entries(row.marks).map(([name, steps]) => [name, stepsUpTo(steps, lastStep)]);
  const modes = row.modes.slice(0, starts.length);
  return { ...row, edges: [...starts, lastStep + 1], modes, marks: Object.fromEntries(marks) };
}

/**
 * Return the player's data with everything after `lastStep` removed.
 * Even the past losses and OPT's past acks depend on the future. So the losses are removed entirely, and OPT's lane is
 * emptied unless it is the selected lane.
 */
export function withoutFuture(data, lastStep, selectedLane) {
  const truncateRow = (row) => {
    if (row.name === "OPT" && selectedLane !== "OPT") return { ...truncateLane(row, -1), isWithheld: true };
    if (row.kind === "lane") return truncateLane(row, lastStep);
    if (row.kind === "stretches") return truncateStretches(row, lastStep);
    return row;
  };
  const rows = data.rows.filter(({ kind }) => kind !== "losses").map(truncateRow);
  return { ...data, rows, series: { ...data.series, arrivals: data.series.arrivals.slice(0, lastStep + 1) } };
}
