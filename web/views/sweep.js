// One sweep: its runs overlaid, and their convergence.
import { get } from "../lib/api.js";
import { h, update } from "../lib/dom.js";
import { count, counted } from "../lib/format.js";
import { setTitle } from "../lib/route.js";
import { isUnfinished, nameOf } from "../lib/spec.js";
import { Comparison } from "../parts/comparison.js";
import { repeatCard } from "../parts/repeat.js";
import { keepUpToDate, workHeading } from "../parts/work.js";
import { emptyState } from "../widgets/feedback.js";
import { STATUS_MARKS, progressCard } from "../widgets/status.js";

/** @import {Spec, Sweep, ViewContext} from "../types.js" */

/** @param {Sweep} sweep */
function countsText({ counts }) {
  const statuses = Object.keys(STATUS_MARKS).filter((status) => counts[status]);
  return statuses.map((status) => `${count(counts[status])} ${status}`).join(" · ");
}

/** @param {Sweep} sweep */
const namesItsCases = ({ spec }) => Boolean(spec.cases?.every((/** @type {Spec} */ patch) => patch.name));

/** @param {ViewContext} context */
export async function sweepView({ id, signal }) {
  /** @type {Sweep} */
  const first = await get(`sweeps/${id}`);
  const comparison = new Comparison(() => nameOf(first), signal);
  const above = h("div", { class: "stack" });
  const view = h("div", { class: "stack" }, above, comparison.element, repeatCard(first, [["Summary CSV", "", "csv"]]));

  /** @param {Sweep} sweep */
  async function show(sweep) {
    if (signal.aborted) return;
    setTitle(nameOf(sweep));
    const facts = h("span", {}, counted(sweep.jobs.length, "run"));
    comparison.element.hidden = sweep.jobs.length === 0;
    update(above, workHeading(sweep, { view, refresh, facts }),
      isUnfinished(sweep) && progressCard(sweep, countsText(sweep)),
      sweep.jobs.length === 0 && emptyState("No runs are left", "All runs of this sweep have been deleted."));
    comparison.showConvergence(sweep.convergence, sweep.jobs);
    await comparison.showRuns(sweep.jobs.map((job) => job.id), namesItsCases(sweep));
  }
  /** @param {Sweep} sweep */
  const showUpdate = (sweep) => shown.then(() => show(sweep)).then(() => comparison.drawn);
  const refresh = keepUpToDate(first, view, showUpdate, signal);
  const shown = show(first);
  await shown;
  return view;
}
