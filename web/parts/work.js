// What the views of a run and of a sweep share: the heading with its actions, and staying up to date.
import { ApiError, get, send } from "../lib/api.js";
import { button, fill, h, linkButton } from "../lib/dom.js";
import { onChange } from "../lib/events.js";
import { counted, timeOrDate } from "../lib/format.js";
import { link, navigate } from "../lib/route.js";
import { mayChange } from "../lib/session.js";
import { apiPath, isUnfinished, nameOf } from "../lib/spec.js";
import { throttled } from "../lib/timing.js";
import { confirmDialog } from "../widgets/dialog.js";
import { inBackground, notFoundState, runAndReport, toast } from "../widgets/feedback.js";
import { statusBadge, tagLinks } from "../widgets/status.js";

/** @import {Child} from "../lib/dom.js" */
/** @import {Job, Sweep} from "../types.js" */

/**
 * Keeps the view of a job or a sweep in step with the server, until it is left or its subject is deleted.
 * @template {Job | Sweep} W
 * @param {W} work
 * @param {HTMLElement} view
 * @param {(work: W) => Promise<unknown>} show
 * @param {AbortSignal} signal
 */
export function keepUpToDate(work, view, show, signal) {
  const isSweep = "counts" in work;
  const showDeleted = () => fill(view, notFoundState(`This ${isSweep ? "sweep" : "run"} has been deleted.`));
  let deleted = false;
  const refresh = throttled(() => inBackground(async () => {
    try {
      if (!deleted && !view.inert) await show(await get(apiPath(work)));
    } catch (error) {
      if (!(error instanceof ApiError && error.status === 404)) throw error;
      showDeleted();
    }
  }), signal);
  onChange((change) => {
    if (change && (isSweep ? change.sweep : change.id) !== work.id) return;
    if (view.inert) return;
    deleted ||= !isSweep && change?.status === "deleted";
    if (deleted) showDeleted();
    else refresh();
  }, signal);
  if (isUnfinished(work)) refresh();
  return refresh;
}

/** @param {Job | Sweep} work @param {HTMLElement} view */
function askToDelete(work, view) {
  const data = "counts" in work ? `its ${counted(work.counts.total, "run")}` : "its results";
  confirmDialog({
    title: "Delete for good?",
    content: h("p", {}, `“${nameOf(work)}” and ${data} will be removed for everyone. This cannot be undone.`),
    confirm: "Delete",
    danger: true,
    async act() {
      view.inert = true; // also stops `keepUpToDate` from asking for what is about to vanish
      await send("DELETE", apiPath(work)).catch((error) => {
        view.inert = false;
        throw error;
      });
      toast(`Deleted “${nameOf(work)}”.`);
      navigate(link("runs"));
    },
  });
}

/**
 * @param {Job | Sweep} work
 * @param {{view: HTMLElement, refresh: () => unknown, facts?: Child, actions?: Child}} options
 */
export function workHeading(work, { view, refresh, facts, actions }) {
  const kind = "counts" in work ? "sweep" : "run";
  const cancel = () => runAndReport(() => send("POST", `${apiPath(work)}/cancel`).then(refresh));
  const remove = () => askToDelete(work, view);
  return h("header", { class: "heading" },
    h("div", {},
      h("h1", {}, nameOf(work)),
      h("p", { class: "facts" }, statusBadge(work), h("span", {}, `${kind} ${work.id}`),
        work.owner && h("span", {}, `by ${work.owner}`),
        h("time", { datetime: work.created_at }, timeOrDate(work.created_at)), facts, tagLinks(work))),
    h("div", { class: "actions" },
      mayChange(work) && isUnfinished(work) && button("Cancel", cancel),
      linkButton("Clone and change", link("new", { [kind]: work.id }), "primary"),
      actions,
      mayChange(work) && button("Delete", remove, { class: "danger", "data-key": `delete ${nameOf(work)}` })),
    work.notes && h("p", { class: "notes" }, work.notes));
}
