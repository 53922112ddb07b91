// Helpers that all rows draw with. Rows use fill-opacity, because an element with `opacity` is painted as its own layer.
import { countBelow, escapeHtml } from "../common/format.js";

const MIN_PIXELS_PER_MARK = 5;

/** Round a coordinate to one decimal. This is several times faster than toFixed. */
export const fixed = (value) => Math.round(value * 10) / 10;

/** Return the markup of a text element. `attributes` is added to it unescaped. */
export function text(x, y, content, fill, attributes = "") {
  return `<text x="${fixed(x)}" y="${fixed(y)}" fill="${fill}" ${attributes}>${escapeHtml(content)}</text>`;
}

/** Return the range of indices of the sorted `steps` that are in view, and whether they are too dense to tell apart. */
export function inView(steps, frame) {
  const [from, to] = [countBelow(steps, frame.first), countBelow(steps, frame.last + 1)];
  return { from, to, dense: (to - from) * MIN_PIXELS_PER_MARK > frame.width };
}
