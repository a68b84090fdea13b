// The snapshots as one picture over space and time.
import { Chart } from "../chart/chart.js";
import { extentOf, indexNear } from "../chart/frame.js";
import { paintRaster } from "../chart/palette.js";
import { get } from "../lib/api.js";
import { elementCount, pointsPerElement } from "./curves.js";

/** @import {Plot, Range, Raster, Zoom} from "../chart/types.js" */
/** @import {Curves} from "./curves.js" */
/** @import {ChartSource} from "./history.js" */
/** @typedef {{t: number[], x: number[], u: number[][]}} Field */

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

/** @param {Curves} run @param {number[]} times @param {Zoom} zoom @returns {Promise<Field[]>} */
async function fetchFields({ job }, times, zoom) {
  const [first, last] = zoom.y ? zoom.y.map((t) => indexNear(times, t)) : [0, times.length - 1];
  const query = { max_points: COLUMNS, points_per_element: pointsPerElement(COLUMNS, elementCount(job)) };
  if (!zoom.x && last - first < MOST_SNAPSHOTS_AT_ONCE) {
    const span = { from: times[first], to: times[last] };
    const { t, x, variables } = await get(`jobs/${job.id}/snapshots`, { ...query, ...span });
    return [{ t, x, u: variables.u }];
  }
  // The list of snapshots can be neither thinned in time nor cut in x, as single ones can.
  const zoomQuery = zoom.x && { from: zoom.x[0], to: zoom.x[1],
    points_per_element: pointsPerElement(8 * COLUMNS, elementCount(job)) };
  return Promise.all(evenlyPicked(first, last).map(async (snapshot) => {
    const { t, x, variables } = await get(`jobs/${job.id}/state`, { ...query, ...zoomQuery, snapshot });
    return { t: [t], x, u: [variables.u] };
  }));
}

/** @param {Range} range @param {number} fraction */
const interpolate = ([from, to], fraction) => from + fraction * (to - from);

/** @param {Field[]} fields @param {Range} x @param {Range} y @returns {Raster} */
function rasterOf(fields, x, y) {
  const frames = fields.flatMap((field) => field.t.map((t, i) => ({ t, x: field.x, u: field.u[i] })));
  const times = frames.map(({ t }) => t);
  const [least, most] = extentOf(frames.flatMap(({ u }) => extentOf(u.map((value) => value ?? NaN)) ?? [])) ?? [0, 0];
  const canvas = paintRaster(COLUMNS, ROWS, (column, row) => {
    const frame = frames[indexNear(times, interpolate(y, 1 - (row + 0.5) / ROWS))];
    const value = frame.u[indexNear(frame.x, interpolate(x, (column + 0.5) / COLUMNS))] ?? NaN;
    return (value - least) / (most - least || 1);
  });
  const rows = () => frames.flatMap((frame) => frame.x.map((position, i) => [frame.t, position, frame.u[i]]));
  return { canvas, x, y, values: [least, most], table: () => ({ columns: ["t", "x", "u"], rows: rows() }) };
}

/** @param {ChartSource} source */
export function heatMapChart({ runs, ...common }) {
  /** @type {Range | undefined} */
  let domain;
  /** @param {Zoom} zoom @returns {Promise<Plot | string>} */
  async function load(zoom) {
    const [run] = runs();
    const times = await run.snapshotTimes();
    const span = extentOf(times);
    if (!span || times.length < 2) return "The picture needs two snapshots or more.";
    const fields = await fetchFields(run, times, zoom);
    domain ??= extentOf(fields[0].x);
    if (!domain) return "The snapshots are empty.";
    const raster = rasterOf(fields, zoom.x ?? domain, zoom.y ?? span);
    return { x: { label: "x", range: domain }, y: { label: "t", range: span }, series: [], raster };
  }
  return new Chart({ ...common, title: "Space and time", load, help: "All snapshots at once, with time running up." });
}
