// Clock times for the axis. A clock has the time of step 0 and the length of a step, in seconds, and may be `dated`.
import { formatCount } from "../common/format.js";

const DAY = 86_400;
const ROUND_SECONDS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 43_200, DAY, 2 * DAY, 7 * DAY];

/** Format the day of a time: as a date, or as "day 3" if the date is unknown. */
function dayOf(seconds, dated, more = {}) {
  if (!dated) return `day ${formatCount(Math.floor(seconds / DAY) + 1)}`;
  return new Date(seconds * 1000).toLocaleDateString("en-GB", {
    day: "numeric",
    month: "short",
    timeZone: "UTC",
    ...more,
  });
}

/** Format a time of day, with seconds or milliseconds only if `finest`, in seconds, needs them. */
function timeOfDay(seconds, finest) {
  const time = new Date(Math.round(seconds * 1000)).toISOString().split("T")[1];
  return time.slice(0, finest < 1 ? 12 : finest < 60 ? 8 : 5);
}

/** Format the date and time of the step `at`. */
export function clockAt({ start, step, dated }, at) {
  const seconds = start + at * step;
  const day = dated ? `${dayOf(seconds, true, { weekday: "short", year: "numeric" })} ` : "";
  return day + timeOfDay(seconds, step);
}

/** Return [step, label] for the round times from step `first` to `last`, at least `apart` steps from each other. */
export function clockTicks({ start, step, dated }, first, last, apart) {
  const least = Math.max(0.001, apart * step, step);
  const fine = [1, 2, 5, 10].map((lead) => lead * 10 ** Math.floor(Math.log10(least)));
  const every = (least < 1 ? fine : ROUND_SECONDS).find((width) => width >= least) ?? Math.ceil(least / DAY) * DAY;
  const ticks = [];
  for (let count = Math.ceil((start + first * step) / every); count * every <= start + last * step; count += 1) {
    const seconds = count * every;
    const isMidnight = seconds % DAY === 0 && (dated || seconds > 0);
    ticks.push([(seconds - start) / step, isMidnight ? dayOf(seconds, dated) : timeOfDay(seconds, every)]);
  }
  return ticks;
}
