// Axes and colour bars as SVG, for saved images and for colour maps on the screen.
import { svg } from "../lib/dom.js";
import { colorStrip } from "./color-map.js";
import { colorAxisOf, fractionOf, labelWidth, tickFractions } from "./frame.js";

/** @import {Attributes} from "../lib/dom.js" */
/** @import {Axis} from "./axis.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Raster, Size} from "./types.js" */
/** @typedef {{x: number, y: number} & Size} Box In pixels, from the top left. */

/** In a narrower chart, the colour bar lies below the map. css/chart.css has this width and these margins too. */
const WIDTH_FOR_UPRIGHT_BAR = 464;
const MARGINS = {
  upright: { left: 56, right: 84, top: 10, bottom: 44 },
  lying: { left: 52, right: 14, top: 10, bottom: 96 },
};
const BAR = { breadth: 12, gap: 14, below: 48, shortest: 110 };

/**
 * XML cannot hold control characters.
 * @param {string} content
 * @param {number} x
 * @param {number} y
 * @param {Attributes} attributes
 */
export function text(content, x, y, attributes = {}) {
  return svg("text", { x, y, ...attributes }, content.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " "));
}

/** @param {string} d @param {string} stroke */
export const line = (d, stroke = "currentColor") => svg("path", { d, stroke, fill: "none" });

/** @param {HTMLCanvasElement} canvas @param {Box} box */
export const picture = (canvas, box) => svg("image", { href: canvas.toDataURL(), preserveAspectRatio: "none", ...box });

/** @param {Box} box @param {number} fraction */
export const pixelX = ({ x, width }, fraction) => Number((x + fraction * width).toFixed(2));

/** @param {Box} box @param {number} fraction */
export const pixelY = ({ y, height }, fraction) => Number((y + (1 - fraction) * height).toFixed(2));

/** @param {Axis} axis @param {Box} box */
function axisBelow(axis, box, titleDistance = 38) {
  const [y, middle] = [pixelY(box, 0), { "text-anchor": "middle" }];
  return [
    ...tickFractions(axis).flatMap(({ fraction, label }) =>
      [line(`M${pixelX(box, fraction)} ${y}v4`), text(label, pixelX(box, fraction), y + 18, middle)]),
    text(axis.title, pixelX(box, 0.5), y + titleDistance, { ...middle, class: "title" }),
  ];
}

/** @param {Axis} axis @param {Box} box @param {-1 | 1} side Left or right. */
function axisBeside(axis, box, side) {
  const [x, anchor] = side < 0 ? [box.x, "end"] : [box.x + box.width, "start"];
  const [titleX, titleY] = [x + side * (labelWidth(axis) + 12), pixelY(box, 0.5)];
  const transform = axis.title.length > 1 && `rotate(-90 ${titleX} ${titleY})`;
  return [
    ...tickFractions(axis).flatMap(({ fraction, label }) => [line(`M${x} ${pixelY(box, fraction)}h${4 * side}`),
      text(label, x + 7 * side, pixelY(box, fraction) + 4.5, { "text-anchor": anchor })]),
    text(axis.title, titleX, titleY + 4.5, { "text-anchor": "middle", transform, class: "title" }),
  ];
}

/** @param {Box} box */
const outline = (box) => svg("rect", { ...box, fill: "none", stroke: "currentColor" });

/** @param {Frame} frame @param {Box} box */
export function axes(frame, box) {
  return [
    svg("g", { class: "x-axis" }, axisBelow(frame.x, box)),
    svg("g", { class: "y-axis" }, axisBeside(frame.y, box, -1)),
    outline(box),
  ];
}

/** @param {Size} size */
const marginsOf = ({ width }) => (width > WIDTH_FOR_UPRIGHT_BAR ? MARGINS.upright : MARGINS.lying);

/**
 * What is left for a colour map beside its axes and its bar.
 * @param {Size} size
 * @returns {Size}
 */
export function roomForMap(size) {
  const { left, right, top, bottom } = marginsOf(size);
  return { width: Math.max(size.width - left - right, 1), height: Math.max(size.height - top - bottom, 1) };
}

/**
 * The height that a colour map needs with its axes and an upright bar.
 * @param {Frame} frame
 */
export function heightAround({ height }) {
  return MARGINS.upright.top + Math.max(height, BAR.shortest) + MARGINS.upright.bottom;
}

/**
 * Centres a colour map's frame.
 * @param {Frame} frame
 * @param {Size} size
 * @returns {Box}
 */
export function mapBox({ width, height }, size) {
  const [{ left, top }, room] = [marginsOf(size), roomForMap(size)];
  const [x, y] = [left + (room.width - width) / 2, top + (room.height - height) / 2].map(Math.round);
  return { x, y, width, height };
}

/** @param {Raster} raster @param {Box} box The map's. @param {Size} size The whole chart's. */
export function colorBar({ scale }, box, size) {
  const isUpright = marginsOf(size) === MARGINS.upright;
  const length = Math.max(isUpright ? box.height : box.width, BAR.shortest);
  const bar = isUpright
    ? { x: pixelX(box, 1) + BAR.gap, y: pixelY(box, 0.5) - length / 2, width: BAR.breadth, height: length }
    : { x: pixelX(box, 0.5) - length / 2, y: pixelY(box, 0) + BAR.below, width: length, height: BAR.breadth };
  const axis = colorAxisOf(scale, Math.max(length / (isUpright ? 35 : 45), 4));
  return svg("g", { class: "color-bar" }, picture(colorStrip(isUpright), bar),
    isUpright ? axisBeside(axis, bar, 1) : axisBelow(axis, bar, 33));
}

/**
 * Where a raster's picture lies. After a zoom, and until the finer one arrives, that is not the frame.
 * @param {Raster} raster
 * @param {Frame} frame
 * @param {Box} box
 * @returns {Box}
 */
export function pictureBox({ grid: { window } }, frame, box) {
  const [left, right] = window[0].map((value) => pixelX(box, fractionOf(frame.x, value)));
  const [bottom, top] = window[1].map((value) => pixelY(box, fractionOf(frame.y, value)));
  return { x: left, y: top, width: right - left, height: bottom - top };
}
