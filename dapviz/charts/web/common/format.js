// Formatting of numbers and text for display, and a few numeric helpers.

const INFINITE = 1e308; // JSON has no infinity, so the server sends this value instead
const SMALL_COST = 0.095; // a smaller cost is shown with three decimals, unless the third is 0
const MAX_COST_DECIMALS = 6;

const numberFormatCache = new Map();

/** Format a number like `toLocaleString("en-US", options)`, but cache the formatter, which is slow to create. */
function formatInEnglish(value, options) {
  const key = JSON.stringify(options);
  if (!numberFormatCache.has(key)) numberFormatCache.set(key, new Intl.NumberFormat("en-US", options));
  return numberFormatCache.get(key).format(value);
}

/** Escape text for use in HTML content or in a quoted attribute. */
export function escapeHtml(text) {
  return String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Format a count or a step number, with at most two decimals, or three significant digits if it is below 1. */
export function formatCount(value) {
  if (value >= INFINITE) return "∞";
  if (Math.abs(value) >= 1e12) return value.toExponential(2);
  const precision = Math.abs(value) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return formatInEnglish(value, precision);
}

/** Format a non-negative number as briefly as possible, such as "12.5" or "1.2K". */
export function compact(value) {
  if (value < 1000) return String(Number(value.toPrecision(3)));
  return value < 1e15 ? formatInEnglish(value, { notation: "compact" }) : value.toExponential(0);
}

/**
 * Format a cost with `minDecimals` decimals, or with up to six if the cost is so small that fewer would hide much of it.
 * A test checks that the result equals that of `format_cost` in wording.py.
 */
export function cost(value, minDecimals = 2) {
  if (value >= INFINITE) return "∞";
  if (Math.abs(value) >= 1e12) return value.toExponential(minDecimals);
  const nudged = value + 1e-9; // makes a half round up despite floating-point error
  const doesNotRoundToZero = (decimals) => Math.abs(nudged) >= 0.5 / 10 ** decimals;
  const decimalsToShowADigit = [2, 3, 4, 5, MAX_COST_DECIMALS].find(doesNotRoundToZero) ?? 2;
  const needsThirdDecimal = Math.abs(nudged) < SMALL_COST && !nudged.toFixed(3).endsWith("0");
  const decimals = Math.max(minDecimals, decimalsToShowADigit, needsThirdDecimal ? 3 : 2);
  return formatInEnglish(Number(nudged.toFixed(decimals)), { minimumFractionDigits: decimals });
}

/** Format costs with the fewest decimals, from two to six, at which different costs look different. */
export function distinctCosts(values) {
  const distinctValues = new Set(values).size;
  for (let decimals = 2; ; decimals += 1) {
    const texts = values.map((value) => cost(value, decimals));
    if (decimals === MAX_COST_DECIMALS || new Set(texts).size === distinctValues) return texts;
  }
}

/** Round `value` up to one of the `multipliers` times a power of ten. With the defaults, 130 becomes 200. */
export function roundUp(value, multipliers = [1, 2, 5, 10]) {
  const powerOfTen = 10 ** Math.floor(Math.log10(value));
  const target = value * (1 - 1e-12); // allows for floating-point error in a value that is already round
  return powerOfTen * multipliers.find((multiplier) => powerOfTen * multiplier >= target);
}

export function clamp(value, min, max) {
  return Math.max(min, Math.min(max, value));
}

/** Count the values below `limit` in an ascending array, by binary search. */
export function countBelow(sortedValues, limit) {
  let [low, high] = [0, sortedValues.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sortedValues[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
