// Fetches a run's solution in the plane, on even grids that the server evaluates.
import { cellCentre } from "../chart/color-map.js";
import { get, getBytes } from "../lib/api.js";
import { withGaps } from "./curves.js";
import { queryFor, valuesIn } from "./quantities.js";

/** @import {Grid, Range} from "../chart/types.js" */
/** @import {Curves} from "./curves.js" */

const CUT_POINTS = 1200;
/** A NumPy file has ten bytes before its header, of which the last two give the header's length. */
const NPY_PREAMBLE = 10;

/** @param {ArrayBuffer} npy @param {number} rows */
function lastColumn(npy, rows) {
  const numbers = new Float64Array(npy, NPY_PREAMBLE + new DataView(npy).getUint16(NPY_PREAMBLE - 2, true));
  const columns = numbers.length / rows;
  return columns === 1 ? numbers : new Float64Array(rows).map((_, row) => numbers[(row + 1) * columns - 1]);
}

/** @param {Omit<Grid, "values">} cells */
const gridQuery = ({ points, window }) => ({ grid: points.join("x"), window: window.join(), positions: false });

/**
 * @param {Curves} run
 * @param {string} quantity
 * @param {number | undefined} snapshot In place of the final state.
 * @param {Omit<Grid, "values">} cells
 * @returns {Promise<Grid>}
 */
export async function fetchGrid(run, quantity, snapshot, cells) {
  const query = { ...queryFor(run, quantity), ...gridQuery(cells), snapshot, format: "npy" };
  const npy = await getBytes(`jobs/${run.job.id}/state`, query);
  return { ...cells, values: lastColumn(npy, cells.points[0] * cells.points[1]) };
}

/**
 * The values on a line along one axis, with the exact solution where it is known.
 * @param {Curves} run
 * @param {string} quantity
 * @param {number | undefined} snapshot
 * @param {{axis: number, range: Range, at: number}} line `at` is its position on the other axis.
 */
export async function fetchCut(run, quantity, snapshot, { axis, range, at }) {
  /** @type {Omit<Grid, "values">} */
  const cells = { points: [1, 1], window: [[at, at], [at, at]] };
  [cells.points[axis], cells.window[axis]] = [CUT_POINTS, range];
  const query = { ...queryFor(run, quantity), ...gridQuery(cells), snapshot, exact: true };
  const state = await get(`jobs/${run.job.id}/state`, query);
  const x = Array.from({ length: CUT_POINTS }, (_, point) => cellCentre(range, CUT_POINTS, point));
  return { t: state.t, columns: withGaps({ x, value: valuesIn(state, quantity), exact: state.exact?.[quantity] }) };
}
