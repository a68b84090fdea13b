// Fetches a run's curves: a thinned overview once, and the detail of whatever range is zoomed into.
import { extentOf, indexFrom, indexNear } from "../chart/frame.js";
import { get } from "../lib/api.js";
import { queryFor, valuesIn } from "./quantities.js";

/** @import {Range} from "../chart/types.js" */
/** @import {Job} from "../types.js" */
/** @typedef {Record<string, number[]>} Columns */

/**
 * @typedef {object} Layout What a run's results hold. It is known before the first step, and never changes.
 * @property {string[]} variables The conserved ones, and then the further ones.
 * @property {string[]} columns Of the history.
 * @property {Range[]} domain By axis.
 * @property {boolean} hasBottom
 * @property {boolean} hasBlending
 */

/** The points for one chart, shared between its curves. */
const POINTS = { chart: 16000, most: 3000 };
/** With more element edges than this, none is drawn, since they would fill the chart. */
const MOST_EDGES = 80;

/**
 * JSON's null stands for a number that is not finite. Columns that are missing are left out.
 * @param {Record<string, (number | null)[] | undefined>} columns
 * @returns {Columns}
 */
export function withGaps(columns) {
  return Object.fromEntries(Object.entries(columns)
    .flatMap(([name, values]) => (values ? [[name, values.map((value) => value ?? NaN)]] : [])));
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
   * Set by `open`.
   * @type {Layout}
   */
  layout = { variables: [], columns: [], domain: [], hasBottom: false, hasBlending: false };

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

  /** Learns the run's layout from its results. */
  async open() {
    const [outline, history] = await Promise.all([this.#outline(), this.history()]);
    this.layout = { variables: Object.keys(outline.variables), columns: Object.keys(history),
      domain: outline.grid.window, hasBottom: "bottom" in outline, hasBlending: "blending" in outline };
    return this;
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
    return get(`jobs/${this.job.id}/${part}`, query);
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

  /** The snapshots at a single point, which name all that a state holds even if there are none. */
  #outline() {
    return this.#fetchOnce("snapshots", { grid: 1, positions: false, bottom: true, blending: true });
  }

  /** @param {Range} [times] */
  async history(times) {
    const thinned = { max_points: this.points };
    const overview = withGaps(await this.#fetchOnce("history", thinned));
    if (!times || overview.t.length < this.points) return overview;
    return withDetail(overview, withGaps(await this.#fetch("history", { ...thinned, ...padded(times) })), "t");
  }

  /** @returns {Promise<number[]>} */
  async snapshotTimes() {
    return this.job.spec.output?.snapshots ? (await this.#outline()).t : [];
  }

  /** The times at which there is a solution to show: the snapshots', and then the final state's if it is later. */
  async frames() {
    /** @type {{t: number, snapshot?: number}[]} */
    const frames = (await this.snapshotTimes()).map((t, snapshot) => ({ t, snapshot }));
    const end = this.job.has_state ? this.job.summary?.t : undefined;
    return end !== undefined && end > (frames.at(-1)?.t ?? -Infinity) ? [...frames, { t: end }] : frames;
  }

  /**
   * The frame nearest to a time, if there is any yet.
   * @param {number} time Infinity gives the latest.
   */
  async frameAt(time) {
    const frames = await this.frames();
    return frames.at(indexNear(frames.map(({ t }) => t), time));
  }

  /**
   * The least and the greatest value of a quantity in all snapshots, as far as a few points show.
   * @param {string} quantity
   */
  async snapshotExtent(quantity) {
    const reply = await this.#fetchOnce("snapshots", { ...queryFor(this, quantity), grid: 200, positions: false });
    return extentOf(valuesIn(reply, quantity).flat());
  }

  /**
   * The polynomials' `value` in one dimension, with `exact`, `bottom` and `blending` where the run has them.
   * @param {string} quantity
   * @param {Range} [positions]
   * @param {number} [snapshot] In place of the final state.
   * @returns {Promise<{t: number, columns: Columns, edges: number[]}>}
   */
  async solution(quantity, positions, snapshot) {
    /** @param {number} fraction Of the domain. */
    const query = (fraction) => ({ ...queryFor(this, quantity), snapshot, exact: true, bottom: true, blending: true,
      max_points: this.points,
      points_per_element: pointsPerElement(this.points / 2, fraction * elementCount(this.job)) });
    /** @param {any} state */
    const columnsOf = (state) => withGaps({ x: state.x, value: valuesIn(state, quantity),
      exact: state.exact?.[quantity], bottom: state.bottom, blending: state.blending });
    const state = await (snapshot === undefined ? this.#fetchOnce("state", query(1)) : this.#fetch("state", query(1)));
    const overview = columnsOf(state);
    if (!positions) return { t: state.t, columns: overview, edges: this.#edgesIn(state.x) };
    const [left, right] = this.layout.domain[0];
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
