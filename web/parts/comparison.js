// Several runs overlaid, with a table of their figures. Many runs are shown a page at a time.
import { get } from "../lib/api.js";
import { h, linkButton, update } from "../lib/dom.js";
import { MISSING, count, counted, duration, number, scientific } from "../lib/format.js";
import { currentRoute, link, linkWith } from "../lib/route.js";
import { describeSettings, isUnfinished, nameOf, settingName, settingText } from "../lib/spec.js";
import { convergencePanel } from "../plots/convergence.js";
import { Curves } from "../plots/curves.js";
import { energyChart, isStabilized, shareChart, strengthChart } from "../plots/history.js";
import { solutionsChart } from "../plots/solution.js";
import { notice } from "../widgets/feedback.js";
import { statusBadge } from "../widgets/status.js";
import { table } from "../widgets/table.js";
import { differencesOf, labelsOf } from "./differences.js";

/** @import {Column} from "../widgets/table.js" */
/** @import {Convergence, Job, Summary, SweepJob} from "../types.js" */

/** No more curves than this can be told apart. */
const RUNS_PER_PAGE = 24;
const MOST_MESSAGES = 3;
const DIVERGED_RUN_HINT = "The charts fit the other runs. To see its solution, click it in the legend.";

/** @param {Summary | null} summary @param {"energy" | "mass"} quantity */
export function changeOf(summary, quantity) {
  return (summary?.[`${quantity}_final`] ?? NaN) - (summary?.[`${quantity}_initial`] ?? NaN);
}

/** @param {Job} job */
function statusCell(job) {
  const { warnings } = job;
  const details = { class: "warned", href: link(`runs/${job.id}`), title: warnings.join("\n") };
  return [statusBadge(job), warnings.length > 0 && h("a", details, counted(warnings.length, "warning"))];
}

/** @param {Job[]} jobs @param {string} subject */
function summaryTable(jobs, subject) {
  /**
   * A sweep names a job after itself and its values, which the table shows anyway.
   * @param {Job} job
   */
  const shortName = (job) => nameOf(job.name?.startsWith(`${subject}: `) ? { ...job, name: null } : job);
  const { paths, settings } = differencesOf(jobs);
  /** @type {Column<Job>[]} */
  const differing = paths.map((path) => ({ title: settingName(path), kind: "setting",
    cell: (job) => settingText(settings[jobs.indexOf(job)].get(path) ?? MISSING) }));
  /** @param {string} title @param {(summary: Summary) => string} figure @returns {Column<Job>} */
  const column = (title, figure) =>
    ({ title, numeric: true, cell: ({ summary }) => (summary ? figure(summary) : MISSING) });
  const knowsErrors = jobs.some(({ summary }) => summary?.errors);
  return table("Summary", jobs, [
    { title: "Run", kind: "name", cell: (job) => h("a", { href: link(`runs/${job.id}`) }, shortName(job)) },
    { title: "Status", cell: statusCell },
    ...differing,
    column("Final energy", (summary) => number(summary.energy_final, 6)),
    column("Change", (summary) => scientific(changeOf(summary, "energy"))),
    knowsErrors && column("L2 error", ({ errors }) => scientific(errors?.u.l2)),
    knowsErrors && column("Max error", ({ errors }) => scientific(errors?.u.linf)),
    column("Steps", ({ steps }) => count(steps)),
    column("Time", (summary) => duration(summary.solve_seconds)),
  ]);
}

/** @param {Curves[]} runs */
function stoppedRunNotices(runs) {
  const stopped = runs.filter(({ job }) => job.status === "diverged" || job.status === "failed");
  const fitted = runs.some(({ job }) => job.status !== "diverged");
  const notices = stopped.slice(0, MOST_MESSAGES).map(({ label, job }) => notice("warning", `${label}:`, job.message,
    fitted && job.status === "diverged" && h("p", {}, DIVERGED_RUN_HINT)));
  const more = stopped.length - MOST_MESSAGES;
  return [...notices, more > 0 && notice("warning", `${more} more stopped early.`, "The table shows which.")];
}

/**
 * Describes the values that the sweep varies but these jobs share, since no label shows them.
 * @param {Job[]} jobs
 */
