// The live list of runs or sweeps, with search, filters and paging. It has a view of its own, and is on the home view.
import { get } from "../lib/api.js";
import { button, h, linkButton, update } from "../lib/dom.js";
import { onChange } from "../lib/events.js";
import { capitalized, count, counted, duration, timeOrDate } from "../lib/format.js";
import { currentRoute, link, linkWith, setTitle, storeInAddress } from "../lib/route.js";
import { session } from "../lib/session.js";
import { nameOf, specSummary, viewPath } from "../lib/spec.js";
import { debounced, latestOnly, throttled } from "../lib/timing.js";
import { emptyState, failureState, inBackground } from "../widgets/feedback.js";
import { setting } from "../widgets/settings.js";
import { STATUS_MARKS, statusBadge, tagLinks } from "../widgets/status.js";
import { table } from "../widgets/table.js";

/** @import {Job, SweepHead, ViewContext} from "../types.js" */
/** @typedef {{jobs?: Job[], sweeps?: SweepHead[], next: string | null}} Page */

const PAGE_SIZE = 25;
const FILTERS = ["q", "status", "tag", "owner"];

/**
 * The runs picked for comparing, which stay picked across pages and searches.
 * @type {Set<number>}
 */
const picked = new Set();

/** @param {number} limit @returns {Promise<Page>} */
function fetchPage(limit) {
  const { query } = currentRoute();
  const ofSweeps = query.get("kind") === "sweeps";
  const names = ["cursor", ...(ofSweeps ? ["owner"] : FILTERS)];
  const filters = Object.fromEntries(names.map((name) => [name, query.get(name)]));
  return get(ofSweeps ? "sweeps" : "jobs", { limit, ...filters });
}

/** @param {Job | SweepHead} work */
function nameCell(work) {
  const sweep = "sweep" in work && work.sweep;
  return [
    h("a", { href: link(viewPath(work)) }, nameOf(work)), tagLinks(work),
    h("small", {}, "counts" in work ? counted(work.counts.total, "run") : specSummary(work.spec),
      sweep ? [" · ", h("a", { href: link(`sweeps/${sweep}`) }, `sweep ${sweep}`)] : null),
  ];
}

/** @param {Job | SweepHead} work @param {() => void} changed */
function pickBox(work, changed) {
  return h("input", { type: "checkbox", checked: picked.has(work.id), "aria-label": `Pick ${nameOf(work)}`, onchange() {
    if (!picked.delete(work.id)) picked.add(work.id);
    changed();
  } });
}

/** @param {Page} page @param {() => void} pickChanged */
function listing({ jobs, sweeps }, pickChanged) {
  /** @type {(Job | SweepHead)[]} */
  const rows = jobs ?? sweeps ?? [];
  if (rows.length > 0) {
    return h("div", { "data-key": jobs ? "runs" : "sweeps" }, table(jobs ? "Runs" : "Sweeps", rows, [
      Boolean(jobs) && { title: "Pick", kind: "pick", cell: (work) => pickBox(work, pickChanged) },
      { title: "Name", kind: "name", cell: nameCell },
      { title: "Status", cell: statusBadge },
      !session.open && { title: "Owner", kind: "minor", cell: (work) => work.owner },
      Boolean(jobs) && { title: "Took", kind: "minor numeric",
        cell: (work) => "summary" in work && duration(work.summary?.solve_seconds) },
      { title: "Submitted", kind: "minor numeric", cell: (work) => timeOrDate(work.created_at) },
    ]));
  }
  const { query } = currentRoute();
  if (![...FILTERS, "cursor"].some((name) => query.has(name))) {
    return emptyState(`No ${jobs ? "runs" : "sweeps"} yet`, "Run an example, or set up one of your own.",
      linkButton("New run", link("new")));
  }
  return emptyState("Nothing matches", "Try other words, or fewer filters.",
    linkButton("Show all runs", link("runs")));
}

/** @param {string | null} next @param {() => void} pickChanged */
function footer(next, pickChanged) {
  const { query } = currentRoute();
  const clear = () => {
    picked.clear();
    pickChanged();
  };
  const runs = [...picked].sort((a, b) => a - b).join();
  const compare = linkButton(`Compare ${count(picked.size)} runs`, link("compare", { runs }), "primary");
  return [
    picked.size > 0 && h("div", { class: "actions" },
      picked.size > 1 ? compare : "Pick another run to compare", button("Clear", clear, { class: "quiet" })),
    h("nav", { class: "pager", "aria-label": "Pages" },
      query.has("cursor") && linkButton("Newest", linkWith({ cursor: null })),
      next && linkButton("Older", link("runs", { ...Object.fromEntries(query), cursor: next }))),
  ];
}

/** @param {ViewContext} context @param {() => void} changed */
function filterBar({ query, signal }, changed) {
  const restart = () => {
    storeInAddress({ cursor: null });
    ofRuns.hidden = kind.value === "sweeps";
    changed();
  };
  const restartSoon = debounced(restart, signal, 200);
  /** @param {string} name @param {string} label */
  const search = (name, label) => h("input", { type: "search", name, "aria-label": label, placeholder: label,
    value: query.get(name), oninput({ target }) {
      storeInAddress({ [name]: target.value.trim() });
      restartSoon();
    } });
  const kind = setting("kind", "What to list", { runs: "Runs", sweeps: "Sweeps" }, restart);
  const statuses = Object.fromEntries(Object.keys(STATUS_MARKS).map((status) => [status, capitalized(status)]));
  const ofRuns = h("div", { hidden: kind.value === "sweeps" }, search("q", "Search names, notes and tags"),
    setting("status", "Status", { any: "Any status", ...statuses }, restart).element, search("tag", "Tag"));
  const byOwner = !session.open && search("owner", "Owner");
  return h("div", { class: "filters", role: "search" }, kind.element, ofRuns, byOwner);
}

/** @param {ViewContext} context @param {number} pageSize */
export async function runList(context, pageSize) {
  const [body, foot] = [h("div"), h("footer")];
  let page = await fetchPage(pageSize);
  function show() {
    update(body, listing(page, show));
    update(foot, footer(page.next, show));
  }
  const load = latestOnly(() => fetchPage(pageSize), (reply) => {
    page = reply;
    if (!context.signal.aborted) show();
  });
  const refresh = throttled(() => inBackground(load), context.signal, 700);
  onChange((change) => {
    if (change?.status === "deleted") picked.delete(change.id);
    const listed = page.jobs?.some(({ id }) => id === change?.id);
    if (!change || change.status || listed) refresh();
  }, context.signal);
  show();
  const search = () => load().catch((error) => update(body, failureState(error)));
  return h("div", { class: "card run-list" }, filterBar(context, search), body, foot);
}

/** @param {ViewContext} context */
export async function runsView(context) {
  setTitle("Runs");
  return h("div", { class: "stack" }, h("h1", {}, "Runs"), await runList(context, PAGE_SIZE));
}
