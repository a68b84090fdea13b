// Turns values along a line into series: those of one run, or those of several overlaid.
import { number } from "../lib/format.js";
import { isUnfinished } from "../lib/spec.js";

/** @import {Series} from "../chart/types.js" */
/** @import {Columns, Curves} from "./curves.js" */
/** @typedef {{run: Curves, t: number, columns: Columns, edges?: number[]}} Profile */

/** @param {number} t */
export const timeText = (t) => `t = ${number(t)}`;

/** @param {Curves[]} runs */
export function whyNoSolution(runs) {
  const pending = runs.filter(({ job }) => isUnfinished(job));
  if (pending.length === 0) return "The run ended without a final solution.";
  const awaitsSnapshot = runs.length === 1 && pending[0].job.spec.output?.snapshots;
  return `The solution appears ${awaitsSnapshot ? "with the first snapshot" : "when the run ends"}.`;
}

/** @param {Columns} columns @returns {Series[]} */
export const exactSeries = ({ x, exact }) => (exact ? [{ label: "Exact", pen: "reference", x, y: exact }] : []);

/** @param {Columns} columns @returns {Series[]} */
export function computedAndExact(columns) {
  return [{ label: "Computed", pen: 0, x: columns.x, y: columns.value }, ...exactSeries(columns)];
}

/**
 * Runs share an exact solution if they solve one problem up to one time.
 * @param {Profile} profile
 */
function problemOf({ run, t }) {
  const { parameters, definitions, equation, domain, initial, boundary, source, exact, time } = run.job.spec;
  const problem = [parameters, definitions, equation, domain, initial, boundary, source, exact, time.start];
  return JSON.stringify([problem, number(t, 10)]);
}

/** @param {Profile[]} profiles At least one. */
export function overlaid(profiles) {
  const sound = profiles.filter(({ run }) => run.job.status === "succeeded" || isUnfinished(run.job));
  const reference = sound.length ? sound : profiles;
  /** @param {(profile: Profile) => unknown} property */
  const agreeOn = (property) => new Set(reference.map(property)).size === 1;
  const caption = agreeOn(({ t }) => timeText(t)) ? timeText(reference[0].t) : undefined;
  const series = profiles.map(({ run, t, columns }) => {
    const label = timeText(t) === caption ? run.label : `${run.label}, ${timeText(t)}`;
    // A diverged run's oscillations would cover the other curves.
    const startsHidden = sound.length > 0 && run.job.status === "diverged";
    return { label, pen: run.pen, startsHidden, x: columns.x, y: columns.value };
  });
  return {
    caption,
    edges: agreeOn(({ edges }) => String(edges)) ? reference[0].edges : [],
    series: [...series, ...(agreeOn(problemOf) ? exactSeries(reference[0].columns) : [])],
  };
}
