// The player's data without the future. It is taken out, not covered, so that no scale, tooltip or saved picture tells.
import { countBelow } from "../common/format.js";

const stepsUpTo = (steps, last) => steps.slice(0, countBelow(steps, last + 1));

function laneUpTo(row, last) {
  const [waiting, costs] = [row.waiting, row.costs].map((values) => values.slice(0, last + 1));
  const ringed = stepsUpTo(row.ringed ?? [], last);
  const [chain, dropped] = [row.chain, row.dropped].map((steps) => steps && stepsUpTo(steps, last));
  return { ...row, waiting, costs, ringed, chain, dropped, acks: stepsUpTo(row.acks, last), outcome: null };
}

function stretchesUpTo(row, last) {
  const starts = stepsUpTo(row.edges, last);
  const marks = Object.entries(row.marks).map(([name, steps]) => [name, stepsUpTo(steps, last)]);
  const modes = row.modes.slice(0, starts.length);
  return { ...row, edges: [...starts, last + 1], modes, marks: Object.fromEntries(marks) };
}

/** OPT's acks so far depend on what is still to come, and so do the losses. Both go altogether. */
export function withoutFuture(data, last, focus) {
  const rows = data.rows
    .filter(({ kind }) => kind !== "losses")
    .map((row) => {
      if (row.name === "OPT" && focus !== "OPT") return { ...laneUpTo(row, -1), isWithheld: true };
      if (row.kind === "lane") return laneUpTo(row, last);
      return row.kind === "stretches" ? stretchesUpTo(row, last) : row;
    });
  return { ...data, rows, series: { ...data.series, arrivals: data.series.arrivals.slice(0, last + 1) } };
}
