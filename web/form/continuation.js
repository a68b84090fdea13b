// The spec of a job that goes on from where an earlier one ended.
import { isObject, nameOf } from "../lib/spec.js";

/** @import {Job, Spec, Summary} from "../types.js" */

const LONGEST_NAME = 200;
const NAME_ENDING = ", continued";

/** Hides the round-off of a sum of times. @param {number} time */
const rounded = (time) => Number(time.toPrecision(14));

/**
 * A side without a value holds the initial data. That must stay the earlier job's, and not become its last state.
 * @param {Spec} spec
 */
function boundaryWithValues({ boundary, initial, exact }) {
  const isSaved = isObject(initial) && (isObject(initial.variables) || typeof initial.job === "number");
  if (!isObject(boundary) || isSaved || (exact !== undefined && exact !== "riemann")) return boundary;
  return Object.fromEntries(Object.entries(boundary).map(([name, side]) =>
    [name, side.type === "dirichlet" ? { ...side, value: side.value ?? initial } : side]));
}

/**
 * A job that reached its end goes on for as long again, and one that stopped early goes on to its end. A count of steps
 * keeps their size.
 * @param {Job & {summary: Summary}} job
 * @param {Spec} spec The job's own.
 * @param {number} start The time at which the job started.
 * @returns {Spec}
 */
export function continuationOf(job, spec, start) {
  const { t, steady } = job.summary;
  const [time, output] = [{ ...spec.time }, { ...spec.output }];
  const hasReachedEnd = job.status === "succeeded" && !steady;
  const shift = hasReachedEnd ? t - start : 0;
  if (time.steps && !hasReachedEnd) time.steps = Math.max(1, time.steps - job.summary.steps);
  if (hasReachedEnd) time.end = rounded(t + shift);
  if (steady) delete time.steady;
  delete time.start;
  if (Array.isArray(output.snapshots)) {
    const times = /** @type {number[]} */ (output.snapshots);
    output.snapshots = times.filter((one) => hasReachedEnd || one >= t)
      .map((one) => Math.max(rounded(one + shift), t));
  }
  const stem = [...nameOf(job).replace(new RegExp(`${NAME_ENDING}$`), "")].slice(0, LONGEST_NAME - NAME_ENDING.length);
  /** @type {Spec} */
  const continued = { ...spec, name: stem.join("") + NAME_ENDING, initial: { job: job.id },
    boundary: boundaryWithValues(spec), time, output };
  // The Riemann solution needs two constant states to start from.
  if (spec.exact === "riemann") delete continued.exact;
  return continued;
}
