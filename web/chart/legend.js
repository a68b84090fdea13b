// The legend under a chart, and the readout of the values under the pointer.
import { fill, h, svg } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { fractionOf, indexNear, valueOf } from "./frame.js";
import { colorScale, strokeOf } from "./palette.js";

/** @import {Axis} from "./axis.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Palette} from "./palette.js" */
/** @import {Plot, Raster, Series} from "./types.js" */

const MOST_READINGS = 6;

/** @param {Series} series @param {Palette} palette */
function swatch(series, palette) {
  const line = svg("path", { d: "M0 5h26", ...strokeOf(series, palette) });
  return svg("svg", { width: 26, height: 10, "aria-hidden": "true" }, line);
}

/**
 * A lone curve that the axis names already needs no legend.
 * @param {Plot} plot
 */
export const needsNoLegend = ({ series, y }) => series.length === 1 && series[0].label === y.label;

/**
 * Labels for the ends of the colour scale, rounded to about a thousandth of their distance.
 * @param {Raster} raster
 */
export function scaleLabels({ values }) {
  const unit = 10 ** Math.floor(Math.log10(values[1] - values[0]) - 2.5);
  const [least, most] = values.map((value) => number(unit ? Math.round(value / unit) * unit : value, 15));
  return [`u = ${least}`, most];
}

/** @param {Plot} plot @param {Palette} palette @param {Series[]} visible @param {(label: string) => void} toggle */
export function legendOf(plot, palette, visible, toggle) {
  const { series, raster, edges } = plot;
  if (raster) {
    const [least, most] = scaleLabels(raster);
    return [h("span", { class: "scale" }, least, colorScale(), most)];
  }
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
 * @param {number} fraction
 * @param {number} value
 */
function readoutText(axis, fraction, value) {
  const resolution = valueOf(axis, fraction + 0.001) - valueOf(axis, fraction);
  return number(value, Math.min(Math.max(Math.ceil(Math.log10(Math.abs(value) / resolution)) || 0, 4), 17));
}

/**
 * Shows the values of the series closest to the pointer.
 * @param {HTMLElement} readout
 * @param {Plot} plot
 * @param {Frame} frame
 * @param {Palette} palette
 * @param {{x: number, y: number}} at
 */
export function showReadout(readout, plot, frame, palette, at) {
  const x = valueOf(frame.x, at.x);
  const points = plot.series
    .map((series) => ({ series, index: indexNear(series.x, x) }))
    .map(({ series, index }) => ({ series, x: series.x[index], y: series.y[index] }))
    .filter((point) => Math.abs(fractionOf(frame.x, point.x) - at.x) < 0.06);
  /** @param {{y: number}} point */
  const distance = ({ y }) => Math.abs(fractionOf(frame.y, y) - at.y) || 0;
  const closest = points.toSorted((a, b) => distance(a) - distance(b)).slice(0, MOST_READINGS);
  readout.hidden = closest.length === 0;
  if (readout.hidden) return;
  readout.style.setProperty("--at", `${100 * fractionOf(frame.x, closest[0].x)}%`);
  readout.classList.toggle("leftwards", at.x > 0.5);
  fill(readout, h("div", {},
    h("strong", {}, `${plot.x.label} = ${readoutText(frame.x, at.x, closest[0].x)}`),
    points.filter((point) => closest.includes(point)).map(({ series, y }) =>
      h("p", {}, swatch(series, palette), h("span", {}, series.label),
        readoutText(frame.y, fractionOf(frame.y, y), y)))));
}
