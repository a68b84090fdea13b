// Okabe and Ito's colours, which stay apart under colour blindness, and dashes for print and for curves that coincide.

/** @import {Series} from "./types.js" */

export const LIGHT = {
  colors: ["#0072b2", "#d55e00", "#009e73", "#b8608f", "#c98a00", "#3d9fd6", "#6b6b6b"],
  ink: "#1c2530",
  axis: "#9aa4b0",
  grid: "#e9ecf0",
  edge: "#cfd6de",
  water: "#0072b230",
  ground: "#d9c8ac",
  groundLine: "#8a6d3f",
  shading: "#e69f0038",
};
export const DARK = {
  colors: ["#56b4e9", "#f08a3c", "#2fc79b", "#e29bc3", "#f0e442", "#5a86e0", "#a9a9a9"],
  ink: "#e4e9ef",
  axis: "#5c6877",
  grid: "#252e39",
  edge: "#3a4553",
  water: "#56b4e938",
  ground: "#51442f",
  groundLine: "#b39a6e",
  shading: "#f0a83c38",
};
/** @typedef {typeof LIGHT} Palette */

/** Four dash patterns and seven colours give 28 pens. Only pen 0 is solid, so curves that coincide all show. */
const DASHES = [[14, 5], [7, 4], [2, 3], [9, 3, 2, 3]];

/**
 * @param {Series} series
 * @param {Palette} palette
 * @returns {{color: string, dashes: number[], width: number, fill?: string}}
 */
export function penOf({ pen, solid }, palette) {
  if (pen === "water") return { color: palette.colors[0], dashes: [], width: 1.9, fill: palette.water };
  if (pen === "ground") return { color: palette.groundLine, dashes: [], width: 1.5, fill: palette.ground };
  if (pen === "shading") return { color: palette.shading, dashes: [], width: 0, fill: palette.shading };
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
 * The stroke that stands for a series in a legend.
 * @param {Series} series
 * @param {Palette} palette
 */
export function sampleOf(series, palette) {
  return { ...strokeOf(series, palette), ...(series.pen === "shading" && { "stroke-width": 10 }) };
}

/**
 * Many edges are drawn fainter.
 * @param {number[]} edges
 * @param {Palette} palette
 */
export const edgeColor = (edges, palette) => (edges.length > 32 ? palette.grid : palette.edge);
