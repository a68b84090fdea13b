// Draws curves on the screen, with dygraphs. It gets fractions of the frame in place of values, and ready-made ticks,
// so it sees neither extreme numbers nor any text from a user.
import { areasOf } from "./areas.js";
import { pixelX } from "./drawing.js";
import { cropped, curvesOf, fractionOf, labelWidth, tickFractions, valueOf } from "./frame.js";
import { edgeColor, penOf } from "./palette.js";
import { mergedRows } from "./table.js";

/** @import {Axis} from "./axis.js" */
/** @import {Box} from "./drawing.js" */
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
  const rows = mergedRows(curvesOf(plot).map((series) => cropped(series, [valueOf(x, 0), valueOf(x, 1)])));
  if (rows.length === 0) return [[0, null]];
  return rows.map((row) => row.map((value, column) => (value === null ? null : fractionOf(column ? y : x, value))));
}

/** @param {Plot} plot @param {Frame} frame @param {Palette} palette */
function backgroundPainter({ edges = [], series }, frame, palette) {
  /** @param {CanvasRenderingContext2D} context @param {{x: number, y: number, w: number, h: number}} area */
  return (context, area) => {
    const box = { x: area.x, y: area.y, width: area.w, height: area.h };
    context.save();
    context.beginPath();
    context.rect(area.x, area.y, area.w, area.h);
    context.clip();
    context.fillStyle = edgeColor(edges, palette);
    for (const edge of edges) context.fillRect(Math.round(pixelX(box, fractionOf(frame.x, edge))), area.y, 1, area.h);
    for (const { path, color } of areasOf(series, frame, box, palette)) {
      context.fillStyle = color;
      context.fill(new Path2D(path));
    }
    context.restore();
  };
}

/** @param {Axis} axis */
const tickerOf = (axis) => () => tickFractions(axis).map(({ fraction, label }) => ({ v: fraction, label }));

/** @param {Plot} plot @param {Frame} frame @param {Palette} palette */
function optionsOf(plot, frame, palette) {
  const styles = curvesOf(plot).map((series) => {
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
      x: { ticker: tickerOf(frame.x), drawGrid: !plot.edges?.length, axisLabelWidth: 20 },
      y: { ticker: tickerOf(frame.y), axisLabelWidth: labelWidth(frame.y) },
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
   * @returns {Box} Where the frame lies in the element.
   */
  return (plot, frame, palette) => {
    const file = rowsOf(plot, frame);
    const labels = file[0].map((_, column) => (column ? `y${column - 1}` : "x"));
    const options = { ...optionsOf(plot, frame, palette), labels };
    if (graph) {
      // dygraphs clears only its new frame, which would leave a strip of the old one when the labels grow wider.
      for (const canvas of element.querySelectorAll("canvas")) {
        canvas.getContext("2d")?.clearRect(0, 0, canvas.width, canvas.height);
      }
      graph.resize();
      graph.updateOptions({ ...options, file });
    }
    graph ??= new Dygraph(element, file, options);
    const { x, y, w: width, h: height } = graph.getArea();
    return { x, y, width, height };
  };
}
