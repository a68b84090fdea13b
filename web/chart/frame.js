// Decides which part of a plot is in view.
import { axisOf, roundestIn, scaleOf } from "./axis.js";
import { viewOf } from "./true-shape.js";

/** @import {Axis} from "./axis.js" */
/** @import {Dimension, Plot, Range, Series, Size, Zoom} from "./types.js" */
/** @typedef {{x: Axis, y: Axis} & Size} Frame */

/** Keeps differences of positions finite after an overflow. */
const LARGEST = 1e300;

/**
 * The least and the greatest finite number, of those above a bound.
 * @param {Iterable<number | null>} numbers
 * @returns {Range | undefined}
 */
export function extentOf(numbers, above = -Infinity) {
  let [min, max] = [Infinity, -Infinity];
  for (const value of numbers) {
    if (value === null || !(value > above && Math.abs(value) < LARGEST)) continue;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return min <= max ? [min, max] : undefined;
}

/**
 * Adds a margin, and gives constant data some room.
 * @param {Range} range
 * @param {number} margin
 * @returns {Range}
 */
function widened([min, max], margin) {
  const size = Math.max(Math.abs(min), Math.abs(max));
  if (max - min < 1 / LARGEST) return [min - (size / 10 || 1), max + (size / 10 || 1)];
  const room = Math.max((max - min) * margin, 4 * Number.EPSILON * size);
  return [min - room, max + room];
}

/**
 * The index of the first x that is not below `value`.
 * @param {number[]} x
 * @param {number} value
 */
export function indexFrom(x, value) {
  let [low, high] = [0, x.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (x[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The index of the x closest to `value`.
 * @param {number[]} x
 * @param {number} value
 */
export function indexNear(x, value) {
  const above = Math.min(indexFrom(x, value), x.length - 1);
  return above > 0 && value - x[above - 1] < x[above] - value ? above - 1 : above;
}

/**
 * The points in a range and one beyond each end, so that lines reach the frame.
 * @param {Series} series
 * @param {Range} [range]
 */
export function cropped(series, range) {
  if (!range) return series;
  const [first, end] = [Math.max(indexFrom(series.x, range[0]) - 1, 0), indexFrom(series.x, range[1]) + 1];
  return { ...series, x: series.x.slice(first, end), y: series.y.slice(first, end) };
}

/** @param {{series: Series[]}} plot */
export const curvesOf = ({ series }) => series.filter(({ pen }) => pen !== "shading");

/** @param {Dimension} dimension @param {Range | undefined} chosen @param {number[]} values @param {number} margin */
function positionsInView(dimension, chosen, values, margin) {
  const shown = chosen ?? dimension.range ?? [...values, ...(dimension.reaches ?? [])];
  const extent = extentOf(shown.map(scaleOf(dimension).positionOf));
  return extent && widened(extent, chosen ? 0 : margin);
}

/**
 * Extends the top by up to half the range, so that the start of a diverging curve's growth shows.
 * @param {Range} range
 * @param {Range} whole
 * @returns {Range}
 */
function withHeadroom([min, max], whole) {
  return [min, Math.min(max + (max - min) / 2, Math.max(whole[1], max))];
}

/** @param {Plot} plot @param {Range} x @param {Range} y @param {Size} size @returns {Frame} */
function frameAround(plot, x, y, { width, height }) {
  const fewest = plot.domain ? { x: 2.5, y: 2.5 } : { x: 4.5, y: 4 };
  return { width, height,
    x: axisOf(plot.x, x, Math.max(width / (plot.raster ? 60 : 85), fewest.x)),
    y: axisOf(plot.y, y, Math.max(height / (plot.domain ? 60 : 40), fewest.y)) };
}

/**
 * @param {Plot} plot
 * @param {Zoom} zoom
 * @param {Size} room
 * @returns {Frame | undefined} Nothing if no point can be drawn.
 */
export function frameOf(plot, zoom, room) {
  if (plot.domain) {
    const view = viewOf(plot.domain, zoom, room);
    return frameAround(plot, view.window[0], view.window[1], view);
  }
  const series = curvesOf(plot).map((one) => cropped(one, zoom.x));
  const stable = series.filter((one) => !one.diverged && one.x.length > 1);
  const xMargin = series.some((one) => one.marked) ? 0.05 : 0;
  const x = positionsInView(plot.x, zoom.x, series.flatMap((one) => one.x), xMargin);
  /** @param {Series[]} fitted */
  const fit = (fitted) => positionsInView(plot.y, zoom.y, fitted.flatMap((one) => one.y), plot.raster ? 0 : 0.06);
  const whole = fit(series);
  return x && whole && frameAround(plot, x, withHeadroom(fit(stable) ?? whole, whole), room);
}

/** @param {Dimension} scale With its range. @param {number} mostTicks */
export function colorAxisOf(scale, mostTicks) {
  return axisOf(scale, positionsInView(scale, undefined, [], 0) ?? [0, 1], mostTicks);
}

/**
 * Where a value lies, from 0 at the axis's start to 1 at its end.
 * @param {Axis} axis
 * @param {number} value
 */
export function fractionOf(axis, value) {
  const fraction = (axis.positionOf(value) - axis.min) / (axis.max - axis.min);
  // Renderers drop or stall on lines that end astronomically far outside.
  return Math.min(Math.max(fraction, -200), 200);
}

/** @param {Axis} axis @param {number} fraction */
export const valueOf = (axis, fraction) => axis.valueAt(axis.min + fraction * (axis.max - axis.min));

/**
 * The value with the fewest digits that lies about a pixel from a fraction.
 * @param {Axis} axis
 * @param {number} fraction
 */
export function roundValueOf(axis, fraction) {
  return roundestIn([valueOf(axis, Math.max(fraction - 0.002, 0)), valueOf(axis, Math.min(fraction + 0.002, 1))]);
}

/**
 * Where each tick lies, from 0 to 1.
 * @param {Axis} axis
 */
export function tickFractions({ ticks, min, max }) {
  return ticks.map(({ position, label }) => ({ fraction: (position - min) / (max - min), label }));
}

/**
 * The width in pixels that the labels of a vertical axis need.
 * @param {Axis} axis
 */
export const labelWidth = ({ ticks }) => Math.ceil(7.6 * Math.max(4, ...ticks.map(({ label }) => label.length))) + 4;
