// Numbers and text as people read them.

const INFINITE = 1e308; // JSON has no infinity, so the server sends this
const SMALL_COST = 0.095;

const numberFormats = new Map();

/** As `toLocaleString`, which builds its formatter anew each time and so slows every redraw. */
function inEnglish(value, options) {
  const key = JSON.stringify(options);
  if (!numberFormats.has(key)) numberFormats.set(key, new Intl.NumberFormat("en-US", options));
  return numberFormats.get(key).format(value);
}

export function escaped(text) {
  return String(text).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** A count or a step: whole if it is, and short if it is not. */
export function plain(value) {
  if (value >= INFINITE) return "∞";
  if (Math.abs(value) >= 1e12) return value.toExponential(2);
  const precision = Math.abs(value) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return inEnglish(value, precision);
}

export function compact(value) {
  if (value < 1000) return String(Number(value.toPrecision(3)));
  return value < 1e15 ? inEnglish(value, { notation: "compact" }) : value.toExponential(0);
}

/** As `in_acks` in wording.py, which a test holds it to. */
export function cost(value, digits = 2) {
  if (value >= INFINITE) return "∞";
  if (Math.abs(value) >= 1e12) return value.toExponential(digits);
  const shown = value + 1e-9;
  let needed = [2, 3, 4, 5, 6].find((places) => Math.abs(shown) >= 0.5 / 10 ** places) ?? 2;
  if (Math.abs(shown) < SMALL_COST && !shown.toFixed(3).endsWith("0")) needed = Math.max(needed, 3);
  const places = Math.max(digits, needed);
  return inEnglish(Number(shown.toFixed(places)), { minimumFractionDigits: places });
}

/** Costs with as many digits as it takes for different ones to look different. */
export function distinctCosts(values) {
  for (let digits = 2; ; digits += 1) {
    const shown = values.map((value) => cost(value, digits));
    if (digits === 6 || new Set(shown).size === new Set(values).size) return shown;
  }
}

/** The smallest round number that is at least `value`. */
export function roundUp(value, leads = [1, 2, 5, 10]) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * leads.find((lead) => power * lead >= value * (1 - 1e-12));
}

export function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}

/** How many of the rising `values` are below `limit`. */
export function countBelow(values, limit) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
