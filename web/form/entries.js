// Shows the entries of the layout: fields with their labels, alternatives as buttons, and groups of entries.
import { button, fill, h, update } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { controlFor } from "./controls.js";

/** @import {FormContext} from "./controls.js" */
/** @import {Draft} from "./draft.js" */
/** @import {Rules} from "./rules.js" */
/** @import {Alternatives, Entry, Field, Group, VariableName} from "./types.js" */

/**
 * @typedef {object} FaultPlace
 * @property {string[]} paths
 * @property {"field" | "named" | "container"} kind A container holds other places, or stands for them.
 * @property {(details: string[]) => void} showFaults
 *
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {(entry: any, draft: Draft) => void} show
 * @property {() => FaultPlace[]} places
 */

/**
 * @param {HTMLElement} list
 * @param {() => Element | null} inputOf What is marked as invalid.
 * @returns {(details: string[]) => void}
 */
const faultWriter = (list, inputOf) => (details) => {
  fill(list, details.map((detail) => h("p", {}, detail)));
  inputOf()?.setAttribute("aria-invalid", String(details.length > 0));
};

/** @param {string} path @param {Draft} draft */
function sweepNoteOf(path, draft) {
  const [values, cases] = [draft.values(path).length, draft.casesSetting(path).length];
  if (values > 1) return `${values} values`;
  if (draft.sweepAround(path)) return "swept in the JSON";
  return cases > 0 ? `overridden in ${counted(cases, "case")}` : "";
}

/**
 * The start of a variable's line: its name, or a menu where another variable may take its place.
 * @param {VariableName} variable
 * @param {FormContext} context
 */
function variableName({ name, choice }, { rules, edit }) {
  if (!choice) return h("span", { class: "code name", "aria-hidden": "true" }, name);
  /** @param {{target: HTMLSelectElement}} event */
  const onchange = ({ target }) => edit((draft) => rules.swapVariable(draft, choice.state, name, target.value));
  return h("select", { class: "code name", id: choice.id, "aria-label": choice.label, onchange },
    choice.names.map((one) => h("option", { selected: one === name }, one)));
}

/** @param {Field} field @param {FormContext} context @returns {View} */
function fieldView(field, context) {
  const { path, label, variable } = field;
  const control = controlFor(field, context);
  const sweepNote = h("span", { class: "swept" });
  const fault = h("div", { class: "fault", id: `fault-${path}` });
  const help = h("p", { class: "help", id: `help-${path}` });
  if (variable) control.element.ariaLabel = label;
  const element = variable
    ? h("div", { class: "line" }, variableName(variable, context), control.element, sweepNote, fault)
    : h("div", { class: "field" }, h("div", {}, h("label", { for: `field-${path}` }, label), sweepNote),
      control.element, fault, help);
  const showFaults = faultWriter(fault, () => document.getElementById(`field-${path}`));
  return {
    element,
    show(current, draft) {
      control.show(current, draft);
      help.textContent = context.rules.describe(current).help;
      sweepNote.textContent = sweepNoteOf(path, draft);
    },
    places: () => [{ paths: [field.faultPath ?? path], kind: field.kind === "named" ? "named" : "field", showFaults }],
  };
}

/** @param {Alternatives} alternatives @param {FormContext} context @returns {View} */
function alternativesView(alternatives, { rules, edit }) {
  const { label } = alternatives;
  const buttons = h("div", { class: "segments", role: "group", "aria-label": label });
  const [fault, help] = [h("div", { class: "fault" }), h("p", { class: "help" })];
  const showFaults = faultWriter(fault, () => buttons.querySelector('[aria-pressed="true"]'));
  return {
    element: h("div", { class: "field alternatives" }, h("span", {}, label), buttons, fault, help),
    show(current) {
      alternatives = current;
      help.textContent = alternatives.help ?? "";
      update(buttons, Object.keys(alternatives.options).map((option) =>
        button(option, () => edit((draft) => rules.choose(draft, alternatives, option)),
          { "aria-pressed": String(option === alternatives.selected) })));
    },
    places: () => [{ paths: alternatives.paths, kind: "container", showFaults }],
  };
}

