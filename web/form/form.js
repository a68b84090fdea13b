// The form as a whole: its fields in their sections, a sweep's cases, and the server's faults beside their fields.
import { button, fill, h, update } from "../lib/dom.js";
import { capitalized, counted } from "../lib/format.js";
import { describeSettings, settingsOf } from "../lib/spec.js";
import { alternativesControl, controlFor } from "./controls.js";
import { SECTIONS } from "./fields.js";

/** @import {Fault} from "../types.js" */
/** @import {Edit} from "./controls.js" */
/** @import {Draft} from "./draft.js" */
/** @import {AlternativeGroup, Field} from "./fields.js" */
/** @import {Rules} from "./rules.js" */

const MOST_CASES_LISTED = 30;

/**
 * "/base/space/degree" and "/vary/space.degree/1" both mean "space.degree".
 * @param {string} pointer
 */
function pathOf(pointer) {
  const [first, ...rest] = pointer.split("/").slice(1);
  if (first === "vary") return [rest[0], ...rest.slice(2)].join(".");
  return (first === "base" ? rest : [first, ...rest]).join(".");
}

/** @param {Field} field @param {Rules} rules @param {Edit} edit */
function fieldRow(field, rules, edit) {
  const { path } = field;
  const control = controlFor(field, rules, edit);
  const sweepNote = h("span", { class: "swept" });
  const fault = h("div", { class: "fault", id: `fault-${path}` });
  const element = h("div", { class: `field ${field.place ?? ""}` },
    h("div", {}, h("label", { for: `field-${path}` }, field.label), sweepNote), control.element, fault,
    h("p", { class: "help", id: `help-${path}` }, field.help ?? rules.schemaEntry(path).help));
  return {
    path,
    element,
    /** @param {Draft} draft */
    show(draft) {
      element.hidden = !rules.shows(field, draft);
      if (!element.hidden) control.show(draft);
      const [values, cases] = [draft.values(path).length, draft.casesSetting(path).length];
      sweepNote.textContent = values > 1 ? `${values} values` : cases ? `overridden in ${counted(cases, "case")}` : "";
    },
    /** @param {Fault[]} faults */
    showFaults(faults) {
      const details = [...new Set(faults.map(({ detail }) => detail))];
      fill(fault, details.map((detail) => h("p", {}, capitalized(detail))));
      element.querySelector("input, select, textarea")?.setAttribute("aria-invalid", String(details.length > 0));
    },
  };
}

/** @param {Draft} draft @param {Edit} edit */
function caseList({ cases }, edit) {
  const items = cases.slice(0, MOST_CASES_LISTED).map((patch, index) => h("li", {},
    h("strong", {}, typeof patch.name === "string" ? patch.name : `Case ${index + 1}`),
    h("span", {}, describeSettings(settingsOf(patch)) || "as below"),
    button("−", () => edit((draft) => draft.removeCase(index)),
      { class: "icon", title: "Remove this case", "aria-label": `Remove case ${index + 1}` })));
  return [
    h("h2", {}, "Cases"),
    h("p", { class: "help" }, "Each case runs the settings below with its own changes. Edit those in the JSON."),
    h("ul", {}, items, cases.length > items.length && h("li", {}, `and ${cases.length - items.length} more`)),
  ];
}

/** @param {Rules} rules @param {Edit} edit */
export function specForm(rules, edit) {
  /** @param {Field | AlternativeGroup} entry */
  const partFor = (entry) =>
    ("alternatives" in entry ? alternativesControl(entry, rules, edit) : fieldRow(entry, rules, edit));
  const sections = Object.entries(SECTIONS).map(([title, entries]) => ({ title, parts: entries.map(partFor) }));
  const parts = sections.flatMap((section) => section.parts);
  const rows = /** @type {ReturnType<typeof fieldRow>[]} */ (parts.filter((part) => "path" in part));
  const cases = h("section", { class: "card cases", hidden: true });
  const element = h("fieldset", { class: "stack", "aria-label": "Settings" }, cases, sections.map((section) =>
    h("section", { class: "card" }, h("h2", {}, section.title),
      h("div", { class: "fields" }, section.parts.map((part) => part.element)))));

  /**
   * The field that holds the faulty value, or else the first one inside it.
   * @param {Fault} fault
   */
  function rowOf({ pointer }) {
    const path = pathOf(pointer);
    const shown = element.disabled ? [] : rows.filter((row) => !row.element.hidden);
    return shown.find((row) => `${path}.`.startsWith(`${row.path}.`))
      ?? shown.find((row) => row.path.startsWith(`${path}.`));
  }

  return {
    element,
    /** @param {Draft | undefined} draft Nothing while the JSON cannot be read. */
    show(draft) {
      element.disabled = !draft;
      if (!draft) return;
      for (const part of parts) part.show(draft);
      cases.hidden = draft.cases.length === 0;
      update(cases, caseList(draft, edit));
    },
    /**
     * @param {Fault[]} faults
     * @returns {Fault[]} Those that belong to no field.
     */
    showFaults(faults) {
      const places = faults.map(rowOf);
      for (const row of rows) row.showFaults(faults.filter((_, i) => places[i] === row));
      return faults.filter((_, i) => !places[i]);
    },
  };
}
