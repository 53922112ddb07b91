// SVG paths for a series. Step t spans x(t) to x(t + 1), and `y(value)` is the vertical position of a value.
// Only the steps in view are drawn, and no finer than a pixel, so a long input costs no more than a short one.
import { fixed } from "./svg.js";

const MAX_BAR_WIDTH = 40;
const MIN_BAR_HEIGHT = 1.5; // so that a small count stays visible beside large ones
const MIN_PITCH_FOR_GAPS = 4; // narrower bars touch, and are quicker to paint as one shape

/** Yield [first step, last step + 1, largest value] for each step in view, or for each pixel if steps are finer. */
export function* visibleColumns(values, frame) {
  const stride = Math.max(1, Math.floor(1 / frame.pitch));
  const end = Math.min(values.length, frame.last + 1);
  for (let start = Math.max(0, frame.first - 1); start < end; start += stride) {
    const stop = Math.min(end, start + stride);
    let largest = 0;
    for (let step = start; step < stop; step += 1) largest = Math.max(largest, values[step]);
    yield [start, stop, largest];
  }
}

/**
 * Return an SVG path that outlines the values in view as a staircase, moved to the right by `shift` steps.
 * `frame.x` and `y` convert steps and values to pixels. A run of equal values becomes one horizontal segment.
 */
export function stairsPath(values, frame, y, shift) {
  let [path, level, end] = ["", null, 0];
  for (const [start, stop, value] of visibleColumns(values, frame)) {
    end = stop;
    if (value === level) continue;
    const x = fixed(frame.x(start + shift));
    if (path) path += `H${x}`;
    else path = `M${x} ${y(0)}`; // start on the baseline
    path += `V${fixed(y(value))}`;
    level = value;
  }
  if (!path) return "";
  return `${path}H${fixed(frame.x(end + shift))}V${y(0)}`; // end on the baseline
}

/** Return a path with a bar for each positive value. `gapShare` is the share of a step left free on each side. */
export function barsPath(values, frame, y, gapShare = 0.13) {
  const direction = y(1) > y(0) ? 1 : -1; // mirrored bars grow downwards
  const barHeight = (value) => (value > 0 ? Math.max(MIN_BAR_HEIGHT, Math.abs(y(value) - y(0))) : 0);
  const barEnd = (value) => y(0) + direction * barHeight(value);
  // Bars that are too narrow for gaps touch each other, and are drawn as one shape.
  if (frame.pitch < MIN_PITCH_FOR_GAPS) return stairsPath(values, frame, barEnd, 0);
  const gap = Math.max(frame.pitch * gapShare, (frame.pitch - MAX_BAR_WIDTH) / 2);
  let path = "";
  for (const [start, stop, value] of visibleColumns(values, frame)) {
    if (value <= 0) continue;
    path += `M${fixed(frame.x(start) + gap)} ${y(0)}V${fixed(barEnd(value))}H${fixed(frame.x(stop) - gap)}V${y(0)}Z`;
  }
  return path;
}
