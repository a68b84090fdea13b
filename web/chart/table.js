// A plot's numbers as a table, and that as CSV.
import { cellOf } from "./color-map.js";
import { cropped } from "./frame.js";

/** @import {Grid, Plot, Series, Table, Zoom} from "./types.js" */

/**
 * Rows of x and each series' y, with null where a series has no point at that x.
 * @param {Series[]} series
 */
export function mergedRows(series) {
  const next = series.map(() => 0);
  /** @type {(number | null)[][]} */
  const rows = [];
  for (;;) {
    const x = Math.min(...series.map((one, i) => one.x[next[i]] ?? Infinity));
    if (!(x < Infinity)) return rows;
    rows.push([x, ...series.map((one, i) => (one.x[next[i]] === x ? one.y[next[i]++] : null))]);
  }
}

/** @param {Grid} grid */
function gridRows(grid) {
  const [columns, rows] = grid.points;
  return Array.from({ length: columns * rows }, (_, cell) => {
    const { x, y, value } = cellOf(grid, cell % columns, Math.floor(cell / columns));
    return [x, y, value];
  });
}

/** @param {Plot} plot @param {Zoom} zoom @returns {Table} */
export function tableOf({ x, y, series, raster }, zoom) {
  if (raster?.table) return raster.table();
  if (raster) return { columns: [x.label, y.label, raster.scale.label], rows: gridRows(raster.grid) };
  const rows = mergedRows(series.map((one) => cropped(one, zoom.x)));
  return { columns: [x.label, ...series.map((one) => one.label)], rows };
}

/**
 * A leading apostrophe keeps a spreadsheet from running the text as a formula.
 * @param {string} text
 */
function textCell(text) {
  return `"${text.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
}

/** @param {Table} table */
export function csvOf({ columns, rows }) {
  const numbers = rows.map((row) => row.map((value) => (Number.isFinite(value) ? value : "")));
  const lines = [columns.map(textCell), ...numbers];
  return new Blob([lines.map((cells) => `${cells.join(",")}\r\n`).join("")], { type: "text/csv" });
}
