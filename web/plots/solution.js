// The solution over x, drawn from the polynomials: of one run at any snapshot, or of several at their ends.
import { Chart } from "../chart/chart.js";
import { extentOf } from "../chart/frame.js";
import { number } from "../lib/format.js";
import { isUnfinished } from "../lib/spec.js";
import { timePlayer } from "./player.js";

/** @import {Plot, Series, Zoom} from "../chart/types.js" */
/** @import {Columns, Curves} from "./curves.js" */
/** @import {ChartSource} from "./history.js" */

/** @param {Columns} columns @returns {Series[]} */
const exactSeries = ({ x, exact }) => (exact ? [{ label: "Exact", pen: "reference", x, y: exact }] : []);

/** @param {Curves[]} runs */
function whyNoSolution(runs) {
  const isPending = runs.some(({ job }) => isUnfinished(job));
  return isPending ? "The solution appears when the run ends." : "The run ended without a final solution.";
}

/**
 * A range that holds the solution at all times, so that the axis stands still during playback.
 * @param {Curves} run
 */
async function rangeOverAllTimes(run) {
  if (run.job.status === "diverged") return undefined;
  const { min, max } = await run.history();
  return extentOf([...min, ...max]);
}

/** @param {ChartSource} source */
export function solutionChart({ runs, ...common }) {
  const player = timePlayer(() => chart.refresh(), common.signal);
  /** @param {Zoom} zoom @returns {Promise<Plot | string>} */
  async function load(zoom) {
    const [run] = runs();
    player.setTimes(await run.snapshotTimes(), run.job.has_state ? run.job.summary?.t : undefined);
    const { snapshot } = player;
    if (snapshot === undefined && !run.job.has_state) return whyNoSolution([run]);
    const { t, columns, edges } = await run.solution(zoom.x, snapshot);
    const fixedRange = snapshot !== undefined && !zoom.x && (await rangeOverAllTimes(run));
    const range = fixedRange ? extentOf([...fixedRange, ...columns.u, ...(columns.exact ?? [])]) : undefined;
    return {
      x: { label: "x" },
      y: { label: "u", range },
      caption: `t = ${number(t)}`,
      edges,
      series: [{ label: "Computed", pen: 0, x: columns.x, y: columns.u }, ...exactSeries(columns)],
    };
  }
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Solution", below: player.element, load,
    help: "Each element’s polynomial, with the exact solution where it is known." });
  return chart;
}

/**
 * Runs share an exact solution if they solve one problem up to one time.
 * @param {Curves} run
 */
function problemOf({ job: { spec, summary } }) {
  const { parameters, equation, domain, initial, boundary, source, exact } = spec;
  return JSON.stringify([parameters, equation, domain, initial, boundary, source, exact, number(summary?.t, 10)]);
}

/** @param {Curves[]} runs @param {Zoom} zoom @returns {Promise<Plot | string>} */
async function finalSolutions(runs, zoom) {
  const ended = runs.filter((run) => run.job.has_state);
  if (ended.length === 0) return whyNoSolution(runs);
  const states = await Promise.all(ended.map(async (run) => ({ run, ...(await run.solution(zoom.x)) })));
  const succeeded = states.filter(({ run }) => run.job.status === "succeeded");
  const reference = succeeded.length ? succeeded : states;
  /** @param {(state: (typeof states)[0]) => unknown} property */
  const agreeOn = (property) => new Set(reference.map(property)).size === 1;
  const time = agreeOn(({ t }) => number(t)) ? `t = ${number(reference[0].t)}` : undefined;
  const series = states.map(({ run, t, columns }) => {
    const ownTime = `t = ${number(t)}`;
    const label = ownTime === time ? run.label : `${run.label}, ${ownTime}`;
    // A diverged run's oscillations would cover the other curves.
    const startsHidden = succeeded.length > 0 && run.job.status === "diverged";
    return { label, pen: run.pen, startsHidden, x: columns.x, y: columns.u };
  });
  return {
    x: { label: "x" },
    y: { label: "u" },
    caption: time,
    edges: agreeOn(({ edges }) => String(edges)) ? reference[0].edges : [],
    series: [...series, ...(agreeOn(({ run }) => problemOf(run)) ? exactSeries(reference[0].columns) : [])],
  };
}

/** @param {ChartSource} source */
export function solutionsChart({ runs, ...common }) {
  return new Chart({ ...common, title: "Solution", load: (zoom) => finalSolutions(runs(), zoom),
    help: "Each run’s polynomials at its last step." });
}
