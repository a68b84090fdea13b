// One run: its progress, what became of it, its charts and its figures.
import { get } from "../lib/api.js";
import { button, h, update } from "../lib/dom.js";
import { capitalized, count, duration, number, scientific } from "../lib/format.js";
import { link, setTitle } from "../lib/route.js";
import { mayChange } from "../lib/session.js";
import { isUnfinished, nameOf, specSummary } from "../lib/spec.js";
import { changeOf } from "../parts/comparison.js";
import { editLabels } from "../parts/labels.js";
import { repeatCard } from "../parts/repeat.js";
import { keepUpToDate, workHeading } from "../parts/work.js";
import { Curves } from "../plots/curves.js";
import { heatMapChart } from "../plots/heat-map.js";
import { budgetChart, energyChart, isStabilized, strengthChart } from "../plots/history.js";
import { solutionChart } from "../plots/solution.js";
import { notice } from "../widgets/feedback.js";
import { progressCard } from "../widgets/status.js";

/** @import {Job, ViewContext} from "../types.js" */

const DIVERGENCE = "The computed solution grew without bound, which is a finding about the method and its step size. " +
  "The energy chart shows when the growth set in.";

/** @param {Job} job */
function progressText({ waiting, progress, seconds_left: left }) {
  const parts = [`${(100 * progress).toFixed(1)}% done`, left !== null && `about ${duration(left)} left`, waiting];
  return parts.filter(Boolean).join(" · ");
}

/** @param {Job} job */
function messages(job) {
  const { status } = job;
  const message = job.message?.replace(/^The run diverged\. /, "");
  const title = `${capitalized(status)}.`;
  return [
    isUnfinished(job) && progressCard(job, progressText(job)),
    status === "diverged" && notice("warning", title, message, h("p", {}, DIVERGENCE)),
    status === "failed" && notice("error", title, message),
    status === "cancelled" && notice("info", title, message, h("p", {}, "The charts show how far it came.")),
    ...job.warnings.map((warning) => notice("warning", "Warning:", warning)),
  ];
}

/** @param {Job} job */
function figures({ summary }) {
  if (!summary) return null;
  const errors = summary.errors?.u;
  const entries = Object.entries({
    "Final energy": number(summary.energy_final, 7),
    "Energy change": scientific(changeOf(summary, "energy")),
    "Mass change": scientific(changeOf(summary, "mass"), 2),
    ...(errors && { "L2 error": scientific(errors.l2), "Max error": scientific(errors.linf) }),
    Steps: count(summary.steps),
    Unknowns: count(summary.dof),
    "Solved in": duration(summary.solve_seconds),
  });
  return h("dl", { class: "card figures" },
    entries.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));
}

/** @param {Job} job @returns {[string, string, string?][]} */
function filesOf(job) {
  /** @type {[boolean, string, string, string?][]} */
  const files = [
    [!isUnfinished(job), "Result JSON", "/result"],
    [true, "History CSV", "/history", "csv"],
    [true, "History NumPy", "/history", "npy"],
    [job.has_state, "State CSV", "/state", "csv"],
    [Boolean(job.spec.output?.snapshots), "Snapshots CSV", "/snapshots", "csv"],
  ];
  return files.filter(([exists]) => exists).map(([, ...file]) => file);
}

/** @param {Curves} run @param {AbortSignal} signal */
function chartsOf(run, signal) {
  const source = { runs: () => [run], subject: () => nameOf(run.job), signal };
  const factories = [solutionChart, energyChart, budgetChart];
  if (isStabilized(run)) factories.push(strengthChart);
  if (run.job.spec.output?.snapshots) factories.splice(1, 0, heatMapChart);
  return factories.map((make) => make(source));
}

/** @param {ViewContext} context */
export async function runView({ id, signal }) {
  const run = new Curves(await get(`jobs/${id}`), "", 0);
  const charts = chartsOf(run, signal);
  const drawCharts = () => Promise.all(charts.map((chart) => chart.refresh()));
  const [above, below] = [h("div", { class: "stack" }), h("div")];
  const view = h("div", { class: "stack" }, above, h("div", { class: "charts" }, charts.map((c) => c.element)), below);

  /** @param {Job} job */
  async function show(job) {
    if (signal.aborted) return;
    const changed = run.updateJob(job);
    setTitle(nameOf(job));
    const facts = [h("span", {}, specSummary(job.spec)),
      job.sweep ? h("a", { href: link(`sweeps/${job.sweep}`) }, `part of sweep ${job.sweep}`) : null];
    const actions = mayChange(job) && button("Edit labels", () => editLabels(run.job, refresh));
    update(above, workHeading(job, { view, refresh, facts, actions }), messages(job), figures(job));
    update(below, repeatCard(job, filesOf(job)));
    if (changed) await drawCharts();
  }
  const refresh = keepUpToDate(run.job, view, show, signal);
  show(run.job);
  drawCharts();
  return view;
}
