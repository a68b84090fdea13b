// Fits a part of the plane into the room of a chart, with one scale for both axes.

/** @import {Range, Size, Zoom} from "./types.js" */

/** A domain that is longer than this many times its breadth is stretched, since nothing would be seen of it. */
const MOST_SLENDER = 25;

/** @param {Range} range */
export const lengthOf = ([from, to]) => to - from;

/**
 * The height over the width with which a domain is drawn.
 * @param {Range[]} domain
 */
export const aspectOf = ([x, y]) => Math.min(Math.max(lengthOf(y) / lengthOf(x), 1 / MOST_SLENDER), MOST_SLENDER);

/** @param {Range[]} domain */
export const isStretched = (domain) => aspectOf(domain) !== lengthOf(domain[1]) / lengthOf(domain[0]);

/**
 * The range of a given length around another's middle, moved or cut so that it lies in `whole`.
 * @param {Range} range
 * @param {number} length
 * @param {Range} whole
 * @returns {Range}
 */
export function resized([from, to], length, whole) {
  if (length >= (1 - 1e-9) * lengthOf(whole)) return whole;
  const start = Math.max(Math.min((from + to - length) / 2, whole[1] - length), whole[0]);
  return [start, Math.min(start + length, whole[1])];
}

/**
 * What is in view: the zoomed part as large as possible, and around it as much of the domain as there is room for.
 * @param {Range[]} domain
 * @param {Zoom} zoom
 * @param {Size} room
 * @returns {{window: Range[]} & Size}
 */
export function viewOf(domain, zoom, room) {
  const wanted = [zoom.x ?? domain[0], zoom.y ?? domain[1]];
  const pixels = [room.width, room.height];
  // Lengths are measured in widths of the domain. This is such a length per unit of each axis.
  const units = [1 / lengthOf(domain[0]), aspectOf(domain) / lengthOf(domain[1])];
  const scale = Math.min(...wanted.map((range, axis) =>
    pixels[axis] / (Math.min(lengthOf(range), lengthOf(domain[axis])) * units[axis])));
  const window = wanted.map((range, axis) => resized(range, pixels[axis] / (scale * units[axis]), domain[axis]));
  const [width, height] = window.map((range, axis) => Math.max(Math.round(lengthOf(range) * units[axis] * scale), 1));
  return { window, width, height };
}
