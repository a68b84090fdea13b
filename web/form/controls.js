// The input for each kind of field. Each shows a part of the draft, and hands its changes to `edit`.
import { button, h, update } from "../lib/dom.js";
import { parseLists, parseParameters, parseTags, parseValues, printLists, printTags, printValues } from "./values.js";

/** @import {Draft} from "./draft.js" */
/** @import {AlternativeGroup, Field} from "./fields.js" */
/** @import {Rules} from "./rules.js" */
/** @typedef {(change: (draft: Draft) => void) => void} Edit */
/** @typedef {{element: HTMLElement, show: (draft: Draft) => void}} Control */

/** @typedef {{parse: (text: string) => unknown[], print: (values: any[]) => string}} Notation */
/** @type {Notation} */
const PLAIN_TEXT = { parse: (text) => (text ? [text] : []), print: printValues };
/** @type {Record<string, Notation>} */
const NOTATIONS = {
  number: { parse: parseValues, print: printValues },
  formula: { parse: parseValues, print: printValues },
  list: { parse: parseLists, print: printLists },
  text: PLAIN_TEXT,
  notes: PLAIN_TEXT,
  tags: { parse: (text) => [parseTags(text)].filter((tags) => tags.length), print: (all) => printTags(all.flat()) },
};

/** @param {Field} field */
const identifiers = ({ path }) => ({ id: `field-${path}`, "aria-describedby": `fault-${path} help-${path}` });

/**
 * Leaves the input alone while it has the focus.
 * @param {HTMLInputElement | HTMLTextAreaElement} input
 * @param {string} text
 */
function showText(input, text) {
  if (input !== document.activeElement && input.value !== text) input.value = text;
}

/** @param {Field} field @param {Rules} rules @param {Edit} edit @returns {Control} */
function textControl(field, rules, edit) {
  const { path, kind = "number" } = field;
  const { parse, print } = NOTATIONS[kind];
  const isCode = ["number", "formula", "list"].includes(kind);
  const placeholder = String(rules.schemaEntry(path).defaultValue ?? "");
  const attributes = { ...identifiers(field), placeholder, autocomplete: "off",
    ...(isCode && { class: "code", spellcheck: "false", autocapitalize: "off" }) };
  const input = kind === "notes" ? h("textarea", { ...attributes, rows: 3 }) : h("input", attributes);
  input.addEventListener("input", () => {
    const values = parse(input.value);
    edit((draft) => draft.set(path, values.length === 0 && field.keptWhenEmpty ? [""] : values));
  });
  return { element: input, show: (draft) => showText(input, print(draft.values(path))) };
}

/** @param {Field} field @param {Edit} edit @returns {Control} */
function parametersControl(field, edit) {
  const input = h("textarea", { ...identifiers(field), class: "code", rows: 1, spellcheck: "false",
    placeholder: "k = 20, one to a line",
    oninput: () => edit((draft) => (draft.parameters = parseParameters(input.value))) });
  return {
    element: input,
    show(draft) {
      showText(input, draft.parameters.map(([name, values]) => `${name} = ${printValues(values)}`).join("\n"));
      input.rows = Math.min(input.value.split("\n").length, 8);
    },
  };
}

/**
 * Shows a menu for each of the field's values. More than one value makes a sweep.
 * @param {Field} field
 * @param {Rules} rules
 * @param {Edit} edit
 * @returns {Control}
 */
function choiceControl(field, rules, edit) {
  const { path, label } = field;
  const { choices, defaultValue } = rules.schemaEntry(path);
  const element = h("div", { class: "choices" });
  const menus = () => [...element.querySelectorAll("select")];
  /** @type {string[]} */
  let offered = [];
  /** @param {(chosen: string[]) => string[]} alter */
  const change = (alter) => edit((draft) =>
    draft.set(path, alter(menus().map(({ value }) => value)).filter(Boolean).flatMap(parseValues)));
  /** @param {string[]} chosen */
  const withOneMore = (chosen) => {
    const unused = offered.filter((choice) => !chosen.includes(choice));
    return [...chosen, ...unused.slice(0, chosen[0] ? 1 : 2)];
  };

  /** @param {string} value @param {number} index @param {string[]} all */
  function row(value, index, all) {
    const mayBeAutomatic = !defaultValue && all.length === 1 && !path.endsWith("type");
    const options = [...new Set([...(mayBeAutomatic ? [""] : []), ...offered, value])];
    const naming = index ? { "aria-label": `${label} ${index + 1}` } : identifiers(field);
    return h("div", {},
      h("select", { ...naming, onchange: () => change((chosen) => chosen) },
        options.map((option) => h("option", { value: option }, option || "automatic"))),
      index === 0
        ? button("+", () => change(withOneMore), { class: "icon", title: "Add a value, to sweep over them",
          "aria-label": `Add a value to ${label}`, disabled: offered.every((choice) => all.includes(choice)) })
        : button("−", () => change((chosen) => chosen.toSpliced(index, 1)), { class: "icon", title: "Remove this value",
          "aria-label": `Remove value ${index + 1} from ${label}` }));
  }

  /** @param {Draft} draft */
  function show(draft) {
    offered = choices.filter((choice) => field.offers?.(choice, rules.factsOf(draft)) ?? true);
    const values = draft.values(path).length ? draft.values(path) : [defaultValue ?? ""];
    const texts = values.map((value) => printValues([value]));
    update(element, texts.map(row));
    menus().forEach((menu, index) => (menu.value = texts[index]));
  }
  return { element, show };
}

/** @param {Field} field @param {Rules} rules @param {Edit} edit */
export function controlFor(field, rules, edit) {
  if (field.kind === "choice") return choiceControl(field, rules, edit);
  return field.kind === "parameters" ? parametersControl(field, edit) : textControl(field, rules, edit);
}

/** @param {AlternativeGroup} fork @param {Rules} rules @param {Edit} edit @returns {Control} */
export function alternativesControl({ label, alternatives }, rules, edit) {
  const buttons = alternatives.map((alternative) => button(alternative.label, () => edit((draft) => {
    const facts = rules.factsOf(draft);
    const { initialValue } = alternative;
    if (!alternative.isSelected(facts)) draft.set(alternative.path, initialValue ? [initialValue(facts)] : []);
    for (const { path } of alternatives) if (path !== alternative.path) draft.set(path, []);
  })));
  return {
    element: h("div", { class: "field first alternatives" }, h("span", {}, label),
      h("div", { class: "segments", role: "group", "aria-label": label }, buttons)),
    show(draft) {
      const facts = rules.factsOf(draft);
      alternatives.forEach(({ isSelected }, i) => (buttons[i].ariaPressed = String(isSelected(facts))));
    },
  };
}
