// Errors against resolution on log-log axes, with the observed orders.
import { Chart } from "../chart/chart.js";
import { h, update } from "../lib/dom.js";
import { MISSING, scientific, typeset } from "../lib/format.js";
import { link } from "../lib/route.js";
import { describeSettings, settingName, settingText } from "../lib/spec.js";
import { setting } from "../widgets/settings.js";
import { table } from "../widgets/table.js";

/** @import {Plot} from "../chart/types.js" */
/** @import {Convergence, Job, Norm, SweepJob} from "../types.js" */
/** @typedef {{variable: string, norm: Norm, name: string}} ErrorChoice */

const NORMS = { l2: "L2", l1: "L1", linf: "Max" };
const REFINEMENTS = ["space.elements", "time.steps", "time.dt", "time.cfl", "time.tolerance"];
const MOST_SERIES = 24;
const MOST_ROWS = 200;

/** @param {number | null | undefined} order */
const orderText = (order) => (order == null || !Number.isFinite(order) ? MISSING : typeset(order.toFixed(2)));

/** @param {Convergence} series */
const seriesName = ({ fixed }) => describeSettings(Object.entries(fixed)) || "All runs";

/**
 * The nodes along one axis, or the steps.
 * @param {string} parameter
 * @param {SweepJob | undefined} job
 */
function resolutionOf(parameter, job) {
  if (!job?.summary) return NaN;
  const { dof, dimensions = 1, steps } = job.summary;
  return parameter === "space.elements" ? dof ** (1 / dimensions) : steps;
}

/** @param {string} parameter @param {SweepJob[]} jobs */
function resolutionName(parameter, jobs) {
  if (parameter !== "space.elements") return "steps";
  return jobs.some(({ summary }) => summary?.dimensions) ? "nodes per axis" : "unknowns";
}

/**
 * Computes convergence series for runs that the reader picked, as the server does for a sweep.
 * @param {Job[]} jobs
 * @param {string[]} paths The settings in which they differ.
 * @returns {Convergence[]}
 */
export function convergenceOf(jobs, paths) {
  const parameter = REFINEMENTS.find((path) => paths.includes(path));
  if (!parameter || !paths.every((path) => REFINEMENTS.includes(path))) return [];
  const [section, key] = parameter.split(".");
  const known = jobs
    .filter((job) => job.status === "succeeded" && job.summary?.errors && key in job.spec[section])
    .sort((a, b) => resolutionOf(parameter, a) - resolutionOf(parameter, b));
  if (known.length < 2) return [];
  const sizes = known.map((job) => resolutionOf(parameter, job));
  /** @param {string} variable @param {Norm} norm */
  const errorsIn = (variable, norm) => known.map((job) => job.summary?.errors?.[variable][norm] ?? NaN);
  /** @param {string} variable @param {Norm} norm */
  const ordersIn = (variable, norm) => errorsIn(variable, norm)
    .map((error, i, errors) => Math.log(errors[i - 1] / error) / Math.log(sizes[i] / sizes[i - 1]));
  /** @param {(variable: string, norm: Norm) => number[]} values */
  const byNorm = (values) => Object.fromEntries(Object.keys(known[0].summary?.errors ?? {})
    .map((name) => [name, { l1: values(name, "l1"), l2: values(name, "l2"), linf: values(name, "linf") }]));
  return [{ parameter, fixed: {}, jobs: known.map(({ id }) => id), values: known.map(({ spec }) => spec[section][key]),
    errors: byNorm(errorsIn), orders: byNorm(ordersIn) }];
}

/**
 * @param {Convergence[]} all Of one parameter.
 * @param {SweepJob[]} jobs
 * @param {ErrorChoice} error
 * @returns {Plot}
 */
function plotOf(all, jobs, { variable, norm, name }) {
  const { parameter } = all[0];
  // If any value is an expression or a list, the axis shows the runs' unknowns or steps instead.
  const numeric = all.every(({ values }) => values.every((value) => Number(value) > 0));
  const series = all.slice(0, MOST_SERIES).map((one, pen) => {
    const x = numeric ? one.values.map(Number)
      : one.jobs.map((id) => resolutionOf(parameter, jobs.find((job) => job.id === id)));
    const y = one.errors[variable][norm];
    const label = `${seriesName(one)}: order ${orderText(one.orders[variable][norm].at(-1))}`;
    return { label, pen, marked: true, ...(x[0] > x[1] ? { x: x.toReversed(), y: y.toReversed() } : { x, y }) };
  });
  const label = numeric ? settingName(parameter) : resolutionName(parameter, jobs);
  return {
    x: { label, log: true, ticks: [...new Set(series.flatMap(({ x }) => x))] },
    y: { label: name, log: true },
    caption: all.length > MOST_SERIES ? `the first ${MOST_SERIES} of ${all.length} series` : undefined,
    series,
  };
}

/**
 * @param {Convergence[]} all Of one parameter.
 * @param {ErrorChoice} error
 */
function ordersTable(all, { variable, norm, name }) {
  const points = all.flatMap((series) => series.jobs.map((id, i) => ({ series, id, i })));
  return table("Observed orders", points.slice(0, MOST_ROWS), [
    { title: "Series", cell: ({ series, i }) => i === 0 && seriesName(series) },
    { title: settingName(all[0].parameter), numeric: true,
      cell: ({ series, id, i }) => h("a", { href: link(`runs/${id}`) }, settingText(series.values[i])) },
    { title: name, numeric: true, cell: ({ series, i }) => scientific(series.errors[variable][norm][i]) },
    { title: "Order", numeric: true, cell: ({ series, i }) => orderText(series.orders[variable][norm][i]) },
  ]);
}

/**
 * A chart and its table, for the series along one parameter.
 * @param {string} parameter
 * @param {() => {convergence: Convergence[], jobs: SweepJob[]}} study
 * @param {{subject: () => string, signal: AbortSignal}} common
 */
export function convergencePanel(parameter, study, common) {
  const norm = setting(`norm_${settingName(parameter)}`, "Norm of the error", NORMS, () => chart.refit());
  const variables = study().convergence.flatMap(({ errors }) => Object.keys(errors));
  const options = Object.fromEntries(variables.map((name) => [name, name]));
  const variable = setting(`error_${settingName(parameter)}`, "Variable", options, () => chart.refit());
  const orders = h("div", { class: "orders" });
  async function load() {
    const { convergence, jobs } = study();
    const all = convergence.filter((one) => one.parameter === parameter && Object.hasOwn(one.errors, variable.value));
    if (all.length === 0) return "Fewer than two runs are left in any series.";
    const name = `${norm.label} error${variable.element.hidden ? "" : ` of ${variable.value}`}`;
    const chosen = { variable: variable.value, norm: /** @type {Norm} */ (norm.value), name };
    update(orders, ordersTable(all, chosen));
    return plotOf(all, jobs, chosen);
  }
  const help = "The legend gives the order observed between each series’ two finest runs" +
    (parameter === "time.tolerance" ? ", against their numbers of steps." : ".");
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Convergence", controls: [variable.element, norm.element], load, help });
  const beside = h("div", { class: "card beside" }, h("h2", {}, "Observed orders"), orders);
  return { refresh: chart.refresh, element: h("div", { class: "charts" }, chart.element, beside) };
}
