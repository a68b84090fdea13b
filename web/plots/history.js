// The charts over time that every run has: energy or entropy, its budget, the stabiliser's strength and the step size.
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

export const TIME = { label: "t" };
const SHARES = {
  budget_space: "Space",
  budget_time: "Time stepping",
  budget_stabilization: "Stabiliser",
  budget_source: "Source",
  budget_limiter: "Limiter",
};

/**
 * What the runs' budgets account for.
 * @param {Curves[]} runs
 */
function measureOf(runs) {
  const systems = runsWith(runs, "entropy").length;
  if (systems === 0) {
    const [variable] = runs[0].layout.variables;
    return { name: "Energy", symbol: "E", help: `E is the integral of ${variable}² over the domain.` };
  }
  if (systems === runs.length) {
    return { name: "Entropy", symbol: "S", help: "S is the integral of the equation’s entropy over the domain." };
  }
  return { name: "Energy or entropy", symbol: "E", help: "E is a scalar’s energy, and a system’s entropy." };
}

/** @param {Curves[]} runs */
export function whyNoHistory(runs) {
  const isPending = runs.some(({ job }) => isUnfinished(job));
  return isPending ? "The curves appear with the first steps." : "No step was recorded.";
}

/** @param {number[]} values */
export const changeSinceStart = (values) => values.map((value) => value - values[0]);

/** @param {Columns} history */
const energyOf = (history) => history.entropy ?? history.energy;

/** @param {Columns} history */
const energyChange = (history) => changeSinceStart(energyOf(history));

/** @param {Curves[]} runs @param {string} column */
export const runsWith = (runs, column) => runs.filter(({ layout }) => layout.columns.includes(column));

/**
 * One curve for each run.
 * @param {Curves[]} runs
 * @param {Zoom} zoom
 * @param {Plot["y"]} y
 * @param {(history: Columns) => number[]} valuesOf
 */
export async function overlay(runs, zoom, y, valuesOf) {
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
  const { name, symbol, help } = measureOf(runs());
  const refit = () => chart.refit();
  const view = setting("energy", `What to show of the ${name.toLowerCase()}`, { value: "Value", change: "Change" },
    refit);
  const log = toggle("energy_log", "Log", refit);
  const change = `${symbol} − ${symbol}(0)`;
  /** @param {Zoom} zoom */
  function load(zoom) {
    // An entropy may be negative, so it gets no log scale unasked.
    log.suggest(runs().every(({ job, layout }) => job.status === "diverged" && layout.columns.includes("energy")));
    if (view.value === "value") return overlay(runs(), zoom, { label: symbol, log: log.on }, energyOf);
    if (!log.on) return overlay(runs(), zoom, { label: change }, energyChange);
    return overlay(runs(), zoom, { label: `|${change}|`, log: true }, (history) => energyChange(history).map(Math.abs));
  }
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: name, controls: [view.element, log.element], load, help });
  return chart;
}

/**
 * Every share of one run's budget.
 * @param {ChartSource} source
 */
export function budgetChart({ runs, ...common }) {
  const { name, symbol } = measureOf(runs());
  /** @param {Zoom} zoom @returns {Promise<Plot | string>} */
  async function load(zoom) {
    const history = await runs()[0].history(zoom.x);
    if (history.t.length === 0) return whyNoHistory(runs());
    const shares = Object.entries(SHARES)
      .map(([column, label], pen) => ({ label, pen, x: history.t, y: history[column] }))
      .filter(({ y }) => y);
    const total = { label: `Sum, ${symbol} − ${symbol}(0)`, x: history.t, y: energyChange(history) };
    const series = [...shares.map((share) => ({ ...share, solid: true })), total];
    return { x: TIME, y: { label: `${name} added` }, series: series.map((one) => ({ pen: "reference", ...one })) };
  }
  const help = "What each part of the method has added so far; below zero, it takes away." +
    (runs()[0].layout.hasBlending ? " The subcell limiter counts under Space." : "");
  return new Chart({ ...common, title: `${name} budget`, load, help });
}

/**
 * One share of the budget, for several runs.
 * @param {ChartSource} source
 */
export function shareChart({ runs, ...common }) {
  const share = setting("share", "Share of the budget", SHARES, () => chart.refit(), "budget_time");
  /** @param {Columns} history */
  const valuesOf = (history) => history[share.value] ?? history.t.map(() => 0);
  /** @param {Zoom} zoom */
  const load = (zoom) => overlay(runs(), zoom, { label: `Added by ${share.label.toLowerCase()}` }, valuesOf);
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: `${measureOf(runs()).name} budget`, controls: share.element, load,
    help: "What one part of the method has added so far; below zero, it takes away." });
  return chart;
}

/** @param {Curves} run */
export const isStabilized = ({ job }) => (job.spec.stabilization?.type ?? "none") !== "none";

/**
 * A column that describes steps, on a log scale if it has peaks.
 * @param {ChartSource} source
 * @param {{column: string, label: string, title: string, help: string}} subject
 */
function perStepChart({ runs, ...common }, { column, label, ...texts }) {
  const log = toggle(`${column}_log`, "Log", () => chart.refit());
  /**
   * No step has been taken at the first row.
   * @param {Columns} history
   */
  const valuesOf = (history) => history[column].map((value, i) => (history.step[i] === 0 ? NaN : value));
  /** @param {Zoom} zoom */
  async function load(zoom) {
    const histories = await Promise.all(runs().map((run) => run.history()));
    log.suggest(histories.some((history) => hasPeaks(history[column])));
    return overlay(runs(), zoom, { label, log: log.on }, valuesOf);
  }
  /** @type {Chart} */
  const chart = new Chart({ ...common, ...texts, controls: log.element, load });
  return chart;
}

/** @param {ChartSource} source */
export function strengthChart(source) {
  return perStepChart(source, { column: "strength", label: "Strength", title: "Stabiliser strength",
    help: "The largest σ / Δt in each sampled step, or 1 − γ under relaxation." });
}

/** @param {ChartSource} source */
export function stepSizeChart(source) {
  return perStepChart(source, { column: "dt", label: "Δt", title: "Step size",
    help: "The steps that the error control accepted. The last one is cut short to meet the end." });
}
