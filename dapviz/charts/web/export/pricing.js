// Adds up the cost of a reader's own acks and what-ifs. Precomputing those costs would make the file too large.
import { cost, formatCount } from "../common/format.js";

/**
 * Return the `acks` that are really sent for the `chosenSteps`, and the delay cost of each ack's batch (`delays`).
 * An ack with no waiting requests is not sent, and any requests that wait at the last step get the closing ack.
 */
function simulateAcks(arrivals, chosenSteps, d) {
  const acks = [];
  const delays = [];
  let waiting = 0;
  let stepsWaited = 0; // summed over the waiting requests
  for (const [step, count] of arrivals.entries()) {
    stepsWaited += waiting;
    waiting += count;
    const isLastStep = step === arrivals.length - 1;
    if (waiting > 0 && (chosenSteps.includes(step) || isLastStep)) {
      acks.push(step);
      delays.push(stepsWaited / d);
      waiting = 0;
      stepsWaited = 0;
    }
  }
  return { acks, delays };
}

/** Return the cost up to each step. `isAck` has a 0 or 1 for each step, and `waiting` the requests left after it. */
export function runningCosts(isAck, waiting, d) {
  let total = 0;
  return isAck.map((ack, step) => {
    total += ack + (waiting[step - 1] ?? 0) / d;
    return total;
  });
}

/** Return the timeline row for a reader who acks at `chosenSteps`. `row` is the empty lane, and `opt` is OPT's cost. */
export function buildOwnLane({ row, d, opt }, arrivals, chosenSteps) {
  const { acks, delays } = simulateAcks(arrivals, chosenSteps, d);
  const delayCost = delays.reduce((sum, delay) => sum + delay, 0);
  const totalCost = acks.length + delayCost;
  const ratio = opt > 0 ? totalCost / opt : 1;
  const ackCount = `${formatCount(acks.length)} ${acks.length === 1 ? "ack" : "acks"}`;
  const note = `${ackCount} + ${cost(delayCost)} for waiting`;
  const result = { cost: { acks: acks.length, waiting: delayCost }, headline: [cost(ratio), ""] };
  return { ...row, acks, delays, note, details: `${note} = ${cost(totalCost)}`, ...result };
}
