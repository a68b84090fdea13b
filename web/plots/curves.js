// Fetches a run's curves: a thinned overview once, and the detail of whatever range is zoomed into.
import { extentOf, indexFrom } from "../chart/frame.js";
import { get } from "../lib/api.js";

/** @import {Range} from "../chart/types.js" */
/** @import {Job} from "../types.js" */
/** @typedef {Record<string, number[]>} Columns */

/** The points for one chart, shared between its curves. */
const POINTS = { chart: 16000, most: 3000 };
/** With more element edges than this, none is drawn, since they would fill the chart. */
const MOST_EDGES = 80;

/**
 * JSON's null stands for a number that is not finite.
 * @param {Columns} columns
 * @returns {Columns}
 */
function withGaps(columns) {
  return Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.map((v) => v ?? NaN)]));
}

/**
 * The overview with its middle replaced by the detail.
 * @param {Columns} overview
 * @param {Columns} detail
 * @param {string} key The column that orders the rows.
 * @returns {Columns}
 */
function withDetail(overview, detail, key) {
  if (detail[key].length === 0) return overview;
  const last = detail[key][detail[key].length - 1];
  const [start, end] = [indexFrom(overview[key], detail[key][0]), overview[key].findLastIndex((v) => v <= last) + 1];
  return Object.fromEntries(Object.entries(overview).map(([name, values]) =>
    [name, [...values.slice(0, start), ...detail[name], ...values.slice(end)]]));
}

/**
 * A little more than the range, so that lines reach the frame.
 * @param {Range} range
 */
const padded = ([from, to]) => ({ from: from - (to - from) / 20, to: to + (to - from) / 20 });

/**
 * A count in a spec may be an expression, which only the server evaluates.
 * @param {Job} job
 */
export function elementCount({ spec: { space }, summary }) {
  return space.edges ? space.edges.length - 1
    : Number(space.elements) || (summary?.dof ?? 1000) / ((Number(space.degree) || 0) + 1);
}

/**
 * The points per element that give about `points` in all, within the API's limits.
 * @param {number} points
 * @param {number} elements
 */
export const pointsPerElement = (points, elements) => Math.min(Math.max(Math.floor(points / elements), 2), 1000);

export class Curves {
  /** @type {Map<string, Promise<any>>} */
  #replies = new Map();

  /**
   * @param {Job} job
   * @param {string} label
   * @param {number} pen
   * @param {number} curvesPerChart How many curves share a chart's points.
   */
  constructor(job, label, pen, curvesPerChart = 1) {
    this.job = job;
    this.label = label;
    this.pen = pen;
    this.points = Math.min(POINTS.most, Math.floor(POINTS.chart / curvesPerChart));
  }

  /**
   * Takes the job's newer record.
   * @param {Job} job
   * @returns {boolean} Whether its curves may have changed.
   */
  updateJob(job) {
    const changed = job.status !== this.job.status || job.progress !== this.job.progress;
    if (changed) this.#replies.clear();
    this.job = job;
    return changed;
  }

  /** @param {string} part @param {import("../lib/api.js").Query} query */
  #fetch(part, query) {
    return get(`jobs/${this.job.id}/${part}`, { max_points: this.points, ...query });
  }

  /**
   * Caches the reply, since several charts need it.
   * @param {string} part
   * @param {import("../lib/api.js").Query} query
   */
  #fetchOnce(part, query) {
    const key = JSON.stringify([part, query]);
    if (!this.#replies.has(key)) {
      this.#replies.set(key, this.#fetch(part, query));
      this.#replies.get(key)?.catch(() => this.#replies.delete(key));
    }
    return this.#replies.get(key);
  }

  /** @param {Range} [times] */
  async history(times) {
    const overview = withGaps(await this.#fetchOnce("history", {}));
    if (!times || overview.t.length < this.points) return overview;
    return withDetail(overview, withGaps(await this.#fetch("history", padded(times))), "t");
  }

  /** @returns {Promise<number[]>} */
  async snapshotTimes() {
    return this.job.spec.output?.snapshots ? (await this.#fetchOnce("snapshots", { max_points: 2 })).t : [];
  }

  /**
   * The polynomials' values, with the exact solution where it is known.
   * @param {Range} [positions]
   * @param {number} [snapshot] In place of the final state.
   * @returns {Promise<{t: number, columns: Columns, edges: number[]}>}
   */
  async solution(positions, snapshot) {
    /** @param {number} fraction Of the domain. */
    const query = (fraction) => ({ snapshot, exact: true,
      points_per_element: pointsPerElement(this.points / 2, fraction * elementCount(this.job)) });
    /** @param {any} state */
    const columnsOf = ({ x, variables, exact }) => withGaps({ x, u: variables.u, ...(exact && { exact: exact.u }) });
    const state = await (snapshot === undefined ? this.#fetchOnce("state", query(1)) : this.#fetch("state", query(1)));
    const overview = columnsOf(state);
    if (!positions) return { t: state.t, columns: overview, edges: this.#edgesIn(state.x) };
    const [left, right] = extentOf(overview.x) ?? positions;
    const detail = await this.#fetch("state", { ...query((positions[1] - positions[0]) / (right - left)),
      ...padded(positions) });
    return { t: state.t, columns: withDetail(overview, columnsOf(detail), "x"), edges: this.#edgesIn(detail.x) };
  }

  /**
   * Each element has a point on both its edges, so an edge is a repeated x, unless the points were thinned.
   * @param {number[]} x
   */
  #edgesIn(x) {
    const edges = x.filter((value, i) => value === x[i + 1]);
    return x.length < this.points && edges.length <= MOST_EDGES ? edges : [];
  }
}
