// The legend under a chart, and the readout of the values under the pointer.
import { fill, h, svg } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { cellAt } from "./color-map.js";
import { colorAxisOf, fractionOf, indexNear, valueOf } from "./frame.js";
import { sampleOf } from "./palette.js";

/** @import {Axis} from "./axis.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Palette} from "./palette.js" */
/** @import {Plot, Point, Raster, Series} from "./types.js" */

const MOST_READINGS = 6;

/** @param {Series} series @param {Palette} palette */
function swatch(series, palette) {
  const line = svg("path", { d: "M0 5h26", ...sampleOf(series, palette) });
  return svg("svg", { width: 26, height: 10, "aria-hidden": "true" }, line);
}

/**
 * A lone curve that the axis names already needs no legend.
 * @param {Plot} plot
 */
export const needsNoLegend = ({ series, y }) => series.length === 1 && series[0].label === y.label;

/** @param {Plot} plot @param {Palette} palette @param {Series[]} visible @param {(label: string) => void} toggle */
export function legendOf(plot, palette, visible, toggle) {
  const { series, edges } = plot;
  if (needsNoLegend(plot)) return [];
  const entries = series.map((one) => h("button",
    { type: "button", "data-key": one.label, title: "Show or hide", onclick: () => toggle(one.label),
      "aria-pressed": String(visible.includes(one)) },
    swatch(one, palette), h("span", {}, one.label)));
  return [...entries, Boolean(edges?.length) && h("span", { class: "edges" }, "element edges")];
}

/**
 * With enough digits to tell neighbouring pixels apart.
 * @param {Axis} axis
 * @param {number} value
 */
function readoutText(axis, value) {
  const fraction = fractionOf(axis, value);
  const resolution = valueOf(axis, fraction + 0.001) - valueOf(axis, fraction);
  return number(value, Math.min(Math.max(Math.ceil(Math.log10(Math.abs(value) / resolution)) || 0, 4), 17));
}

/**
 * The values of the series closest to the pointer.
 * @param {Plot} plot
 * @param {Frame} frame
 * @param {Palette} palette
 * @param {Point} at
 */
function readSeries(plot, frame, palette, at) {
  const x = valueOf(frame.x, at.x);
  const points = plot.series
    .map((series) => ({ series, index: indexNear(series.x, x) }))
    .map(({ series, index }) => ({ series, x: series.x[index], y: series.y[index] }))
    .filter((point) => Math.abs(fractionOf(frame.x, point.x) - at.x) < 0.06);
  /** @param {{y: number}} point */
  const distance = ({ y }) => Math.abs(fractionOf(frame.y, y) - at.y) || 0;
  const closest = points.toSorted((a, b) => distance(a) - distance(b)).slice(0, MOST_READINGS);
  if (closest.length === 0) return undefined;
  const rows = points.filter((point) => closest.includes(point)).map(({ series, y }) =>
    h("p", {}, swatch(series, palette), h("span", {}, series.label),
      series.pen === "shading" ? number(y) : readoutText(frame.y, y)));
  const heading = h("strong", {}, `${plot.x.label} = ${readoutText(frame.x, closest[0].x)}`);
  return { x: closest[0].x, content: [heading, rows] };
}

/** @param {Plot} plot @param {Raster} raster @param {Frame} frame @param {Point} at */
function readCell(plot, { grid, scale }, frame, at) {
  const cell = cellAt(grid, [valueOf(frame.x, at.x), valueOf(frame.y, at.y)]);
  return cell && { x: cell.x, content: [
    h("strong", {}, `${scale.label} = ${readoutText(colorAxisOf(scale, 1), cell.value)}`),
    h("p", {}, `${plot.x.label} = ${readoutText(frame.x, cell.x)}, ${plot.y.label} = ${readoutText(frame.y, cell.y)}`),
  ] };
}

/**
 * Shows the values under the pointer.
 * @param {HTMLElement} readout
 * @param {Plot} plot
 * @param {Frame} frame
 * @param {Palette} palette
 * @param {Point} at
 */
export function showReadout(readout, plot, frame, palette, at) {
  const reading = plot.raster ? readCell(plot, plot.raster, frame, at) : readSeries(plot, frame, palette, at);
  readout.hidden = !reading;
  if (!reading) return;
  readout.style.setProperty("--at", `${100 * fractionOf(frame.x, reading.x)}%`);
  readout.classList.toggle("leftwards", at.x > 0.5);
  fill(readout, h("div", {}, reading.content));
}
