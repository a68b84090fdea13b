// Numbers, times and sizes as a reader wants them.

export const MISSING = "–";

/**
 * A true minus sign, and no "+" in exponents.
 * @param {string} text
 */
export const typeset = (text) => text.replace("e+", "e").replaceAll("-", "−");

/** @param {number | null | undefined} value */
export function number(value, digits = 4) {
  if (value == null || !Number.isFinite(value)) return MISSING;
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return typeset(isPlain ? String(rounded) : rounded.toExponential());
}

/**
 * With an exponent and all its digits, so that a column of them lines up.
 * @param {number | null | undefined} value
 */
export function scientific(value, digits = 4) {
  if (value == null || !Number.isFinite(value)) return MISSING;
  return value === 0 ? "0" : typeset(value.toExponential(digits - 1));
}

/** @param {number | null | undefined} value */
export function count(value) {
  return value != null && value < 1e10 ? Math.round(value).toLocaleString("en") : number(value, 3);
}

/** @param {number} amount @param {string} noun */
export const counted = (amount, noun) => `${count(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/**
 * @param {number} value
 * @param {[number, string][]} units From the smallest up.
 * @param {number} digits
 */
function inUnits(value, units, digits = 2) {
  const [size, name] = units.findLast(([least]) => value >= least) ?? units[0];
  return `${number(value / size, digits)} ${name}`;
}

/** @param {number | null | undefined} seconds */
export function duration(seconds, digits = 2) {
  if (seconds == null) return MISSING;
  return inUnits(seconds, [[1e-6, "µs"], [1e-3, "ms"], [1, "s"], [60, "min"], [3600, "h"], [86400, "d"]], digits);
}

/** @param {number} amount */
export const bytes = (amount) => inUnits(amount, [[1e3, "kB"], [1e6, "MB"], [1e9, "GB"], [1e12, "TB"]]);

/**
 * The time for today, and the date before that.
 * @param {string} timestamp
 */
export function timeOrDate(timestamp) {
  const date = new Date(timestamp);
  if (date.toDateString() !== new Date().toDateString()) return date.toLocaleDateString([], { dateStyle: "medium" });
  return date.toLocaleTimeString([], { timeStyle: "short" });
}

/** @param {string} text */
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} text @param {number} longest */
export function shortened(text, longest) {
  const characters = [...text];
  return characters.length > longest ? `${characters.slice(0, longest - 1).join("")}…` : text;
}
