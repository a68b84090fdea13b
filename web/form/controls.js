// The input for each kind of field. Each shows a part of the draft, and hands its changes to `edit`.
import { get } from "../lib/api.js";
import { button, fill, h, update } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { link } from "../lib/route.js";
import { nameOf, viewPath } from "../lib/spec.js";
import { debounced, latestOnly } from "../lib/timing.js";
import { areEqual } from "./draft.js";
import {
  parseCounts, parseLists, parseNamedValues, parsePoints, parseTags, parseValues, printCounts, printLists, printTags,
  printValues,
} from "./values.js";
import { renameVariables } from "./variables.js";

/** @import {Job} from "../types.js" */
/** @import {Draft} from "./draft.js" */
/** @import {Rules} from "./rules.js" */
/** @import {Edit, Field} from "./types.js" */
/** @typedef {{rules: Rules, edit: Edit, signal: AbortSignal}} FormContext */
/** @typedef {{element: HTMLElement, show: (field: Field, draft: Draft) => void}} Control */

const MOST_LINES_SHOWN = 12;

/** @typedef {{parse: (text: string) => unknown[], print: (values: any[]) => string}} Notation */
/** @type {Notation} */
const PLAIN_TEXT = { parse: (text) => (text ? [text] : []), print: printValues };
/** @type {Record<string, Notation>} */
const NOTATIONS = {
  list: { parse: parseLists, print: printLists },
  points: { parse: parsePoints, print: printLists },
  counts: { parse: parseCounts, print: printCounts },
  text: PLAIN_TEXT,
  notes: PLAIN_TEXT,
  tags: { parse: (text) => [parseTags(text)].filter((tags) => tags.length), print: (all) => printTags(all.flat()) },
};
const CODE = { class: "code", spellcheck: "false", autocapitalize: "off", autocomplete: "off" };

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

/** @param {Field} field @param {FormContext} context @returns {Control} */
function textControl(field, { rules, edit }) {
  const { path, kind = "number" } = field;
  const { parse, print } = NOTATIONS[kind] ?? { parse: parseValues, print: printValues };
  const isProse = ["text", "notes", "tags"].includes(kind);
  const attributes = { ...identifiers(field), ...(isProse ? { autocomplete: "off" } : CODE) };
  const input = kind === "notes" ? h("textarea", { ...attributes, rows: 3 }) : h("input", attributes);
  input.addEventListener("input", () => edit((draft) => {
    const values = parse(input.value);
    field.prepare?.(draft);
    draft.set(path, values.length === 0 && field.keptWhenEmpty ? [rules.describe(field).defaultValue ?? ""] : values);
  }));
  return {
    element: input,
    show(current, draft) {
      field = current;
      input.placeholder = field.placeholder ?? String(rules.describe(field).defaultValue ?? "");
      showText(input, print(draft.values(path)));
    },
  };
}

/**
 * Parameters or definitions, one to a line.
 * @param {Field} field
 * @param {FormContext} context
 * @returns {Control}
 */
function namedControl(field, { edit }) {
  const input = h("textarea", { ...identifiers(field), ...CODE, rows: 1, placeholder: field.placeholder,
    oninput: () => edit((draft) => draft.setNamed(field.path, parseNamedValues(input.value))) });
  return {
    element: input,
    show(_, draft) {
      showText(input, draft.named(field.path).map(([name, values]) => `${name} = ${printValues(values)}`).join("\n"));
      input.rows = Math.min(input.value.split("\n").length, MOST_LINES_SHOWN);
    },
  };
}

/**
 * The names of a typed system's variables. Each keystroke starts again from the draft as it was before the first one,
 * so that a half-typed or refused list loses no formula.
 * @param {Field} field
 * @param {FormContext} context
 * @returns {Control}
 */
