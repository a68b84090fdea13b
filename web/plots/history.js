// The charts over time: energy, its budget, and the stabiliser's strength.
import { Chart } from "../chart/chart.js";
import { isUnfinished } from "../lib/spec.js";
import { setting, toggle } from "../widgets/settings.js";

/** @import {Plot, Zoom} from "../chart/types.js" */
/** @import {Columns, Curves} from "./curves.js" */

/**
 * @typedef {object} ChartSource What a group of charts shows.
 * @property {() => Curves[]} runs
 * @property {() => string} subject
 * @property {AbortSignal} signal
 */

const TIME = { label: "t" };
const SHARES = {
  budget_space: "Space",
  budget_time: "Time stepping",
  budget_stabilization: "Stabiliser",
  budget_source: "Source",
  budget_limiter: "Limiter",
};

/** @param {Curves[]} runs */
function whyNoHistory(runs) {
  const isPending = runs.some(({ job }) => isUnfinished(job));
  return isPending ? "The curves appear with the first steps." : "No step was recorded.";
}

/** @param {Columns} history */
const energyChange = ({ energy }) => energy.map((value) => value - energy[0]);

/**
 * One curve for each run.
 * @param {Curves[]} runs
 * @param {Zoom} zoom
 * @param {Plot["y"]} y
 * @param {(history: Columns) => number[]} valuesOf
 */
async function overlay(runs, zoom, y, valuesOf) {
  const histories = await Promise.all(runs.map((run) => run.history(zoom.x)));
  if (histories.every(({ t }) => t.length === 0)) return whyNoHistory(runs);
  const series = runs.map(({ label, pen, job }, i) => ({ label: label || y.label, pen,
    diverged: job.status === "diverged", x: histories[i].t, y: valuesOf(histories[i]) }));
  return { x: TIME, y, series };
}

/**
 * Whether a few peaks would flatten the rest of a curve on a linear scale.
 * @param {number[]} values
 */
function hasPeaks(values) {
  const sorted = values.filter((value) => value > 0).sort((a, b) => a - b);
  return sorted[sorted.length - 1] > 100 * sorted[sorted.length >> 1];
}

/** @param {ChartSource} source */
export function energyChart({ runs, ...common }) {
  const refit = () => chart.refit();
  const view = setting("energy", "What to show of the energy", { value: "Value", change: "Change" }, refit);
  const log = toggle("energy_log", "Log", refit);
  /** @param {Zoom} zoom */
  function load(zoom) {
    log.suggest(runs().every(({ job }) => job.status === "diverged"));
    if (view.value === "value") return overlay(runs(), zoom, { label: "E", log: log.on }, ({ energy }) => energy);
    if (!log.on) return overlay(runs(), zoom, { label: "E − E(0)" }, energyChange);
    return overlay(runs(), zoom, { label: "|E − E(0)|", log: true }, (history) => energyChange(history).map(Math.abs));
  }
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Energy", controls: [view.element, log.element], load,
    help: "E is the integral of u² over the domain." });
  return chart;
}

/**
 * Every share of one run's energy budget.
 * @param {ChartSource} source
 */
export function budgetChart({ runs, ...common }) {
  /** @param {Zoom} zoom @returns {Promise<Plot | string>} */
  async function load(zoom) {
    const history = await runs()[0].history(zoom.x);
    if (history.t.length === 0) return whyNoHistory(runs());
    const shares = Object.entries(SHARES)
      .map(([column, label], pen) => ({ label, pen, x: history.t, y: history[column] }))
      .filter(({ y }) => y);
    const total = { label: "Sum, E − E(0)", x: history.t, y: energyChange(history) };
    const series = [...shares.map((share) => ({ ...share, solid: true })), total];
    return { x: TIME, y: { label: "Energy added" }, series: series.map((one) => ({ pen: "reference", ...one })) };
  }
  return new Chart({ ...common, title: "Energy budget", load,
    help: "What each part of the method has added so far; below zero, it takes away." });
}

/**
 * One share of the energy budget, for several runs.
 * @param {ChartSource} source
 */
export function shareChart({ runs, ...common }) {
  const share = setting("share", "Share of the budget", SHARES, () => chart.refit(), "budget_time");
  /** @param {Columns} history */
  const valuesOf = (history) => history[share.value] ?? history.t.map(() => 0);
  /** @param {Zoom} zoom */
  const load = (zoom) => overlay(runs(), zoom, { label: `Added by ${share.label.toLowerCase()}` }, valuesOf);
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Energy budget", controls: share.element, load,
    help: "What one part of the method has added so far; below zero, it takes away." });
  return chart;
}

/** @param {Curves} run */
export const isStabilized = ({ job }) => (job.spec.stabilization?.type ?? "none") !== "none";

/** @param {ChartSource} source */
export function strengthChart({ runs, ...common }) {
  const log = toggle("strength_log", "Log", () => chart.refit());
  /**
   * No step has been taken at the first row.
   * @param {Columns} history
   */
  const valuesOf = ({ strength, step }) => strength.map((value, i) => (step[i] === 0 ? NaN : value));
  /** @param {Zoom} zoom */
  async function load(zoom) {
    const stabilized = runs().filter(isStabilized);
    const histories = await Promise.all(stabilized.map((run) => run.history()));
    log.suggest(histories.some(({ strength }) => hasPeaks(strength)));
    return overlay(stabilized, zoom, { label: "Strength", log: log.on }, valuesOf);
  }
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Stabiliser strength", controls: log.element, load,
    help: "The largest σ / Δt in each sampled step, or 1 − γ under relaxation." });
  return chart;
}
