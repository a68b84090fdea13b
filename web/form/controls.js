// The input for each kind of field. Each shows a part of the draft, and hands its changes to `edit`.
import { button, h, update } from "../lib/dom.js";
import { parseLists, parseParameters, parseTags, parseValues, printLists, printTags, printValues } from "./values.js";

/** @import {Draft} from "./draft.js" */
/** @import {Field, Fork} from "./fields.js" */
/** @import {Rules} from "./rules.js" */
/** @typedef {(change: (draft: Draft) => void) => void} Edit */
/** @typedef {{element: HTMLElement, show: (draft: Draft) => void}} Control */

/** @typedef {{parse: (text: string) => unknown[], print: (values: any[]) => string}} Notation */
/** @type {Notation} */
const PROSE = { parse: (text) => (text ? [text] : []), print: printValues };
/** @type {Record<string, Notation>} */
const NOTATIONS = {
  number: { parse: parseValues, print: printValues },
  formula: { parse: parseValues, print: printValues },
  list: { parse: parseLists, print: printLists },
  text: PROSE,
  notes: PROSE,
  tags: { parse: (text) => [parseTags(text)].filter((tags) => tags.length), print: (all) => printTags(all.flat()) },
};

/** @param {Field} field */
const identifiers = ({ path }) => ({ id: `field-${path}`, "aria-describedby": `fault-${path} help-${path}` });

/** Spares what is being typed. @param {HTMLInputElement | HTMLTextAreaElement} input @param {string} text */
function showText(input, text) {
  if (input !== document.activeElement && input.value !== text) input.value = text;
}

/** @param {Field} field @param {Rules} rules @param {Edit} edit @returns {Control} */
function textControl(field, rules, edit) {
  const { path, kind = "number" } = field;
  const { parse, print } = NOTATIONS[kind];
  const isCode = ["number", "formula", "list"].includes(kind);
  const attributes = { ...identifiers(field), placeholder: String(rules.about(path).usual ?? ""), autocomplete: "off",
    ...(isCode && { class: "code", spellcheck: "false", autocapitalize: "off" }) };
  const input = kind === "notes" ? h("textarea", { ...attributes, rows: 3 }) : h("input", attributes);
  input.addEventListener("input", () => {
    const values = parse(input.value);
    edit((draft) => draft.set(path, values.length === 0 && field.holdsPlace ? [""] : values));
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

/** A menu for each value; a further one makes a sweep. @param {Field} field @param {Rules} rules @param {Edit} edit
 * @returns {Control} */
function choiceControl(field, rules, edit) {
  const { path, label } = field;
  const { choices, usual } = rules.about(path);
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
    const mayBeAutomatic = !usual && all.length === 1 && !path.endsWith("type");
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
    const values = draft.values(path).length ? draft.values(path) : [usual ?? ""];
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

/** @param {Fork} fork @param {Rules} rules @param {Edit} edit @returns {Control} */
export function forkControl({ label, ways }, rules, edit) {
  const buttons = ways.map((way) => button(way.label, () => edit((draft) => {
    const facts = rules.factsOf(draft);
    if (!way.taken(facts)) draft.set(way.path, way.seed ? [way.seed(facts)] : []);
    for (const { path } of ways) if (path !== way.path) draft.set(path, []);
  })));
  return {
    element: h("div", { class: "field first fork" }, h("span", {}, label),
      h("div", { class: "segments", role: "group", "aria-label": label }, buttons)),
    show: (draft) => ways.forEach((way, i) => (buttons[i].ariaPressed = String(way.taken(rules.factsOf(draft))))),
  };
}
