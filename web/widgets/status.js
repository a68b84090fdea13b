// A job's or a sweep's status, progress and tags.
import { h } from "../lib/dom.js";
import { capitalized } from "../lib/format.js";
import { link } from "../lib/route.js";

/** @import {JobOrSweep} from "../types.js" */

/** Each has its own shape, so that colour is never the only sign. */
export const STATUS_MARKS = { queued: "○", running: "◔", succeeded: "✓", diverged: "↗", failed: "✕", cancelled: "–" };

/** @param {JobOrSweep} work */
export function statusBadge({ status, progress }) {
  return h("span", { class: `status ${status}` },
    h("span", { "aria-hidden": "true" }, STATUS_MARKS[status]),
    capitalized(status),
    status === "running" && ` ${Math.floor(100 * progress)}%`);
}

/** @param {JobOrSweep} work @param {string} detail */
export function progressCard({ progress }, detail) {
  return h("div", { class: "card progress" }, h("progress", { value: progress, "aria-label": "Progress" }),
    h("p", {}, detail));
}

/** @param {JobOrSweep} work */
export const tagLinks = ({ tags }) => tags.map((tag) => h("a", { class: "tag", href: link("runs", { tag }) }, tag));
