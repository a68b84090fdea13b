// Okabe and Ito's colours, which stay apart under colour blindness, and dashes for print and for curves that coincide.
import { h } from "../lib/dom.js";

/** @import {Series} from "./types.js" */

export const LIGHT = {
  colors: ["#0072b2", "#d55e00", "#009e73", "#b8608f", "#c98a00", "#3d9fd6", "#6b6b6b"],
  ink: "#1c2530",
  axis: "#9aa4b0",
  grid: "#e9ecf0",
  edge: "#cfd6de",
};
export const DARK = {
  colors: ["#56b4e9", "#f08a3c", "#2fc79b", "#e29bc3", "#f0e442", "#5a86e0", "#a9a9a9"],
  ink: "#e4e9ef",
  axis: "#5c6877",
  grid: "#252e39",
  edge: "#3a4553",
};
/** @typedef {typeof LIGHT} Palette */

/** Four dash patterns and seven colours give 28 pens. Only pen 0 is solid, so curves that coincide all show. */
const DASHES = [[14, 5], [7, 4], [2, 3], [9, 3, 2, 3]];

/** @param {Series} series @param {Palette} palette */
export function penOf({ pen, solid }, palette) {
  if (pen === "reference") return { color: palette.ink, dashes: [4, 4], width: 1.1 };
  const dashes = solid || pen === 0 ? [] : DASHES[pen % DASHES.length];
  return { color: palette.colors[pen % palette.colors.length], dashes, width: 1.9 };
}

/**
 * The pen as SVG attributes.
 * @param {Series} series
 * @param {Palette} palette
 */
export function strokeOf(series, palette) {
  const { color, dashes, width } = penOf(series, palette);
  return { fill: "none", stroke: color, "stroke-width": width, "stroke-dasharray": dashes.join(" ") || null };
}

/**
 * Many edges are drawn fainter.
 * @param {number[]} edges
 * @param {Palette} palette
 */
export const edgeColor = (edges, palette) => (edges.length > 32 ? palette.grid : palette.edge);

/** Even steps along viridis, whose lightness rises steadily. */
const VIRIDIS = [[68, 1, 84], [70, 50, 126], [54, 92, 141], [39, 127, 142], [31, 161, 135], [74, 193, 109],
  [160, 218, 57], [253, 231, 37]];

/** @param {number} fraction From 0 to 1. */
function viridisColor(fraction) {
  const position = Math.min(Math.max(fraction, 0), 1) * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(position), VIRIDIS.length - 2);
  return VIRIDIS[below].map((channel, i) => channel + (position - below) * (VIRIDIS[below + 1][i] - channel));
}

/**
 * @param {number} width
 * @param {number} height
 * @param {(column: number, row: number) => number} fractionAt The place on the colour scale; NaN stays clear.
 */
export function paintRaster(width, height, fractionAt) {
  const pixels = new ImageData(width, height);
  for (let i = 0; i < width * height; i++) {
    const fraction = fractionAt(i % width, Math.floor(i / width));
    if (!Number.isNaN(fraction)) pixels.data.set([...viridisColor(fraction), 255], 4 * i);
  }
  const canvas = h("canvas", { width, height });
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
  return canvas;
}

export const colorScale = () => paintRaster(128, 1, (column) => column / 127);
