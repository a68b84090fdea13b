// Turns a gesture, given in fractions of the present frame, into the next zoom.
import { fractionOf, valueOf } from "./frame.js";
import { lengthOf, resized } from "./true-shape.js";

/** @import {Axis} from "./axis.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Point, Range, Zoom} from "./types.js" */

/** Relative to the whole, so that neighbouring pixels still have different positions. */
const NARROWEST = { chart: 1e-12, map: 1e-9 };

/** @param {Axis} axis @param {Range} fractions @returns {Range} */
const rangeAt = (axis, [from, to]) => [valueOf(axis, from), valueOf(axis, to)];

/**
 * Each axis zooms by itself, and x is kept within the whole plot.
 * @param {Zoom} zoom
 * @param {Zoom} fractions
 * @param {Frame} frame
 * @param {Frame} whole
 */
export function zoomedChart(zoom, fractions, frame, whole) {
  const next = { ...zoom };
  if (fractions.y) next.y = rangeAt(frame.y, fractions.y);
  if (!fractions.x) return next;
  const [from, to] = rangeAt(frame.x, fractions.x).map((value) => fractionOf(whole.x, value));
  const shift = Math.max(-from, 0) - Math.max(to - 1, 0);
  if (to - from <= NARROWEST.chart) return next;
  next.x = to - from < 0.999 ? rangeAt(whole.x, [from + shift, to + shift]) : undefined;
  return next;
}

/**
 * Both axes zoom together, within the domain. One that the gesture leaves out follows the other, around `centre`.
 * @param {Zoom} zoom
 * @param {Zoom} fractions
 * @param {Frame} frame
 * @param {Range[]} domain
 * @param {Point} centre
 * @returns {Zoom}
 */
export function zoomedMap(zoom, fractions, frame, domain, centre) {
  const factor = lengthOf(fractions.x ?? fractions.y ?? [0, 1]);
  const [x, y] = /** @type {const} */ (["x", "y"]).map((name, axis) => {
    const range = rangeAt(frame[name], fractions[name] ?? [centre[name] - factor / 2, centre[name] + factor / 2]);
    return resized(range, lengthOf(range), domain[axis]);
  });
  if (x === domain[0] && y === domain[1]) return {};
  return lengthOf(x) > NARROWEST.map * lengthOf(domain[0]) ? { x, y } : zoom;
}