function sharedValues(jobs) {
  const { paths } = differencesOf(jobs);
  return describeSettings(Object.entries(jobs[0].varies ?? {}).filter(([path]) => !paths.includes(path)));
}

/**
 * @param {number} page From 1.
 * @param {number} total
 * @param {Job[]} jobs Those on the page.
 */
function pager(page, total, jobs) {
  if (total <= RUNS_PER_PAGE) return null;
  const first = (page - 1) * RUNS_PER_PAGE + 1;
  const last = first + jobs.length - 1;
  const shared = sharedValues(jobs);
  return h("nav", { class: "pager", "aria-label": "Pages" },
    h("span", {}, `Runs ${count(first)} to ${count(last)} of ${count(total)}`, shared && `, all with ${shared}`),
    page > 1 && linkButton("Previous", linkWith({ page: page - 1 })),
    last < total && linkButton("Next", linkWith({ page: page + 1 })));
}

export class Comparison {
  /** @type {Curves[]} */
  #runs = [];
  /** @type {{convergence: Convergence[], jobs: SweepJob[]}} */
  #study = { convergence: [], jobs: [] };
  /** @type {Map<string, ReturnType<typeof convergencePanel>>} */
  #panels = new Map();
  /**
   * Settles once the charts show the latest runs.
   * @type {Promise<unknown> | undefined}
   */
  drawn;
  #source;
  #charts;
  #orders = h("div", { class: "stack" });
  #messages = h("div", { class: "stack" });
  #summary = h("div");

  /** @param {() => string} subject @param {AbortSignal} signal */
  constructor(subject, signal) {
    const source = (this.#source = { runs: () => this.#runs, subject, signal });
    const charts = (this.#charts = { energy: energyChart(source), solution: solutionsChart(source),
      share: shareChart(source), strength: strengthChart(source) });
    const topCharts = [charts.energy.element, charts.solution.element];
    if (currentRoute().query.get("first") === "solution") topCharts.reverse();
    this.element = h("div", { class: "stack" }, this.#orders, this.#messages,
      h("div", { class: "charts" }, topCharts),
      h("section", { class: "card" }, h("h2", {}, "Summary"), this.#summary),
      h("div", { class: "charts" }, charts.share.element, charts.strength.element));
  }

  get jobs() {
    return this.#runs.map(({ job }) => job);
  }

  /**
   * @param {number[]} ids
   * @param {boolean} byName Label the runs by name rather than by what differs.
   */
  async showRuns(ids, byName) {
    const asked = Math.floor(Number(currentRoute().query.get("page"))) || 1;
    const page = Math.max(Math.min(asked, Math.ceil(ids.length / RUNS_PER_PAGE)), 1);
    const known = new Map(this.#runs.map((run) => [run.job.id, run]));
    const jobs = await Promise.all(ids.slice((page - 1) * RUNS_PER_PAGE, page * RUNS_PER_PAGE).map((id) => {
      const job = known.get(id)?.job;
      return job && !isUnfinished(job) ? job : get(`jobs/${id}`);
    }));
    const labels = labelsOf(jobs, byName);
    const changedJobs = jobs.filter((job) => known.get(job.id)?.updateJob(job) ?? true);
    if (changedJobs.length > 0 || jobs.length !== known.size) {
      this.#runs = jobs.map((job, pen) =>
        Object.assign(known.get(job.id) ?? new Curves(job, "", pen, jobs.length), { label: labels[pen] }));
      this.#charts.strength.element.hidden = !this.#runs.some(isStabilized);
      this.drawn = Promise.all(Object.values(this.#charts).map((chart) => chart.refresh()));
    }
    update(this.#messages, pager(page, ids.length, jobs), stoppedRunNotices(this.#runs));
    update(this.#summary, summaryTable(jobs, this.#source.subject()));
  }

  /** @param {Convergence[]} convergence @param {SweepJob[]} jobs */
  showConvergence(convergence, jobs) {
    this.#study = { convergence, jobs };
    for (const { parameter } of convergence) {
      if (this.#panels.has(parameter)) continue;
      const panel = convergencePanel(parameter, () => this.#study, this.#source);
      this.#panels.set(parameter, panel);
      this.#orders.append(panel.element);
    }
    for (const panel of this.#panels.values()) panel.refresh();
  }
}
