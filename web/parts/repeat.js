// The curl line that repeats a job or a sweep, and the links to its data.
import { apiUrl } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { download } from "../lib/download.js";
import { session } from "../lib/session.js";
import { apiPath, nameOf, printSpec, specOf } from "../lib/spec.js";
import { toast } from "../widgets/feedback.js";

/** @import {Job, Sweep} from "../types.js" */

/** In bytes; Linux refuses an argument beyond 128 KiB. */
const LONGEST_ARGUMENT = 100_000;

/** @param {string} text */
const shellQuoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** @param {Job | Sweep} work */
function curlLine(work) {
  const json = JSON.stringify(specOf(work));
  const address = new URL(apiUrl(apiPath(work).split("/")[0], { wait: 60 }), location.href);
  const body = new Blob([json]).size > LONGEST_ARGUMENT ? "@spec.json" : shellQuoted(json);
  const token = session.open ? "" : ' -H "Authorization: Bearer $FLUXLAB_TOKEN"';
  return `curl ${shellQuoted(address.origin + address.pathname + address.search)}${token} --data-binary ${body}`;
}

async function copyCommand() {
  const command = /** @type {HTMLElement} */ (document.querySelector(".command"));
  getSelection()?.selectAllChildren(command);
  // The clipboard is closed to pages that come over plain HTTP from another machine.
  const copied = await navigator.clipboard?.writeText(command.textContent).then(() => true, () => false);
  toast(copied ? "Copied." : "The line is selected: copy it from there.");
}

/**
 * @param {Job | Sweep} work
 * @param {[string, string, string?][]} files Label, path below the work's own, format.
 */
export function repeatCard(work, files) {
  const saveSpec = () => download("spec", "json", new Blob([`${printSpec(specOf(work))}\n`]));
  const links = files.map(([label, part, format]) => {
    const extension = part === "/snapshots" && format === "vtu" ? "tar" : format ?? "json";
    return h("a", { class: "button", href: apiUrl(apiPath(work) + part, { format }),
      download: `${apiPath(work)}${part}.${extension}`.replaceAll("/", "-") }, label);
  });
  return h("section", { class: "card repeat" },
    h("header", {}, h("h2", {}, "Repeat it from a shell"), button("Copy", copyCommand, { class: "small" })),
    h("pre", { class: "command", tabindex: 0, role: "region", "aria-label": "curl line" }, curlLine(work)),
    h("div", { class: "files" }, h("span", {}, "Download in full"),
      button("Spec", saveSpec, { "data-key": JSON.stringify([nameOf(work), work.notes, work.tags]) }), links));
}
