// The snapshots as one picture over space and time.
import { Chart } from "../chart/chart.js";
import { cellCentre, rasterOf } from "../chart/color-map.js";
import { extentOf, indexNear } from "../chart/frame.js";
import { get } from "../lib/api.js";
import { elementCount, pointsPerElement } from "./curves.js";
import { labelOf, queryFor, valuesIn } from "./quantities.js";

/** @import {Plot, Range, Raster, Zoom} from "../chart/types.js" */
/** @import {Curves} from "./curves.js" */
/** @import {ChartSource} from "./history.js" */
/** @typedef {{t: number[], x: number[], values: number[][]}} Field */

const [COLUMNS, ROWS] = [600, 300];
const MOST_SNAPSHOTS_AT_ONCE = 400;
const PICKED_SNAPSHOTS = 100;

/**
 * Snapshots spread evenly over a span of them.
 * @param {number} first
 * @param {number} last
 */
function evenlyPicked(first, last) {
  const count = Math.min(last - first + 1, PICKED_SNAPSHOTS);
  return Array.from({ length: count }, (_, i) => first + Math.round((i * (last - first)) / (count - 1 || 1)));
}

/**
 * @param {Curves} run
 * @param {string} quantity
 * @param {number[]} times
 * @param {Zoom} zoom
 * @returns {Promise<Field[]>}
 */
async function fetchFields(run, quantity, times, zoom) {
  const { job } = run;
  const [first, last] = zoom.y ? zoom.y.map((t) => indexNear(times, t)) : [0, times.length - 1];
  const query = { ...queryFor(run, quantity), max_points: COLUMNS,
    points_per_element: pointsPerElement(COLUMNS, elementCount(job)) };
  if (!zoom.x && last - first < MOST_SNAPSHOTS_AT_ONCE) {
    const span = { from: times[first], to: times[last] };
    const reply = await get(`jobs/${job.id}/snapshots`, { ...query, ...span });
    return [{ t: reply.t, x: reply.x, values: valuesIn(reply, quantity) }];
  }
  // The list of snapshots can be neither thinned in time nor cut in x, as single ones can.
  const zoomQuery = zoom.x && { from: zoom.x[0], to: zoom.x[1],
    points_per_element: pointsPerElement(8 * COLUMNS, elementCount(job)) };
  return Promise.all(evenlyPicked(first, last).map(async (snapshot) => {
    const state = await get(`jobs/${job.id}/state`, { ...query, ...zoomQuery, snapshot });
    return { t: [state.t], x: state.x, values: [valuesIn(state, quantity)] };
  }));
}

/** @param {Field[]} fields @param {string} label @param {Range} x @param {Range} y @returns {Raster} */
function nearestSnapshots(fields, label, x, y) {
  const frames = fields.flatMap((field) => field.t.map((t, i) => ({ t, x: field.x, values: field.values[i] })));
  const times = frames.map(({ t }) => t);
  const nearest = Array.from({ length: ROWS }, (_, row) => frames[indexNear(times, cellCentre(y, ROWS, row))]);
  const values = nearest.flatMap((frame) =>
    Array.from({ length: COLUMNS }, (_, column) => frame.values[indexNear(frame.x, cellCentre(x, COLUMNS, column))]));
  const raster = rasterOf({ points: [COLUMNS, ROWS], window: [x, y], values, rowPositions: nearest.map(({ t }) => t) },
    { label });
  const rows = () => frames.flatMap((frame) => frame.x.map((position, i) => [frame.t, position, frame.values[i]]));
  return { ...raster, table: () => ({ columns: ["t", "x", label], rows: rows() }) };
}

/** @param {ChartSource} source @param {() => string} chosenQuantity */
export function heatMapChart({ runs, ...common }, chosenQuantity) {
  /** @param {Zoom} zoom @returns {Promise<Plot | string>} */
  async function load(zoom) {
    const [[run], quantity] = [runs(), chosenQuantity()];
    const [domain] = run.layout.domain;
    const times = await run.snapshotTimes();
    const span = extentOf(times);
    if (!span || times.length < 2) return "The picture needs two snapshots or more.";
    const fields = await fetchFields(run, quantity, times, zoom);
    const raster = nearestSnapshots(fields, labelOf(quantity), zoom.x ?? domain, zoom.y ?? span);
    return { x: { label: "x", range: domain }, y: { label: "t", range: span }, series: [], raster };
  }
  return new Chart({ ...common, title: "Space and time", load, help: "All snapshots at once, with time running up." });
}
