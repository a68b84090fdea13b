// Several runs overlaid, with a table of their figures. Many runs are shown a page at a time.
import { get } from "../lib/api.js";
import { fill, h, linkButton, update } from "../lib/dom.js";
import { MISSING, count, counted, duration, number, scientific } from "../lib/format.js";
import { currentRoute, link, linkWith } from "../lib/route.js";
import { describeSettings, isUnfinished, nameOf, settingName, settingText } from "../lib/spec.js";
import { chartsOfComparison, elementsOf, refreshAll } from "../plots/chart-sets.js";
import { convergencePanel } from "../plots/convergence.js";
import { Curves } from "../plots/curves.js";
import { notice } from "../widgets/feedback.js";
import { statusBadge } from "../widgets/status.js";
import { table } from "../widgets/table.js";
import { differencesOf, labelsOf } from "./differences.js";
import { changeOf, measureIn, steadyText } from "./figures.js";

/** @import {Panel} from "../plots/chart-sets.js" */
/** @import {Column} from "../widgets/table.js" */
/** @import {Convergence, Job, Summary, SweepJob} from "../types.js" */

/** No more curves than this can be told apart. */
const RUNS_PER_PAGE = 24;
const MOST_MESSAGES = 3;
const DIVERGED_RUN_HINT = "The charts fit the other runs. To see its solution, click it in the legend.";

/** @param {Job} job */
function statusCell(job) {
  const { warnings } = job;
  const details = { class: "warned", href: link(`runs/${job.id}`), title: warnings.join("\n") };
  return [statusBadge(job), warnings.length > 0 && h("a", details, counted(warnings.length, "warning"))];
}

/** @param {Summary[]} summaries @returns {(Column<Job> | false)[]} */
function figureColumns(summaries) {
  /** @param {string} title @param {(summary: Summary) => string} figure @returns {Column<Job>} */
  const column = (title, figure) =>
    ({ title, numeric: true, cell: ({ summary }) => (summary ? figure(summary) : MISSING) });
  const measures = [...new Set(summaries.map(measureIn))].join(" or ") || "value";
  // Of each equation, only the first variable's errors fit in.
  const names = summaries.map(({ errors }) => Object.keys(errors ?? {}));
  const leading = [...new Set(names.flatMap((own) => own.slice(0, 1)))];
  const errorColumns = leading.flatMap((name) => {
    const suffix = new Set(names.flat()).size > 1 ? ` of ${name}` : "";
    return [column(`L2 error${suffix}`, ({ errors }) => scientific(errors?.[name]?.l2)),
      column(`Max error${suffix}`, ({ errors }) => scientific(errors?.[name]?.linf))];
  });
  return [
    column(`Final ${measures}`, (summary) => number(summary[`${measureIn(summary)}_final`], 6)),
    column("Change", (summary) => scientific(changeOf(summary, measureIn(summary)))),
    ...errorColumns,
    summaries.some((summary) => "steady" in summary) &&
      column("Steady state", (summary) => ("steady" in summary ? steadyText(summary) : MISSING)),
    column("Steps", ({ steps }) => count(steps)),
    summaries.some((summary) => "rejected_steps" in summary) &&
      column("Rejected", (summary) => count(summary.rejected_steps)),
    column("Time", (summary) => duration(summary.solve_seconds)),
  ];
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
  return table("Summary", jobs, [
    { title: "Run", kind: "name", cell: (job) => h("a", { href: link(`runs/${job.id}`) }, shortName(job)) },
    { title: "Status", cell: statusCell },
    ...differing,
    ...figureColumns(jobs.flatMap(({ summary }) => summary ?? [])),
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
  /** @type {Panel[]} */
  #charts = [];
  /** Ends the present charts when other runs take their place. */
  #chartLifetime = new AbortController();
  #leading = h("div", { class: "charts" });
  #others = h("div", { class: "charts" });
  #orders = h("div", { class: "stack" });
  #messages = h("div", { class: "stack" });
  #summary = h("div");

  /** @param {() => string} subject @param {AbortSignal} signal */
  constructor(subject, signal) {
    this.#source = { runs: () => this.#runs, subject, signal };
    this.element = h("div", { class: "stack" }, this.#orders, this.#messages, this.#leading,
      h("section", { class: "card" }, h("h2", {}, "Summary"), this.#summary), this.#others);
  }

  #buildCharts() {
    this.#chartLifetime.abort();
    this.#chartLifetime = new AbortController();
    const signal = AbortSignal.any([this.#source.signal, this.#chartLifetime.signal]);
    const solutionFirst = currentRoute().query.get("first") === "solution";
    const { leading, others } = chartsOfComparison({ ...this.#source, signal }, solutionFirst);
    this.#charts = [...leading, ...others];
    fill(this.#leading, elementsOf(leading));
    fill(this.#others, elementsOf(others));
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
    const areOtherRuns = jobs.length !== known.size || jobs.some(({ id }) => !known.has(id));
    if (areOtherRuns) {
      const opened = jobs.map((job) => known.get(job.id) ?? new Curves(job, "", 0, jobs.length).open());
      const runs = await Promise.all(opened);
      this.#runs = runs.map((run, pen) => Object.assign(run, { label: labels[pen], pen }));
      this.#buildCharts();
    }
    if (areOtherRuns || changedJobs.length > 0) this.drawn = refreshAll(this.#charts);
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
