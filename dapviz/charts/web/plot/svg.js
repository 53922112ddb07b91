// What every kind of row draws with. Rows use fill-opacity, since each element with an opacity is painted as a layer.
import { countBelow, escapeHtml } from "../common/format.js";

export const fixed = (value) => Math.round(value * 10) / 10; // several times faster than toFixed

export function text(x, y, words, fill, more = "") {
  return `<text x="${fixed(x)}" y="${fixed(y)}" fill="${fill}" ${more}>${escapeHtml(words)}</text>`;
}

/** The indices of the rising `steps` that are in view, and whether they are too many to tell apart. */
export function inView(steps, frame) {
  const [from, to] = [countBelow(steps, frame.first), countBelow(steps, frame.last + 1)];
  return { from, to, dense: (to - from) * 5 > frame.width };
}
