// Draws a plot on the screen, with dygraphs. It gets fractions of the frame in place of values, and ready-made ticks,
// so it sees neither extreme numbers nor any text from a user.
import { cropped, fractionOf, labelWidth, tickFractions, valueOf } from "./frame.js";
import { edgeColor, penOf } from "./palette.js";
import { mergedRows } from "./table.js";

/** @import {Axis} from "./axis.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Palette} from "./palette.js" */
/** @import {Plot} from "./types.js" */

const library = Reflect.get(globalThis, "Dygraph");
// Its legend sets style attributes even when it is off, which the Content-Security-Policy forbids.
library.PLUGINS = [library.Plugins.Axes, library.Plugins.Grid];
/** @type {typeof import("dygraphs").default} */
const Dygraph = library;

/**
 * Slightly more than 0 to 1, since dygraphs leaves out a tick on the very end.
 * @type {[number, number]}
 */
const UNIT_RANGE = [-1e-6, 1 + 1e-6];

const ROOM_FOR_TOP_LABEL = { activate: () => ({ layout: (/** @type {any} */ event) => event.reserveSpaceTop(8) }) };

const FIXED_OPTIONS = {
  plugins: [ROOM_FOR_TOP_LABEL],
  connectSeparatedPoints: true,
  dateWindow: UNIT_RANGE,
  valueRange: UNIT_RANGE,
  interactionModel: {},
  highlightCircleSize: 0,
  axisLabelFontSize: 12,
  gridLineWidth: 1,
  axisLineWidth: 1,
  rightGap: 12,
  pointSize: 3.2,
};

/** @param {Plot} plot @param {Frame} frame */
function rowsOf(plot, { x, y }) {
  const rows = mergedRows(plot.series.map((series) => cropped(series, [valueOf(x, 0), valueOf(x, 1)])));
  if (rows.length === 0) return [[0, null]];
  return rows.map((row) => row.map((value, column) => (value === null ? null : fractionOf(column ? y : x, value))));
}

/** @param {Plot} plot @param {Frame} frame @param {Palette} palette */
function backgroundPainter({ edges, raster }, frame, palette) {
  /** @param {CanvasRenderingContext2D} context @param {{x: number, y: number, w: number, h: number}} area */
  return (context, area) => {
    /** @param {number} value */
    const toPixelX = (value) => area.x + area.w * fractionOf(frame.x, value);
    /** @param {number} value */
    const toPixelY = (value) => area.y + area.h * (1 - fractionOf(frame.y, value));
    context.save();
    context.beginPath();
    context.rect(area.x, area.y, area.w, area.h);
    context.clip();
    context.fillStyle = edgeColor(edges ?? [], palette);
    for (const edge of edges ?? []) context.fillRect(Math.round(toPixelX(edge)), area.y, 1, area.h);
    if (raster) {
      const [left, top] = [toPixelX(raster.x[0]), toPixelY(raster.y[1])];
      context.drawImage(raster.canvas, left, top, toPixelX(raster.x[1]) - left, toPixelY(raster.y[0]) - top);
    }
    context.restore();
  };
}

/** @param {Axis} axis */
const tickerOf = (axis) => () => tickFractions(axis).map(({ fraction, label }) => ({ v: fraction, label }));

/** @param {Plot} plot @param {Frame} frame @param {Palette} palette */
function optionsOf(plot, frame, palette) {
  const styles = plot.series.map((series) => {
    const { color, dashes, width } = penOf(series, palette);
    return { color, strokePattern: dashes, strokeWidth: width, drawPoints: Boolean(series.marked) };
  });
  return {
    ...FIXED_OPTIONS,
    series: Object.fromEntries(styles.map((style, i) => [`y${i}`, style])),
    axisLineColor: palette.axis,
    gridLineColor: palette.grid,
    underlayCallback: backgroundPainter(plot, frame, palette),
    axes: {
      x: { ticker: tickerOf(frame.x), drawGrid: !plot.raster && !plot.edges?.length, axisLabelWidth: 20 },
      y: { ticker: tickerOf(frame.y), drawGrid: !plot.raster, axisLabelWidth: labelWidth(frame.y) },
    },
  };
}

/** @param {HTMLElement} element @param {AbortSignal} signal */
export function createRenderer(element, signal) {
  /** @type {InstanceType<typeof Dygraph> | undefined} */
  let graph;
  signal.addEventListener("abort", () => graph?.destroy());

  /**
   * @param {Plot} plot
   * @param {Frame} frame
   * @param {Palette} palette
   * @returns {{x: number, y: number, w: number, h: number}} Where the frame lies in the element.
   */
  return (plot, frame, palette) => {
    const file = rowsOf(plot, frame);
    const labels = file[0].map((_, column) => (column ? `y${column - 1}` : "x"));
    const options = { ...optionsOf(plot, frame, palette), labels };
    if (graph) {
      graph.resize();
      graph.updateOptions({ ...options, file });
    }
    graph ??= new Dygraph(element, file, options);
    return graph.getArea();
  };
}