function variablesControl(field, { rules, edit }) {
  /** @type {Draft | undefined} */
  let original;
  /** @type {unknown} */
  let lastResult;
  const onfocus = () => {
    if (input.ariaInvalid !== "true") original = undefined;
  };
  const oninput = () => edit((draft) => {
    if (!original || !areEqual(draft.spec, lastResult)) original = draft.copy();
    draft.becomeCopyOf(original);
    renameVariables(draft, rules.factsOf(original).model, input.value.split(/[\s,]+/).filter(Boolean));
    lastResult = draft.spec;
  });
  const input = h("input", { ...identifiers(field), ...CODE, onfocus, oninput });
  return { element: input, show: (_, draft) => showText(input, printLists(draft.values(field.path))) };
}

/**
 * The id of the run to continue, with its name and the time of its state.
 * @param {Field} field
 * @param {FormContext} context
 * @returns {Control}
 */
function runControl(field, context) {
  const text = textControl(field, context);
  const about = h("p", { class: "help" });
  /** @type {unknown} */
  let id;
  /** @returns {Promise<Job | undefined>} */
  const fetchJob = async () => (Number.isInteger(id) ? get(`jobs/${id}`).catch(() => undefined) : undefined);
  const describe = debounced(latestOnly(fetchJob, (job) => fill(about, job?.has_state && job.summary
    ? ["Starts at t = ", number(job.summary.t, 6), ", where ", h("a", { href: link(viewPath(job)) }, nameOf(job)),
      " ended."]
    : "The number of a run that has ended.")), context.signal);
  return {
    element: h("div", { class: "field" }, text.element, about),
    show(current, draft) {
      text.show(current, draft);
      if (id === draft.values(field.path)[0]) return;
      [id] = draft.values(field.path);
      describe();
    },
  };
}

/**
 * Shows a menu for each of the field's values. More than one value makes a sweep.
 * @param {Field} field
 * @param {FormContext} context
 * @returns {Control}
 */
function choiceControl(field, { rules, edit }) {
  const { path, label } = field;
  const element = h("div", { class: "choices" });
  const menus = () => [...element.querySelectorAll("select")];
  /** @param {(chosen: string[]) => string[]} alter */
  const change = (alter) => edit((draft) => {
    field.prepare?.(draft);
    draft.set(path, alter(menus().map(({ value }) => value)).filter(Boolean).flatMap(parseValues));
  });
  /** @param {string[]} chosen */
  const unused = (chosen) => (field.sweepable ?? rules.describe(field).offered).filter((one) => !chosen.includes(one));
  /** @param {string[]} chosen */
  const withOneMore = (chosen) => [...chosen, ...unused(chosen).slice(0, chosen[0] ? 1 : 2)];

  /** @param {string} value @param {number} index @param {string[]} all */
  function row(value, index, all) {
    const { offered, defaultValue } = rules.describe(field);
    const mayBeAutomatic = !defaultValue && all.length === 1 && !path.endsWith("type");
    const options = [...new Set([...(mayBeAutomatic ? [""] : []), ...offered, value])];
    const naming = index ? { "aria-label": `${label} ${index + 1}` } : identifiers(field);
    return h("div", {},
      h("select", { ...naming, onchange: () => change((chosen) => chosen) },
        options.map((option) => h("option", { value: option }, option || "automatic"))),
      index === 0
        ? button("+", () => change(withOneMore), { class: "icon", title: "Add a value, to sweep over them",
          "aria-label": `Add a value to ${label}`, disabled: unused(all).length === 0 })
        : button("−", () => change((chosen) => chosen.toSpliced(index, 1)), { class: "icon", title: "Remove this value",
          "aria-label": `Remove value ${index + 1} from ${label}` }));
  }

  return {
    element,
    show(current, draft) {
      field = current;
      const values = draft.values(path).length ? draft.values(path) : [rules.describe(field).defaultValue ?? ""];
      const texts = values.map((value) => printValues([value]));
      update(element, texts.map(row));
      menus().forEach((menu, index) => (menu.value = texts[index]));
    },
  };
}

/** @type {Record<string, typeof textControl>} */
const CONTROLS = { choice: choiceControl, named: namedControl, variables: variablesControl, run: runControl };

/** @param {Field} field @param {FormContext} context */
export const controlFor = (field, context) => (CONTROLS[field.kind ?? ""] ?? textControl)(field, context);
