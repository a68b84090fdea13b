// The form as a whole: its sections, a sweep's cases, and the server's faults beside their fields.
import { button, h, update } from "../lib/dom.js";
import { capitalized } from "../lib/format.js";
import { describeSettings, settingsOf } from "../lib/spec.js";
import { isWithin } from "./draft.js";
import { entryList } from "./entries.js";
import { SECTIONS } from "./fields.js";
import { variablesOf } from "./model.js";

/** @import {Fault} from "../types.js" */
/** @import {FormContext} from "./controls.js" */
/** @import {Draft} from "./draft.js" */
/** @import {FaultPlace} from "./entries.js" */
/** @import {Edit} from "./types.js" */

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

/**
 * The field that holds the faulty value; or else the innermost container that is, or holds, that value; or else the
 * first field inside it.
 * @param {string} path
 * @param {FaultPlace[]} places
 */
function placeOf(path, places) {
  const fields = places.filter(({ kind }) => kind !== "container");
  /** @param {FaultPlace} place */
  const holds = ({ paths }) => paths.some((outer) => isWithin(path, outer));
  return fields.find(holds) ?? places.findLast(holds) ?? fields.find(({ paths }) => isWithin(paths[0], path));
}

/**
 * Where a fault is shown, and as what sentence. A fault of a state that starts with a variable's name goes to that
 * variable's line, and keeps the name's case. Among parameters or definitions, it says which one it is about.
 * @param {Fault} fault
 * @param {FaultPlace[]} places
 * @param {string[]} variables
 */
function placed({ pointer, detail }, places, variables) {
  const [path, [firstWord]] = [pathOf(pointer), detail.split(" ")];
  const isAboutVariable = variables.includes(firstWord);
  const line = places.find(({ paths }) => isAboutVariable && paths[0] === `${path}.${firstWord}`);
  const place = line ?? placeOf(path, places);
  const [, name] = path.split(".");
  if (place?.kind === "named" && name) return { place, sentence: `In ${name}: ${detail}` };
  return { place, sentence: isAboutVariable ? detail : capitalized(detail) };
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

/** @param {FormContext} context */
export function specForm(context) {
  const sections = Object.entries(SECTIONS).map(([title, entriesFor]) =>
    ({ title, entriesFor, list: entryList("fields", context) }));
  const cases = h("section", { class: "card cases", hidden: true });
  const element = h("fieldset", { class: "stack", "aria-label": "Settings" }, cases,
    sections.map(({ title, list }) => h("section", { class: "card" }, h("h2", {}, title), list.element)));
  /** @type {string[]} */
  let variables = [];

  return {
    element,
    /** @param {Draft | undefined} draft Nothing while the JSON cannot be read. */
    show(draft) {
      element.disabled = !draft;
      if (!draft) return;
      const [facts, focused] = [context.rules.factsOf(draft), document.activeElement];
      variables = variablesOf(facts.model);
      for (const { entriesFor, list } of sections) list.show(entriesFor(facts), draft);
      // A variable's menu is built anew with its line.
      if (focused?.id && !focused.isConnected) document.getElementById(focused.id)?.focus();
      cases.hidden = draft.cases.length === 0;
      update(cases, caseList(draft, context.edit));
    },
    /**
     * @param {Fault[]} faults
     * @returns {Fault[]} Those that belong to no field.
     */
    showFaults(faults) {
      const places = sections.flatMap(({ list }) => list.places());
      const found = faults.map((fault) => placed(fault, element.disabled ? [] : places, variables));
      for (const place of places) {
        place.showFaults([...new Set(found.filter((one) => one.place === place).map(({ sentence }) => sentence))]);
      }
      return faults.filter((_, i) => !found[i].place);
    },
  };
}