/** @param {Group} group @param {FormContext} context @returns {View} */
function groupView({ path, label, untitled }, context) {
  const list = entryList("entries", context);
  const [fault, help] = [h("div", { class: "fault", tabindex: -1 }), h("p", { class: "help" })];
  const showFaults = faultWriter(fault, () => fault);
  return {
    element: h("div", { class: "field group", role: "group", "aria-label": `${label} fields` },
      !untitled && h("span", {}, label), list.element, fault, help),
    show(group, draft) {
      help.textContent = group.help ?? "";
      list.show(group.entries, draft);
    },
    places: () => [{ paths: [path], kind: "container", showFaults }, ...list.places()],
  };
}

/** @param {Entry} entry @param {FormContext} context */
function viewFor(entry, context) {
  if ("options" in entry) return alternativesView(entry, context);
  return "entries" in entry ? groupView(entry, context) : fieldView(entry, context);
}

/**
 * Entries with the same key can be shown by the same view.
 * @param {Entry} entry
 */
function keyOf(entry) {
  if ("options" in entry) return entry.label;
  const shape = "entries" in entry ? ["group", entry.untitled] : [entry.kind, entry.variable?.choice?.names];
  return JSON.stringify([entry.path, entry.label, ...shape]);
}

/**
 * A setting that does not apply is still shown if it has a value, so that its fault can appear beside it.
 * @param {Entry} entry
 * @param {Draft} draft
 */
const isShown = (entry, draft) => "options" in entry || entry.applies !== false || draft.values(entry.path).length > 0;

/** @param {Entry} entry @param {Draft} draft @param {Rules} rules */
function mayBeFolded(entry, draft, rules) {
  if ("options" in entry || !entry.rare || draft.casesSetting(entry.path).length > 0) return false;
  const part = draft.part(entry.path);
  return part === undefined || part === rules.describe(entry).defaultValue;
}

/**
 * Shows a list of entries that may change. The views of those that stay are kept, and with them the focus. Rare
 * entries are named on a button that unfolds them; one that is in view stays there.
 * @param {string} className
 * @param {FormContext} context
 * @returns {View}
 */
export function entryList(className, context) {
  const element = h("div", { class: className });
  /** @type {Map<string, View>} */
  let views = new Map();
  let isUnfolded = false;
  let showAgain = () => {};
  const more = h("button", { type: "button", class: "quiet small more", "data-place": "wide", onclick() {
    const earlier = new Set(views.values());
    isUnfolded = true;
    showAgain();
    const [first] = [...views.values()].filter((view) => !earlier.has(view));
    /** @type {HTMLElement | null} */ (first.element.querySelector("input, textarea"))?.focus();
  } });

  /** @param {Entry[]} entries @param {Draft} draft */
  function show(entries, draft) {
    const shown = entries.filter((entry) => isShown(entry, draft));
    const folded = shown.filter((entry) =>
      !isUnfolded && !views.has(keyOf(entry)) && mayBeFolded(entry, draft, context.rules));
    views = new Map(shown.filter((entry) => !folded.includes(entry)).map((entry) => {
      const key = keyOf(entry);
      const view = views.get(key) ?? viewFor(entry, context);
      Object.assign(view.element.dataset, { key, place: entry.place ?? "" });
      view.show(entry, draft);
      return [key, view];
    }));
    more.textContent = `More: ${folded.map(({ label }) => label.toLowerCase()).join(", ")}`;
    update(element, [...views.values()].map((view) => view.element), folded.length > 0 && more);
    showAgain = () => show(entries, draft);
  }
  return { element, show, places: () => [...views.values()].flatMap((view) => view.places()) };
}
