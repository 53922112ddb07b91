// What a reader's own acks cost. There are too many ways to place them to work them all out beforehand.
import { cost, plain } from "../common/format.js";

/** An empty ack is not sent, and whatever waits at the last step gets the closing ack. */
export function ownLane({ row, d, opt }, arrivals, wanted) {
  const [acks, delays] = [[], []];
  let [waiting, waited] = [0, 0];
  for (const [step, count] of arrivals.entries()) {
    [waited, waiting] = [waited + waiting, waiting + count];
    if (waiting > 0 && (wanted.includes(step) || step === arrivals.length - 1)) {
      acks.push(step);
      delays.push(waited / d);
      [waiting, waited] = [0, 0];
    }
  }
  const delay = delays.reduce((sum, each) => sum + each, 0);
  const [total, ratio] = [cost(acks.length + delay), cost(opt > 0 ? (acks.length + delay) / opt : 1)];
  const sent = `${plain(acks.length)} ${acks.length === 1 ? "ack" : "acks"}`;
  const note = `${sent} + ${cost(delay)} for waiting = ${total}`;
  return { ...row, acks, delays, note, shortNote: `cost ${total}`, headline: [ratio, "times OPT"] };
}
