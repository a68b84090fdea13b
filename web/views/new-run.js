// The view for setting up a run or a sweep.
import { Editor } from "../form/editor.js";
import { exampleGroups } from "../form/examples.js";
import { originOf, readSpecFile } from "../form/origin.js";
import { getOnce, send } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { link, navigate, setTitle } from "../lib/route.js";
import { isSweep, printSpec, viewPath } from "../lib/spec.js";
import { forThisTab } from "../lib/storage.js";
import { oneAtATime, runAndReport } from "../widgets/feedback.js";

/** @import {ExampleGroup} from "../form/examples.js" */
/** @import {Origin} from "../form/origin.js" */
/** @import {Job, Sweep, ViewContext} from "../types.js" */

/** Overlaying is offered up to this many runs; more could not be told apart. */
const MOST_TO_OVERLAY = 12;

/** @param {ExampleGroup[]} groups */
function exampleMenu(groups) {
  return h("select", { "aria-label": "Start from an example", onchange: ({ target }) => navigate(target.value) },
    h("option", { value: location.hash, hidden: true }, "Start from an example"),
    groups.map((group) => h("optgroup", { label: group.title },
      group.examples.map(({ id, title }) => h("option", { value: link("new", { example: id }) }, title)))));
}

/** @param {Editor} editor */
function fileOpener(editor) {
  const input = h("input", { type: "file", hidden: true, onchange: () => runAndReport(async () => {
    const [file] = input.files ?? [];
    const reading = file && readSpecFile(file);
    input.value = "";
    if (reading) editor.text = await reading;
  }) });
  return [button("Open a file", () => input.click()), input];
}

/**
 * @param {Editor} editor
 * @param {number[] | undefined} originals To overlay the results on.
 */
async function submit(editor, originals) {
  const validation = await editor.confirm();
  if (!validation) return;
  /** @type {Job | Sweep} */
  const work = await send("POST", isSweep(validation.spec) ? "sweeps" : "jobs", editor.text);
  const ids = "jobs" in work ? work.jobs.map(({ id }) => id) : [work.id];
  const overlays = originals && ids.length <= MOST_TO_OVERLAY;
  navigate(overlays ? link("compare", { runs: [...originals, ...ids].join() }) : link(viewPath(work)));
}

/** @param {Editor} editor @param {Origin} origin */
function editorForm(editor, { runs }) {
  const overlay = h("input", { type: "checkbox", checked: runs?.length === 1 });
  const run = oneAtATime(() => submit(editor, overlay.checked ? runs : undefined));
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    run();
  };
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && onsubmit(event);
  return h("form", { class: "editor", novalidate: true, onsubmit, onkeydown },
    editor.fields,
    h("aside", { class: "stack" }, editor.warnings, editor.preview.element,
      h("section", { class: "card json" }, h("h2", {}, "JSON"),
        h("p", { class: "help" }, "The same spec as the form. Edit it, or paste your own."),
        editor.jsonFaults, editor.json)),
    h("div", { class: "run-bar" }, editor.verdict,
      runs && runs.length <= MOST_TO_OVERLAY && h("label", {}, overlay, "Overlay on the original"),
      h("button", { class: "primary", title: "Ctrl+Enter" }, "Run")));
}

/**
 * What a continued run needs is its new end, so that field gets the focus and is brought into view.
 * @param {Editor} editor
 */
function startAtEndTime(editor) {
  const input = editor.fields.querySelector('[id="field-time.end"]');
  const reveal = () => requestAnimationFrame(() => input?.scrollIntoView({ block: "center" }));
  input?.setAttribute("data-focus", "");
  input?.addEventListener("focus", reveal, { once: true });
}

/** @param {ViewContext} context */
export async function newRunView({ query, signal }) {
  setTitle("New run");
  const [origin, schema, groups] = await Promise.all([originOf(query), getOnce("schema"), exampleGroups()]);
  const { equations } = await getOnce("equations");
  const [original, draftName] = [printSpec(origin.spec), `draft ${query}`];
  const undo = button("Undo my edits", () => (editor.text = original));
  const editor = new Editor(schema, equations, (text) => {
    undo.hidden = text === original;
    forThisTab.write(draftName, text === original ? null : text);
  }, signal);
  editor.text = forThisTab.read(draftName) ?? original;
  if (origin.isContinuation) startAtEndTime(editor);
  const source = origin.title && `${origin.isContinuation ? "continues" : "from"} “${origin.title}”`;
  return h("div", { class: "stack" },
    h("header", { class: "heading" },
      h("div", {}, h("h1", {}, "New run"), source && h("p", { class: "facts" }, source)),
      h("div", { class: "actions" }, undo, exampleMenu(groups), fileOpener(editor)),
      h("p", { class: "notes" }, "Several values in a field, as in ", h("code", {}, "8, 16, 32"),
        ", make a sweep over all their combinations.")),
    editorForm(editor, origin));
}
