// An axis maps values to positions (their logarithms, on a log axis) and chooses ticks that can be read.
import { number, typeset } from "../lib/format.js";

/** @import {Dimension, Range} from "./types.js" */
/** @typedef {{position: number, label: string}} Tick */
/** @typedef {{min: number, max: number, title: string, ticks: Tick[]} & ReturnType<typeof scaleOf>} Axis */

/** If a range is this narrow relative to its values, its ticks show the distance from a round number. */
const NARROW = 1e-4;

/** @param {Dimension} dimension */
export function scaleOf({ log }) {
  return {
    /** @param {number} value */
    positionOf: (value) => (log ? (value > 0 ? Math.log10(value) : NaN) : value),
    /** @param {number} position */
    valueAt: (position) => (log ? 10 ** position : position),
  };
}

/**
 * The least of 1, 2 or 5 times a power of ten that reaches `rough`.
 * @param {number} rough
 */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

/** @param {Range} range @param {number} step */
function multiplesIn([min, max], step) {
  const first = Math.ceil(min / step - 1e-9);
  return Array.from({ length: Math.floor(max / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * The number in the range that has the fewest digits.
 * @param {Range} range
 */
export function roundestIn([min, max]) {
  if (min <= 0 && max >= 0) return 0;
  const candidates = Array.from({ length: 17 }, (_, i) => Number((min / 2 + max / 2).toPrecision(i + 1)));
  return candidates.find((value) => value >= min && value <= max) ?? min;
}

/** @param {number} value @param {number} step @param {number} largest */
function tickLabel(value, step, largest) {
  if (value === 0) return "0";
  if (largest < 2e-3 || largest >= 1e6) return typeset(Number(value.toPrecision(6)).toExponential());
  return typeset(value.toFixed(Math.max(0, -Math.floor(Math.log10(step) + 1e-9))));
}

/** @param {Range} range @param {number} most */
function evenTicks([min, max], most) {
  const offset = max - min < NARROW * Math.abs(max) ? roundestIn([min, max]) : 0;
  const step = roundStep((max - min) / most);
  const largest = Math.max(Math.abs(min - offset), Math.abs(max - offset));
  const ticks = multiplesIn([min - offset, max - offset], step)
    .map((value) => ({ value: offset + value, label: tickLabel(value, step, largest) }));
  return { offset, ticks };
}

/** @param {Range} exponents @param {number} most */
function logTicks([min, max], most) {
  if (max - min < 1) return evenTicks([10 ** min, 10 ** max], most);
  if (max - min < 2.5) {
    const values = multiplesIn([min - 1, max], 1).flatMap((exponent) => [1, 2, 5].map((m) => m * 10 ** exponent));
    return { offset: 0, ticks: values.map((value) => ({ value, label: number(value) })) };
  }
  const exponents = multiplesIn([min, max], Math.max(roundStep((max - min) / most), 1));
  const ticks = exponents.map((power) => ({ value: 10 ** power, label: power ? typeset(`1e${power}`) : "1" }));
  return { offset: 0, ticks };
}

/** @param {Dimension} dimension @param {Range} positions @param {number} mostTicks @returns {Axis} */
export function axisOf(dimension, [min, max], mostTicks) {
  const scale = scaleOf(dimension);
  const given = dimension.ticks?.map((value) => ({ value, label: number(value) }));
  const { offset, ticks } = given && given.length <= mostTicks + 2
    ? { offset: 0, ticks: given }
    : (dimension.log ? logTicks : evenTicks)([min, max], mostTicks);
  const shift = offset ? ` ${offset > 0 ? "−" : "+"} ${number(Math.abs(offset), 17)}` : "";
  const placed = ticks
    .map(({ value, label }) => ({ position: scale.positionOf(value), label }))
    .filter(({ position }) => position >= min && position <= max);
  return { ...scale, min, max, title: dimension.label + shift, ticks: placed };
}
