// The solution over x, drawn from the polynomials: of one run at any snapshot, or of several at their ends.
import { Chart } from "../chart/chart.js";
import { extentOf } from "../chart/frame.js";
import { number } from "../lib/format.js";
import { isUnderWay } from "../lib/spec.js";
import { timePlayer } from "./player.js";

/** @import {Plot, Series, Zoom} from "../chart/types.js" */
/** @import {Columns, Curves} from "./curves.js" */
/** @import {Source} from "./history.js" */

/** @param {Columns} columns @returns {Series[]} */
const exactSeries = ({ x, exact }) => (exact ? [{ label: "Exact", pen: "reference", x, y: exact }] : []);

/** @param {Curves[]} runs */
function whyNoSolution(runs) {
  const comes = runs.some(({ job }) => isUnderWay(job));
  return comes ? "The solution appears when the run ends." : "The run ended without a final solution.";
}

/** A range that holds the solution at all times, so that the axis stands still in a film. @param {Curves} run */
async function lifetimeRange(run) {
  if (run.job.status === "diverged") return undefined;
  const { min, max } = await run.history();
  return extentOf([...min, ...max]);
}

/** @param {Source} source */
export function solutionChart({ runs, ...common }) {
  const player = timePlayer(() => chart.refresh(), common.signal);
  /** @param {Zoom} zoom @returns {Promise<Plot | string>} */
  async function load(zoom) {
    const [run] = runs();
    player.offer(await run.snapshotTimes(), run.job.has_state ? run.job.summary?.t : undefined);
    const { snapshot } = player;
    if (snapshot === undefined && !run.job.has_state) return whyNoSolution([run]);
    const { t, columns, edges } = await run.solution(zoom.x, snapshot);
    const steady = snapshot !== undefined && !zoom.x && (await lifetimeRange(run));
    const range = steady ? extentOf([...steady, ...columns.u, ...(columns.exact ?? [])]) : undefined;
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

/** Runs share an exact solution if they solve one problem up to one time. @param {Curves} run */
function problemOf({ job: { spec, summary } }) {
  const { parameters, equation, domain, initial, boundary, source, exact } = spec;
  return JSON.stringify([parameters, equation, domain, initial, boundary, source, exact, number(summary?.t, 10)]);
}

/** @param {Curves[]} runs @param {Zoom} zoom @returns {Promise<Plot | string>} */
async function finalSolutions(runs, zoom) {
  const ended = runs.filter((run) => run.job.has_state);
  if (ended.length === 0) return whyNoSolution(runs);
  const states = await Promise.all(ended.map(async (run) => ({ run, ...(await run.solution(zoom.x)) })));
  const sound = states.filter(({ run }) => run.job.status === "succeeded");
  const leading = sound.length ? sound : states;
  /** @param {(state: (typeof states)[0]) => unknown} trait */
  const agreeOn = (trait) => new Set(leading.map(trait)).size === 1;
  const time = agreeOn(({ t }) => number(t)) ? `t = ${number(leading[0].t)}` : undefined;
  const series = states.map(({ run, t, columns }) => {
    const ownTime = `t = ${number(t)}`;
    const label = ownTime === time ? run.label : `${run.label}, ${ownTime}`;
    // Its oscillations would cover the others.
    const tucked = sound.length > 0 && run.job.status === "diverged";
    return { label, pen: run.pen, tucked, x: columns.x, y: columns.u };
  });
  return {
    x: { label: "x" },
    y: { label: "u" },
    caption: time,
    edges: agreeOn(({ edges }) => String(edges)) ? leading[0].edges : [],
    series: [...series, ...(agreeOn(({ run }) => problemOf(run)) ? exactSeries(leading[0].columns) : [])],
  };
}

/** @param {Source} source */
export function solutionsChart({ runs, ...common }) {
  return new Chart({ ...common, title: "Solution", load: (zoom) => finalSolutions(runs(), zoom),
    help: "Each run’s polynomials at its last step." });
}
