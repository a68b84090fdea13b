// A plot as an image that stands alone: on white whatever the theme, with its title, axes and legend.
import { h, svg } from "../lib/dom.js";
import { shortened } from "../lib/format.js";
import { cropped, fractionOf, frameOf, labelWidth, tickFractions } from "./frame.js";
import { needsNoLegend, scaleLabels } from "./legend.js";
import { LIGHT, colorScale, edgeColor, penOf, strokeOf } from "./palette.js";

/** @import {Attributes} from "../lib/dom.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Plot, Raster, Series, Zoom} from "./types.js" */

const WIDTH = 720;
const [TOP, BOTTOM, RIGHT] = [42, 402, 696];
const LEGEND_TOP = BOTTOM + 66;
const LEGEND_ROW = 20;
const PNG_SCALE = 3;

/**
 * XML cannot hold control characters.
 * @param {string} content
 * @param {number} x
 * @param {number} y
 * @param {Attributes} attributes
 */
function text(content, x, y, attributes = {}) {
  return svg("text", { x, y, fill: LIGHT.ink, ...attributes }, content.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " "));
}

/** @param {string} d @param {string} stroke */
const line = (d, stroke) => svg("path", { d, stroke, fill: "none" });

/** @param {HTMLCanvasElement} canvas @param {Attributes} box */
const picture = (canvas, box) => svg("image", { href: canvas.toDataURL(), preserveAspectRatio: "none", ...box });

/**
 * Turns fractions of the frame into the image's coordinates.
 * @param {Frame} frame
 */
function layoutOf(frame) {
  const left = 44 + labelWidth(frame.y);
  return {
    frame,
    left,
    box: { x: left, y: TOP, width: RIGHT - left, height: BOTTOM - TOP },
    /** @param {number} fraction */
    toPixelX: (fraction) => Number((left + fraction * (RIGHT - left)).toFixed(2)),
    /** @param {number} fraction */
    toPixelY: (fraction) => Number((BOTTOM - fraction * (BOTTOM - TOP)).toFixed(2)),
  };
}
/** @typedef {ReturnType<typeof layoutOf>} Layout */

/** @param {Plot} plot @param {Layout} layout */
function axes({ edges }, { frame, left, toPixelX, toPixelY }) {
  const middle = { "text-anchor": "middle" };
  return [
    ...tickFractions(frame.x).flatMap(({ fraction, label }) => [
      !edges?.length && line(`M${toPixelX(fraction)} ${TOP}V${BOTTOM}`, LIGHT.grid),
      line(`M${toPixelX(fraction)} ${BOTTOM}v4`, LIGHT.ink),
      text(label, toPixelX(fraction), BOTTOM + 19, middle),
    ]),
    ...tickFractions(frame.y).flatMap(({ fraction, label }) => [
      line(`M${left} ${toPixelY(fraction)}H${RIGHT}`, LIGHT.grid),
      line(`M${left} ${toPixelY(fraction)}h-4`, LIGHT.ink),
      text(label, left - 8, toPixelY(fraction) + 4.5, { "text-anchor": "end" }),
    ]),
    text(frame.x.title, toPixelX(0.5), BOTTOM + 40, middle),
    text(frame.y.title, -toPixelY(0.5), 22, { ...middle, transform: "rotate(-90)" }),
  ];
}

/** @param {Series} series @param {Layout} layout */
function curve(series, { frame, toPixelX, toPixelY }) {
  const points = series.x.map((x, i) => [toPixelX(fractionOf(frame.x, x)), toPixelY(fractionOf(frame.y, series.y[i]))]);
  /** @param {number[] | undefined} point */
  const exists = (point) => point?.every(Number.isFinite);
  const d = points.map((point, i) => (exists(point) ? `${exists(points[i - 1]) ? "L" : "M"}${point}` : "")).join("");
  const dots = series.marked ? points.filter(exists) : [];
  return [
    svg("path", { class: "series", d, "stroke-linejoin": "round", ...strokeOf(series, LIGHT) }),
    ...dots.map(([cx, cy]) => svg("circle", { cx, cy, r: 3.2, fill: penOf(series, LIGHT).color })),
  ];
}

/** @param {Raster} raster @param {Layout} layout */
function rasterImage(raster, { frame, toPixelX, toPixelY }) {
  const [x, right] = raster.x.map((value) => toPixelX(fractionOf(frame.x, value)));
  const [bottom, y] = raster.y.map((value) => toPixelY(fractionOf(frame.y, value)));
  return picture(raster.canvas, { x, y, width: right - x, height: bottom - y });
}

/** @param {Raster} raster @param {Layout} layout */
function scaleLegend(raster, { toPixelX }) {
  const [least, most] = scaleLabels(raster);
  const x = toPixelX(0.5) - 100;
  const nodes = [
    text(least, x - 8, LEGEND_TOP, { "text-anchor": "end" }),
    picture(colorScale(), { x, y: LEGEND_TOP - 10, width: 200, height: 11 }),
    text(most, x + 208, LEGEND_TOP),
  ];
  return { nodes, bottom: LEGEND_TOP };
}

/** @param {Series[]} series @param {Layout} layout */
function seriesLegend(series, { left }) {
  let [x, y] = [left, LEGEND_TOP];
  const nodes = series.flatMap((one) => {
    const label = shortened(one.label, 80);
    const width = 46 + 6.9 * label.length;
    if (x > left && x + width > WIDTH) [x, y] = [left, y + LEGEND_ROW];
    const entry = [svg("path", { d: `M${x} ${y - 4}h26`, ...strokeOf(one, LIGHT) }), text(label, x + 32, y)];
    x += width;
    return entry;
  });
  return { nodes, bottom: nodes.length ? y : y - LEGEND_ROW };
}

/** @param {string} title @param {Plot} plot @param {Zoom} zoom */
export function svgOf(title, plot, zoom) {
  const frame = frameOf(plot, zoom, { width: WIDTH, height: BOTTOM - TOP });
  if (!frame) throw new Error("There is nothing to save.");
  const layout = layoutOf(frame);
  const named = needsNoLegend(plot) ? [] : plot.series;
  const legend = plot.raster ? scaleLegend(plot.raster, layout) : seriesLegend(named, layout);
  const size = { width: WIDTH, height: legend.bottom + 16 };
  const font = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 13 };
  const image = svg("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}`, ...font },
    svg("rect", { ...size, fill: "#fff" }),
    svg("clipPath", { id: "frame" }, svg("rect", layout.box)),
    text(shortened(title, 76), layout.left, TOP - 15, { "font-size": 14, "font-weight": "bold" }),
    axes(plot, layout),
    svg("g", { "clip-path": "url(#frame)" },
      plot.edges?.map((edge, _, all) =>
        line(`M${layout.toPixelX(fractionOf(frame.x, edge))} ${TOP}V${BOTTOM}`, edgeColor(all, LIGHT))),
      plot.raster && rasterImage(plot.raster, layout),
      plot.series.map((series) => curve(cropped(series, zoom.x), layout))),
    svg("rect", { ...layout.box, fill: "none", stroke: LIGHT.ink }),
    legend.nodes);
  return new Blob([new XMLSerializer().serializeToString(image)], { type: "image/svg+xml" });
}

/**
 * @param {Blob} svgFile From `svgOf`.
 * @returns {Promise<Blob>}
 */
export async function pngOf(svgFile) {
  const image = h("img", { src: URL.createObjectURL(svgFile) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = new OffscreenCanvas(image.width * PNG_SCALE, image.height * PNG_SCALE);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
