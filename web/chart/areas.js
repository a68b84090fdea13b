// The filled areas behind a plot's curves, as paths that both SVG and a canvas can draw.
import { pixelX, pixelY } from "./drawing.js";
import { fractionOf } from "./frame.js";
import { penOf } from "./palette.js";

/** @import {Box} from "./drawing.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Palette} from "./palette.js" */
/** @import {Series} from "./types.js" */

/**
 * Bands of the frame's full height, wherever the series is above zero.
 * @param {Series} series
 * @param {Frame} frame
 * @param {Box} box
 */
function bands({ x, y }, frame, box) {
  let path = "";
  let left = 0;
  y.forEach((value, i) => {
    const position = pixelX(box, fractionOf(frame.x, x[i]));
    if (value > 0 && !(y[i - 1] > 0)) left = position;
    const right = Math.max(position, left + 1);
    if (value > 0 && !(y[i + 1] > 0)) path += `M${left} ${box.y}H${right}v${box.height}H${left}Z`;
  });
  return path;
}

/** @param {Series} series @param {Frame} frame @param {Box} box */
function areaBelow({ x, y }, frame, box) {
  const points = x
    .map((position, i) => [pixelX(box, fractionOf(frame.x, position)), pixelY(box, fractionOf(frame.y, y[i]))])
    .filter((point) => point.every(Number.isFinite));
  const floor = pixelY(box, 0);
  return points.length ? `M${points[0][0]} ${floor}L${points.join("L")}V${floor}Z` : "";
}

/**
 * In the order of the series, so that a later one covers an earlier.
 * @param {Series[]} series
 * @param {Frame} frame
 * @param {Box} box
 * @param {Palette} palette
 */
export function areasOf(series, frame, box, palette) {
  return series.flatMap((one) => {
    const { fill } = penOf(one, palette);
    return fill ? [{ color: fill, path: (one.pen === "shading" ? bands : areaBelow)(one, frame, box) }] : [];
  });
}
