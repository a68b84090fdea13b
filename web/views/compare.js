// Any runs overlaid, named in the address as ?runs=1,2,3.
import { h, linkButton, update } from "../lib/dom.js";
import { onChange } from "../lib/events.js";
import { counted } from "../lib/format.js";
import { link, reloadView, setTitle, storeInAddress } from "../lib/route.js";
import { isUnfinished, settingName } from "../lib/spec.js";
import { throttled } from "../lib/timing.js";
import { Comparison } from "../parts/comparison.js";
import { differencesOf } from "../parts/differences.js";
import { convergenceOf } from "../plots/convergence.js";
import { emptyState, inBackground } from "../widgets/feedback.js";

/** @import {ViewContext} from "../types.js" */

/** @param {number[]} ids @param {string[]} paths */
function heading(ids, paths) {
  const differences = new Intl.ListFormat("en-GB").format(paths.map(settingName));
  const text = paths.length ? `They differ in ${differences}.` : "Their settings are the same.";
  return [
    h("div", {}, h("h1", {}, `Comparing ${counted(ids.length, "run")}`),
      ids.length > 1 && h("p", { class: "facts" }, text)),
    h("div", { class: "actions" },
      linkButton("Clone the last and change", link("new", { run: ids.at(-1) }))),
  ];
}

/** @param {ViewContext} context */
export async function compareView({ query, signal }) {
  setTitle("Compare");
  const ids = [...new Set(query.get("runs")?.match(/\d+/g)?.map(Number))];
  if (ids.length === 0) {
    return emptyState("Nothing to compare yet", "Pick two or more runs in the list.",
      linkButton("Go to the runs", link("runs")));
  }
  const comparison = new Comparison(() => "Comparison", signal);
  const header = h("header", { class: "heading" });

  async function show() {
    await comparison.showRuns(ids, false);
    const { jobs } = comparison;
    const { paths } = differencesOf(jobs);
    update(header, heading(ids, paths));
    comparison.showConvergence(convergenceOf(jobs, paths), jobs);
  }
  await show();
  const refresh = throttled(() => inBackground(() => show().then(() => comparison.drawn)), signal);
  onChange((change) => {
    if (change && !ids.includes(change.id)) return;
    if (change?.status !== "deleted") return void refresh();
    storeInAddress({ runs: ids.filter((id) => id !== change.id).join() });
    reloadView();
  }, signal);
  if (comparison.jobs.some(isUnfinished)) refresh();
  return h("div", { class: "stack" }, header, comparison.element);
}
