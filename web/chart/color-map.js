// Values on an even grid as a picture, on a perceptually uniform colour scale.
import { h } from "../lib/dom.js";
import { colorAxisOf, extentOf, fractionOf } from "./frame.js";

/** @import {Dimension, Grid, Plot, Range, Raster} from "./types.js" */

/** Colours along viridis, by van der Walt and Smith, at even steps of the lightness L*. */
const VIRIDIS = [[68, 1, 84], [70, 46, 123], [56, 86, 139], [41, 122, 142], [32, 157, 136], [71, 191, 111],
  [155, 217, 60], [253, 231, 37]];
const SHADES = 256;

/** @param {number} fraction From 0 to 1. */
function viridisColor(fraction) {
  const position = fraction * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(position), VIRIDIS.length - 2);
  return VIRIDIS[below].map((channel, i) => channel + (position - below) * (VIRIDIS[below + 1][i] - channel));
}

/** Each shade's red, green, blue and opacity, as one word. */
const PIXELS = new Uint32Array(Uint8ClampedArray.from(
  Array.from({ length: SHADES }, (_, shade) => [...viridisColor(shade / (SHADES - 1)), 255]).flat()).buffer);

/**
 * @param {[number, number]} points Along x and y.
 * @param {(cell: number) => number} fractionAt A cell's place on the colour scale; NaN stays clear.
 */
function paint([width, height], fractionAt) {
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let row = 0; row < height; row++) {
    // A grid starts at the bottom, and an image at the top.
    const start = (height - 1 - row) * width;
    for (let column = 0; column < width; column++) {
      const fraction = Math.min(Math.max(fractionAt(row * width + column), 0), 1);
      if (!Number.isNaN(fraction)) pixels[start + column] = PIXELS[Math.round(fraction * (SHADES - 1))];
    }
  }
  const canvas = h("canvas", { width, height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** @param {boolean} isUpright */
export const colorStrip = (isUpright) => paint(isUpright ? [1, SHADES] : [SHADES, 1], (cell) => cell / (SHADES - 1));

/**
 * The least and the greatest value that a scale can show.
 * @param {Grid[]} grids
 * @param {boolean} [log]
 */
export function valueRange(grids, log) {
  return extentOf(grids.flatMap(({ values }) => extentOf(values, log ? 0 : -Infinity) ?? []));
}

/** @param {Grid} grid @param {Dimension} scale Without a range, it fits the values. @returns {Raster} */
export function rasterOf(grid, { label, log, range = valueRange([grid], log) ?? [1, 1] }) {
  const scale = { label, log, range };
  const axis = colorAxisOf(scale, 1);
  return { grid, scale, canvas: paint(grid.points, (cell) => fractionOf(axis, grid.values[cell] ?? NaN)) };
}

/**
 * A map of the plane, true to its shape.
 * @param {Grid} grid
 * @param {Dimension & {caption?: string, domain?: Range[]}} options The domain is the grid's window, unless given.
 * @returns {Plot}
 */
export function colorMapOf(grid, { caption, domain = grid.window, ...scale }) {
  const [x, y] = [{ label: "x", range: domain[0] }, { label: "y", range: domain[1] }];
  return { x, y, series: [], caption, raster: rasterOf(grid, scale), domain };
}

/** @param {Range} range @param {number} cells @param {number} cell */
export const cellCentre = ([from, to], cells, cell) => from + ((to - from) * (cell + 0.5)) / cells;

/** @param {Grid} grid @param {number} column @param {number} row */
export function cellOf({ points, window, values, rowPositions }, column, row) {
  return {
    x: cellCentre(window[0], points[0], column),
    y: rowPositions?.[row] ?? cellCentre(window[1], points[1], row),
    value: values[row * points[0] + column] ?? NaN,
  };
}

/**
 * The cell that holds a position, if any does.
 * @param {Grid} grid
 * @param {[number, number]} position
 */
export function cellAt(grid, position) {
  const fractions = grid.window.map(([from, to], axis) => (position[axis] - from) / (to - from));
  if (fractions.some((fraction) => fraction < 0 || fraction > 1)) return undefined;
  const [column, row] = grid.points.map((cells, axis) => Math.min(Math.floor(fractions[axis] * cells), cells - 1));
  return cellOf(grid, column, row);
}
