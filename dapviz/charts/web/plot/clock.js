// Clock times for the axis. A clock has the time of step 0 and the length of a step, in seconds, and may be `dated`.
import { formatCount } from "../common/format.js";

const DAY = 86_400;
const ROUND_SECONDS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 43_200, DAY, 2 * DAY, 7 * DAY];

/** Format the day of a time: as a date, or as "day 3" if the date is unknown. */
function dayOf(seconds, dated, extraFormatOptions = {}) {
  if (!dated) return `day ${formatCount(Math.floor(seconds / DAY) + 1)}`;
  return new Date(seconds * 1000).toLocaleDateString("en-GB", {
    day: "numeric",
    month: "short",
    timeZone: "UTC",
    ...extraFormatOptions,
  });
}

/** Format a time of day, with seconds or milliseconds only if `finest`, in seconds, needs them. */
function timeOfDay(seconds, finest) {
  const time = new Date(Math.round(seconds * 1000)).toISOString().split("T")[1];
  if (finest < 1) return time.slice(0, "hh:mm:ss.sss".length);
  return time.slice(0, (finest < 60 ? "hh:mm:ss" : "hh:mm").length);
}

/** Format the date and time of the step `at`. */
export function clockAt({ start, step, dated }, at) {
  const seconds = start + at * step;
  const day = dated ? `${dayOf(seconds, true, { weekday: "short", year: "numeric" })} ` : "";
  return day + timeOfDay(seconds, step);
}

/** Return the shortest round duration in seconds, such as 0.2, 30 or 3600, that is at least `minSeconds`. */
function roundDurationUp(minSeconds) {
  let candidates = ROUND_SECONDS;
  if (minSeconds < 1) {
    const powerOfTen = 10 ** Math.floor(Math.log10(minSeconds));
    candidates = [1, 2, 5, 10].map((multiplier) => multiplier * powerOfTen);
  }
  const wholeDays = Math.ceil(minSeconds / DAY) * DAY; // for a duration beyond the longest candidate
  return candidates.find((candidate) => candidate >= minSeconds) ?? wholeDays;
}

/**
 * Return [step, label] for the round clock times from step `first` to `last`, at least `minStepsApart` apart.
 * Step 0 is at `start` seconds, and `dated` says whether that is a real date. Midnight is labelled with its day.
 */
export function clockTicks({ start, step: stepSeconds, dated }, first, last, minStepsApart) {
  const gap = roundDurationUp(Math.max(0.001, minStepsApart * stepSeconds, stepSeconds)); // seconds between ticks
  const [firstTime, lastTime] = [start + first * stepSeconds, start + last * stepSeconds];
  const ticks = [];
  for (let count = Math.ceil(firstTime / gap); count * gap <= lastTime; count += 1) {
    const seconds = count * gap;
    const isMidnight = seconds % DAY === 0 && (dated || seconds > 0);
    ticks.push([(seconds - start) / stepSeconds, isMidnight ? dayOf(seconds, dated) : timeOfDay(seconds, gap)]);
  }
  return ticks;
}
