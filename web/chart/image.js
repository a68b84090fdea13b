// A plot as an image that stands alone: on white whatever the theme, with its title, axes and legend.
import { h, svg } from "../lib/dom.js";
import { shortened } from "../lib/format.js";
import { areasOf } from "./areas.js";
import {
  axes, colorBar, heightAround, line, mapBox, picture, pictureBox, pixelX, pixelY, roomForMap, text,
} from "./drawing.js";
import { cropped, curvesOf, fractionOf, frameOf, labelWidth, tickFractions } from "./frame.js";
import { needsNoLegend } from "./legend.js";
import { LIGHT, edgeColor, penOf, sampleOf, strokeOf } from "./palette.js";

/** @import {Child} from "../lib/dom.js" */
/** @import {Box} from "./drawing.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Plot, Raster, Series, Size, Zoom} from "./types.js" */
/** @typedef {{nodes: Child, left: number, height: number}} Body `left` is where the frame starts. */

const WIDTH = 720;
const [TOP, BOTTOM, RIGHT] = [42, 402, 696];
const LEGEND_TOP = BOTTOM + 66;
const LEGEND_ROW = 20;
/** The padding at a map's sides holds the longest labels. */
const MAP = { width: 656, padding: 32, tallest: 620 };
const PNG_SCALE = 3;

/** @param {Plot} plot @param {Zoom} zoom @param {Size} room */
function requireFrame(plot, zoom, room) {
  const frame = frameOf(plot, zoom, room);
  if (!frame) throw new Error("There is nothing to save.");
  return frame;
}

/** @param {Box} box @param {...Child} content */
function clipped(box, ...content) {
  return [svg("clipPath", { id: "frame" }, svg("rect", box)), svg("g", { "clip-path": "url(#frame)" }, ...content)];
}

/** @param {Plot} plot @param {Frame} frame @param {Box} box */
function gridLines({ edges = [] }, frame, box) {
  /** @param {number} fraction @param {string} color */
  const upright = (fraction, color) => line(`M${pixelX(box, fraction)} ${TOP}V${BOTTOM}`, color);
  return [
    ...edges.map((edge) => upright(fractionOf(frame.x, edge), edgeColor(edges, LIGHT))),
    ...(edges.length ? [] : tickFractions(frame.x)).map(({ fraction }) => upright(fraction, LIGHT.grid)),
    ...tickFractions(frame.y).map(({ fraction }) => line(`M${box.x} ${pixelY(box, fraction)}H${RIGHT}`, LIGHT.grid)),
  ];
}

/** @param {Series} series @param {Frame} frame @param {Box} box */
function curve(series, frame, box) {
  const points = series.x.map((x, i) =>
    [pixelX(box, fractionOf(frame.x, x)), pixelY(box, fractionOf(frame.y, series.y[i]))]);
  /** @param {number[] | undefined} point */
  const exists = (point) => point?.every(Number.isFinite);
  const d = points.map((point, i) => (exists(point) ? `${exists(points[i - 1]) ? "L" : "M"}${point}` : "")).join("");
  const dots = series.marked ? points.filter(exists) : [];
  return [
    svg("path", { class: "series", d, "stroke-linejoin": "round", ...strokeOf(series, LIGHT) }),
    ...dots.map(([cx, cy]) => svg("circle", { cx, cy, r: 3.2, fill: penOf(series, LIGHT).color })),
  ];
}

/** @param {Series[]} series @param {number} left */
function seriesLegend(series, left) {
  let [x, y] = [left, LEGEND_TOP];
  const nodes = series.flatMap((one) => {
    const label = shortened(one.label, 80);
    const width = 46 + 6.9 * label.length;
    if (x > left && x + width > WIDTH) [x, y] = [left, y + LEGEND_ROW];
    const entry = [svg("path", { d: `M${x} ${y - 4}h26`, ...sampleOf(one, LIGHT) }), text(label, x + 32, y)];
    x += width;
    return entry;
  });
  return { nodes, bottom: nodes.length ? y : y - LEGEND_ROW };
}

/** @param {Plot} plot @param {Zoom} zoom @returns {Body} */
function curvesBody(plot, zoom) {
  const frame = requireFrame(plot, zoom, { width: WIDTH, height: BOTTOM - TOP });
  const left = 44 + labelWidth(frame.y);
  const box = { x: left, y: TOP, width: RIGHT - left, height: BOTTOM - TOP };
  const legend = seriesLegend(needsNoLegend(plot) ? [] : plot.series, left);
  const series = plot.series.map((one) => cropped(one, zoom.x));
  const areas = areasOf(series, frame, box, LIGHT).map(({ path, color }) => svg("path", { d: path, fill: color }));
  const curves = curvesOf({ series }).map((one) => curve(one, frame, box));
  const nodes = [clipped(box, gridLines(plot, frame, box), areas, curves), axes(frame, box), legend.nodes];
  return { nodes, left, height: legend.bottom + 16 };
}

/** @param {Plot} plot @param {Raster} raster @param {Zoom} zoom @returns {Body} */
function mapBody(plot, raster, zoom) {
  const room = roomForMap({ width: MAP.width, height: plot.domain ? MAP.tallest : BOTTOM });
  // A zoomed map shows no more than on the screen, although the image has room of another shape.
  const frame = requireFrame({ ...plot, domain: plot.domain && raster.grid.window }, zoom, room);
  const size = { width: MAP.width, height: heightAround(frame) };
  const box = mapBox(frame, size);
  const nodes = svg("g", { transform: `translate(${MAP.padding} ${TOP - 10})` },
    clipped(box, picture(raster.canvas, pictureBox(raster, frame, box))),
    axes(frame, box), colorBar(raster, box, size));
  return { nodes, left: MAP.padding + Math.min(box.x, 64), height: TOP + size.height };
}

/** @param {string} title @param {Plot} plot @param {Zoom} zoom */
export function svgOf(title, plot, zoom) {
  const { nodes, left, height } = plot.raster ? mapBody(plot, plot.raster, zoom) : curvesBody(plot, zoom);
  const style = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 13, fill: LIGHT.ink, color: LIGHT.ink };
  const image = svg("svg", { width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}`, ...style },
    svg("rect", { width: WIDTH, height, fill: "#fff" }),
    text(shortened(title, 76), left, TOP - 15, { "font-size": 14, "font-weight": "bold" }),
    nodes);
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
