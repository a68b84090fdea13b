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

const NORMS = { l2: "L2", l1: "L1", linf: "Max" };
const REFINEMENTS = ["space.elements", "time.steps", "time.dt", "time.cfl"];
const MOST_SERIES = 24;
const MOST_ROWS = 200;

/** @param {number | null | undefined} order */
const orderText = (order) => (order == null || !Number.isFinite(order) ? MISSING : typeset(order.toFixed(2)));

/** @param {Convergence} series */
const seriesName = ({ fixed }) => describeSettings(Object.entries(fixed)) || "All runs";

/** @param {string} parameter @param {SweepJob | undefined} job */
const resolutionOf = (parameter, job) => job?.summary?.[parameter === "space.elements" ? "dof" : "steps"] ?? NaN;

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
  /** @param {Norm} norm */
  const errorsIn = (norm) => known.map((job) => job.summary?.errors?.u[norm] ?? NaN);
  /** @param {Norm} norm */
  const ordersIn = (norm) =>
    errorsIn(norm).map((error, i, errors) => Math.log(errors[i - 1] / error) / Math.log(sizes[i] / sizes[i - 1]));
  /** @param {(norm: Norm) => number[]} values */
  const byNorm = (values) => ({ u: { l1: values("l1"), l2: values("l2"), linf: values("linf") } });
  return [{ parameter, fixed: {}, jobs: known.map(({ id }) => id), values: known.map(({ spec }) => spec[section][key]),
    errors: byNorm(errorsIn), orders: byNorm(ordersIn) }];
}

/**
 * @param {Convergence[]} all Of one parameter.
 * @param {SweepJob[]} jobs
 * @param {Norm} norm
 * @returns {Plot}
 */
function plotOf(all, jobs, norm) {
  const { parameter } = all[0];
  // If any value is an expression, the axis shows the runs' unknowns or steps instead.
  const numeric = all.every(({ values }) => values.every((value) => Number(value) > 0));
  const series = all.slice(0, MOST_SERIES).map((one, pen) => {
    const x = numeric ? one.values.map(Number)
      : one.jobs.map((id) => resolutionOf(parameter, jobs.find((job) => job.id === id)));
    const y = one.errors.u[norm];
    const label = `${seriesName(one)}: order ${orderText(one.orders.u[norm].at(-1))}`;
    return { label, pen, marked: true, ...(x[0] > x[1] ? { x: x.toReversed(), y: y.toReversed() } : { x, y }) };
  });
  const label = numeric ? settingName(parameter) : parameter === "space.elements" ? "unknowns" : "steps";
  return {
    x: { label, log: true, ticks: [...new Set(series.flatMap(({ x }) => x))] },
    y: { label: `${NORMS[norm]} error`, log: true },
    caption: all.length > MOST_SERIES ? `the first ${MOST_SERIES} of ${all.length} series` : undefined,
    series,
  };
}

/**
 * @param {Convergence[]} all Of one parameter.
 * @param {Norm} norm
 */
function ordersTable(all, norm) {
  const points = all.flatMap((series) => series.jobs.map((id, i) => ({ series, id, i })));
  return table("Observed orders", points.slice(0, MOST_ROWS), [
    { title: "Series", cell: ({ series, i }) => i === 0 && seriesName(series) },
    { title: settingName(all[0].parameter), numeric: true,
      cell: ({ series, id, i }) => h("a", { href: link(`runs/${id}`) }, settingText(series.values[i])) },
    { title: `${NORMS[norm]} error`, numeric: true, cell: ({ series, i }) => scientific(series.errors.u[norm][i]) },
    { title: "Order", numeric: true, cell: ({ series, i }) => orderText(series.orders.u[norm][i]) },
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
  const orders = h("div", { class: "orders" });
  async function load() {
    const { convergence, jobs } = study();
    const all = convergence.filter((series) => series.parameter === parameter);
    if (all.length === 0) return "Fewer than two runs are left in any series.";
    const chosen = /** @type {Norm} */ (norm.value);
    update(orders, ordersTable(all, chosen));
    return plotOf(all, jobs, chosen);
  }
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Convergence", controls: norm.element, load,
    help: "The legend gives the order observed between each series’ two finest runs." });
  const beside = h("div", { class: "card beside" }, h("h2", {}, "Observed orders"), orders);
  return { refresh: chart.refresh, element: h("div", { class: "charts" }, chart.element, beside) };
}
