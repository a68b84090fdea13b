// One run: its progress, what became of it, its charts and its figures.
import { get } from "../lib/api.js";
import { button, h, linkButton, update } from "../lib/dom.js";
import { capitalized, duration } from "../lib/format.js";
import { link, setTitle } from "../lib/route.js";
import { mayChange } from "../lib/session.js";
import { isUnfinished, nameOf, specSummary } from "../lib/spec.js";
import { figuresCard, provenanceLine, variablesCard } from "../parts/figures.js";
import { editLabels } from "../parts/labels.js";
import { repeatCard } from "../parts/repeat.js";
import { keepUpToDate, workHeading } from "../parts/work.js";
import { chartsOfRun, elementsOf, refreshAll } from "../plots/chart-sets.js";
import { Curves } from "../plots/curves.js";
import { notice } from "../widgets/feedback.js";
import { progressCard } from "../widgets/status.js";

/** @import {Job, ViewContext} from "../types.js" */

const DIVERGENCE = "The computed solution grew without bound, which is a finding about the method and its step size. " +
  "The energy chart shows when the growth set in.";
const SYSTEM_DIVERGENCE = "The charts show the run up to its last good state.";

/** @param {Job} job */
function progressText({ waiting, progress, seconds_left: left }) {
  const parts = [`${(100 * progress).toFixed(1)}% done`, left !== null && `about ${duration(left)} left`, waiting];
  return parts.filter(Boolean).join(" · ");
}

/** @param {Job} job */
function messages(job) {
  const { status } = job;
  const message = job.message?.replace(/^The run diverged\. /, "");
  const divergence = job.summary && "entropy_final" in job.summary ? SYSTEM_DIVERGENCE : DIVERGENCE;
  const title = `${capitalized(status)}.`;
  return [
    isUnfinished(job) && progressCard(job, progressText(job)),
    status === "diverged" && notice("warning", title, message, h("p", {}, divergence)),
    status === "failed" && notice("error", title, message),
    status === "cancelled" && notice("info", title, message, h("p", {}, "The charts show how far it came.")),
    ...job.warnings.map((warning) => notice("warning", "Warning:", warning)),
  ];
}

/** @param {Curves} run @returns {[string, string, string?][]} */
function filesOf({ job, layout }) {
  const [hasSnapshots, isPlane] = [Boolean(job.spec.output?.snapshots), layout.domain.length > 1];
  /** @type {[boolean, string, string, string?][]} */
  const files = [
    [!isUnfinished(job), "Result JSON", "/result"],
    [true, "History CSV", "/history", "csv"],
    [true, "History NumPy", "/history", "npy"],
    [job.has_state, "State CSV", "/state", "csv"],
    [job.has_state, "State NumPy", "/state", "npy"],
    [job.has_state && isPlane, "State for ParaView", "/state", "vtu"],
    [hasSnapshots, "Snapshots CSV", "/snapshots", "csv"],
    [hasSnapshots && isPlane, "Snapshots for ParaView", "/snapshots", "vtu"],
  ];
  return files.filter(([exists]) => exists).map(([, ...file]) => file);
}

/** @param {Job} job */
function factsOf({ spec, sweep }) {
  // A typed system may have a variable called "job".
  const earlier = !spec.equation.variables?.includes("job") && spec.initial.job;
  return [
    h("span", {}, specSummary(spec)),
    sweep ? h("a", { href: link(`sweeps/${sweep}`) }, `part of sweep ${sweep}`) : null,
    earlier ? h("a", { href: link(`runs/${earlier}`) }, `continues run ${earlier}`) : null,
  ];
}

/** @param {ViewContext} context */
export async function runView({ id, signal }) {
  const run = await new Curves(await get(`jobs/${id}`), "", 0).open();
  const charts = chartsOfRun({ runs: () => [run], subject: () => nameOf(run.job), signal });
  const [above, below] = [h("div", { class: "stack" }), h("div", { class: "stack" })];
  const view = h("div", { class: "stack" }, above, h("div", { class: "charts" }, elementsOf(charts)), below);

  /** @param {Job} job */
  async function show(job) {
    if (signal.aborted) return;
    const changed = run.updateJob(job);
    setTitle(nameOf(job));
    const actions = [
      job.has_state && linkButton("Continue", link("new", { continue: job.id })),
      mayChange(job) && button("Edit labels", () => editLabels(run.job, refresh)),
    ];
    update(above, workHeading(job, { view, refresh, facts: factsOf(job), actions }), messages(job), figuresCard(job));
    update(below, variablesCard(job), repeatCard(job, filesOf(run)), provenanceLine(job));
    if (changed) await refreshAll(charts);
  }
  const refresh = keepUpToDate(run.job, view, show, signal);
  show(run.job);
  refreshAll(charts);
  return view;
}
