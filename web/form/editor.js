// Keeps the form, the JSON text and the server's verdict on them in step. The text is what gets submitted.
import { send } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { onChange } from "../lib/events.js";
import { bytes, capitalized, counted, duration } from "../lib/format.js";
import { printSpec } from "../lib/spec.js";
import { debounced, latestOnly } from "../lib/timing.js";
import { messageOf, notice } from "../widgets/feedback.js";
import { Draft } from "./draft.js";
import { specForm } from "./form.js";
import { initialPreview, previewQuery } from "./preview.js";
import { Rules } from "./rules.js";

/** @import {Equation, Problem, Spec, Validation} from "../types.js" */

/** @param {Validation} validation */
function costOf({ jobs, estimate, warnings }) {
  const time = estimate.seconds < 1 ? "under a second" : `about ${duration(estimate.seconds, 1)}`;
  const parts = [counted(estimate.steps, "step"), time, `${bytes(estimate.bytes)} of memory`];
  return [h("strong", {}, counted(jobs, "run")), ...parts.map((part) => ` · ${part}`),
    warnings.length > 0 && h("span", { class: "warned" }, counted(warnings.length, "warning"))];
}

export class Editor {
  /** @type {Draft | undefined} */
  #draft;
  #rules;
  #form;
  #changed;
  #checkSoon;

  json = h("textarea", { class: "code", rows: 18, spellcheck: "false", autocapitalize: "off", wrap: "off",
    "aria-label": "Spec as JSON", "aria-describedby": "json-faults", oninput: () => this.#readJson() });
  jsonFaults = h("div", { class: "fault", id: "json-faults" });
  warnings = h("div", { class: "stack" });
  verdict = h("p", { class: "verdict", role: "status" }, "Checking…");

  /**
   * @param {Spec} schema
   * @param {Equation[]} equations
   * @param {(text: string) => void} changed
   * @param {AbortSignal} signal
   */
  constructor(schema, equations, changed, signal) {
    this.#rules = new Rules(schema, equations);
    this.#form = specForm({ rules: this.#rules, edit: (change) => this.#edit(change), signal });
    this.#changed = changed;
    this.fields = this.#form.element;
    this.preview = initialPreview(signal);
    const check = latestOnly(() => this.#validate().catch(messageOf), (reply) => this.#showVerdict(reply));
    this.#checkSoon = debounced(check, signal);
    onChange((change) => change || this.#checkSoon(), signal);
  }

  get text() {
    return this.json.value;
  }

  set text(text) {
    this.json.value = text;
    this.#readJson();
  }

  /**
   * Asks the server now, and moves the focus to the first fault if there is one.
   * @returns {Promise<Validation | undefined>}
   */
  async confirm() {
    const reply = await this.#validate();
    this.#showVerdict(reply);
    if ("spec" in reply) return reply;
    const faulty = this.fields.querySelector('[aria-invalid="true"]') ?? this.json;
    if (faulty instanceof HTMLElement) faulty.focus();
    faulty.scrollIntoView({ block: "center" });
    return undefined;
  }

  #readJson() {
    this.#draft = Draft.parse(this.text.replace(/^\uFEFF/, ""));
    this.#afterChange();
  }

  /** @param {(draft: Draft) => void} change */
  #edit(change) {
    const draft = this.#draft;
    if (!draft) return;
    this.#rules.edit(draft, change);
    this.json.value = printSpec(draft.spec);
    this.#afterChange();
  }

  #afterChange() {
    this.#form.show(this.#draft);
    this.#changed(this.text);
    this.#checkSoon();
  }

  /** @returns {Promise<Validation | Problem>} */
  #validate() {
    return send("POST", "validate", this.text, { report: true, ...previewQuery(this.#draft?.spec ?? {}) });
  }

  /** @param {Validation | Problem | string} reply A string says why the server could not be asked. */
  #showVerdict(reply) {
    if (typeof reply === "string") return fill(this.verdict, `Not checked. ${reply}`);
    const valid = "spec" in reply;
    const faults = valid ? [] : reply.errors ?? [{ pointer: "", detail: reply.detail }];
    const unplaced = this.#form.showFaults(faults);
    fill(this.jsonFaults, unplaced.map(({ pointer, detail }) =>
      h("p", {}, pointer ? [h("code", {}, pointer), ` ${detail}`] : capitalized(detail))));
    this.json.ariaInvalid = String(unplaced.length > 0);
    fill(this.warnings, valid && reply.warnings.map((warning) => notice("warning", "Warning:", warning)));
    const errorCount = h("strong", { class: "fault" }, `${counted(faults.length, "error")} to fix`);
    fill(this.verdict, valid ? costOf(reply) : errorCount);
    this.preview.show(valid ? reply : undefined);
  }
}
