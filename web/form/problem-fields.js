// The form's sections on what is solved: the equation, the domain, the data and the boundaries.
import { capitalized } from "../lib/format.js";
import { isObject } from "../lib/spec.js";
import { eachValue } from "./draft.js";
import {
  AXIS_NAMES, SIDES, familyOf, forEachAxis, formOfState, intervalsOf, pathsByAxis, usualNames,
} from "./model.js";
import { centralFlux, endsAndMiddle, startingFormulas, startingTable } from "./starters.js";
import { byConservedVariable, stateEntry } from "./state-fields.js";

/** @import {Draft} from "./draft.js" */
/** @import {Alternatives, DraftFacts, Entry, Field, Model} from "./types.js" */

const LEAVE_OUT = () => {};

/**
 * An entry for each axis. In the plane, their labels end in "along x" and "along y".
 * @param {Model} model
 * @param {string} path
 * @param {string} label
 * @param {(path: string, label: string, isLast: boolean) => Entry} entryFor
 */
export function byAxis({ axes }, path, label, entryFor) {
  return pathsByAxis(path, axes).map((own, axis) =>
    entryFor(own, axes === 1 ? label : `${label} along ${AXIS_NAMES[axis]}`, axis === axes - 1));
}

/** @param {Model} model */
const positionOf = ({ axes }) => AXIS_NAMES.slice(0, axes).join(", ");

/** @param {DraftFacts} facts @returns {Entry[]} */
function constantFields({ model, chosenEquations }) {
  const { constant, type } = model.equation;
  if (!constant) return [];
  const [path, label] = [`equation.${constant.name}`, capitalized(constant.name)];
  const field = { defaultValue: constant.default, applies: chosenEquations.every((one) => one.type === type) };
  if (!constant.per_axis) return [{ ...field, path, label }];
  /** @param {Draft} draft */
  const prepare = (draft) => draft.alter(path, (given) => given ?? forEachAxis(constant.default, model.axes));
  return byAxis(model, path, label, (own, ownLabel) => ({ ...field, path: own, label: ownLabel,
    help: "Constant; negative moves backwards.", ...(model.axes > 1 && { prepare, keptWhenEmpty: true }) }));
}

/** @param {DraftFacts} facts @returns {Entry[]} */
function bottomFields({ model, values }) {
  const [path, [bottom]] = ["equation.bottom", values("equation.bottom")];
  /** @type {Alternatives} */
  const given = { label: "Bottom given as", paths: [path], place: "first",
    selected: isObject(bottom) ? "Table" : "Formula", options: {
      Formula: LEAVE_OUT,
      Table: (draft) => draft.setPart(path, { x: endsAndMiddle(intervalsOf(draft, model.axes)[0]), bottom: [0, 0, 0] }),
    } };
  if (!isObject(bottom)) {
    return [given, { path, label: "Bottom", kind: "formula", help: "The height of the bed under the water." }];
  }
  const heights = Object.keys(bottom).find((key) => key !== "x") ?? "bottom";
  const entries = [["x", "Bottom positions"], [heights, "Bottom heights"]].map(([name, label]) => /** @type {Field} */ (
    { path: `${path}.${name}`, label, kind: "list", keptWhenEmpty: true, variable: { name } }));
  return [given, { path, label: "Bottom", untitled: true, place: "wide", entries,
    help: "The bed's height at increasing positions that span the domain, joined linearly." }];
}

/** @param {DraftFacts} facts @returns {Entry[]} */
function typedSystemFields(facts) {
  const { model, has } = facts;
  const twoPoint = "equation.two_point_flux";
  /** @param {string} path @param {string} label @param {string} help */
  const fluxGroups = (path, label, help) => byAxis(model, path, label, (own, ownLabel, isLast) =>
    byConservedVariable(facts, { path: own, label: ownLabel, help: isLast ? help : "" }, { keptWhenEmpty: true }));
  /** @param {Draft} draft */
  const startTwoPointFlux = (draft) => {
    const fluxes = pathsByAxis("equation.flux", model.axes).map((path) => centralFlux(draft, model, path));
    draft.setPart(twoPoint, model.axes === 1 ? fluxes[0] : fluxes);
  };
  return [
    { path: "equation.variables", label: "Variables", kind: "variables", place: "wide",
      help: "The conserved quantities, with commas between them. Renaming one renames it in every formula." },
    ...fluxGroups("equation.flux", "Flux", `In the variables, ${positionOf(model)} and t.`),
    ...byAxis(model, "equation.speed", "Wave speed", (path, label) => ({ path, label, kind: "formula",
      keptWhenEmpty: true, defaultValue: "", help: "A bound on the speeds of all waves, in the variables." })),
    { path: "equation.entropy", label: "Entropy", kind: "formula", placeholder: "the sum of the squares",
      place: model.axes > 1 ? "wide" : undefined, help: "A convex function that smooth solutions conserve." },
    { label: "Two-point flux", paths: [twoPoint], selected: has(twoPoint) ? "Given" : "None",
      options: { None: LEAVE_OUT, Given: startTwoPointFlux }, help: "It allows the split form." },
    ...(has(twoPoint) ? fluxGroups(twoPoint, "Two-point flux",
      "It should conserve the entropy. Variables and definitions end in _l or _r, for the two states.") : []),
  ];
}

/** @param {DraftFacts} facts @returns {Entry[]} */
function typedFields(facts) {
  const { model, chosenEquations } = facts;
  if (model.equation.system) return typedSystemFields(facts);
  return byAxis(model, "equation.flux", "Flux function", (path, label) => ({ path, label, kind: "formula",
    keptWhenEmpty: model.axes > 1, applies: chosenEquations.every(({ typed }) => typed),
    help: `In ${model.conserved[0]}, ${positionOf(model)} and t.` }));
}

/** @param {DraftFacts} facts @returns {Entry[]} */
export function equationFields(facts) {
  const { model, equations, chosenEquations } = facts;
  const { equation, conserved } = model;
  const variables = equation.system ? "all variables" : conserved[0];
  const source = { path: "source", label: "Source", rare: true,
    help: `The right-hand side, in ${variables}, ${positionOf(model)} and t.` };
  const sweepable = equations.filter((other) => familyOf(other) === model.family && other.typed === equation.typed);
  return [
    { path: "equation.type", label: "Equation", kind: "choice", sweepable: sweepable.map(({ type }) => type),
      offered: (chosenEquations.length > 1 ? sweepable : equations).map(({ type }) => type),
      help: equation.system && !equation.typed ? `It conserves ${new Intl.ListFormat("en-GB").format(conserved)}.`
        : "With scalar or system, you type the flux." },
    { label: "Dimensions", paths: [], selected: model.axes === 1 ? "One" : "Two", options: {
      One: (draft) => draft.alter("domain", (domain) => eachValue(domain, ([alongX]) => alongX)),
      Two: (draft) => draft.alter("domain", (domain) => eachValue(domain ?? [0, 1], (ends) => [ends, ends])),
    } },
    ...constantFields(facts),
    ...(equation.bottom ? bottomFields(facts) : []),
    ...(equation.typed ? typedFields(facts) : []),
    equation.system ? byConservedVariable(facts, source, { placeholder: "0" }) : { ...source, kind: "formula" },
    { path: "parameters", label: "Parameters", kind: "named", place: "wide", rare: true,
      placeholder: "k = 20, one to a line" },
    { path: "definitions", label: "Definitions", kind: "named", place: "wide", rare: true,
      placeholder: "bump = exp(-x^2), one to a line" },
  ];
}

/** @param {Model} model @returns {Field[]} */
function domainFields({ axes }) {
  const helps = ["Where the domain starts.", "Any number may be a formula, such as 2*pi."];
  return pathsByAxis("domain", axes).flatMap((path, axis) => SIDES[axis].map((side, end) => (
    { path: `${path}.${end}`, label: `${capitalized(side)} end`, keptWhenEmpty: true,
      help: axes === 1 ? helps[end] : `The ${end ? "highest" : "lowest"} ${AXIS_NAMES[axis]}.` })));
}

/** @param {DraftFacts} facts @returns {Entry[]} */
function initialFields(facts) {
  const { model, values } = facts;
  const [[initial], { system }] = [values("initial"), model.equation];
  const form = formOfState(initial, model);
  const formulas = system ? "Formulas" : "Formula";
  const labels = { formula: formulas, formulas, table: "Table", run: "Earlier run", saved: "Saved state" };
  /** @type {Alternatives} */
  const given = { label: "Initial data", paths: ["initial"], selected: labels[form], place: "first", options: {
    [formulas]: (draft) => draft.setPart("initial", startingFormulas(draft, model)),
    Table: (draft) => draft.setPart("initial", startingTable(draft, model)),
    "Earlier run": (draft) => draft.setPart("initial", { job: "" }),
  } };
  if (form === "saved") {
    const help = "from" in initial
      ? `The state in the file “${initial.from}”, which only the command line can read.`
      : `The state that the JSON holds, at t = ${initial.t ?? 0}.`;
    return [{ ...given, place: "wide", options: { ...given.options, [labels.saved]: LEAVE_OUT }, help }];
  }
  if (form === "run") {
    return [given, { path: "initial.job", label: "Run to continue", kind: "run", keptWhenEmpty: true,
      faultPath: "initial", help: "" }];
  }
  const aboutMenus = model.further.length > 0 ? " A menu gives the same state by another variable." : "";
  const help = `Any formula in ${positionOf(model).replace(", ", " and ")}.${aboutMenus}`;
  return [given, stateEntry(facts, { path: "initial", label: "Initial", untitled: true, place: "wide", help },
    { label: `Initial ${model.conserved[0]}`, keptWhenEmpty: true })];
}

/**
 * The initial formulas, to start another state from.
 * @param {Draft} draft
 * @param {Model} model
 * @param {unknown} otherwise For initial data that is no formula.
 */
function initialFormulasOr(draft, model, otherwise) {
  const [initial] = draft.values("initial");
  return isObject(initial) && formOfState(initial, model) === "formulas" ? initial : otherwise;
}

/** @param {DraftFacts} facts @returns {Entry[]} */
function exactFields(facts) {
  const { model, values } = facts;
  const [[exact], { system, typed }] = [values("exact"), model.equation];
  const help = `In ${positionOf(model)} and t, for the errors.`;
  const formulas = stateEntry(facts, { path: "exact", label: "Exact", untitled: system, place: "wide", help },
    { label: "Exact solution", place: "wide",
      help: `${help} Periodic advection and Burgers without a source need none.` });
  if (!system) return [formulas];
  const riemann = "Riemann problem";
  const selected = exact === undefined ? "None" : isObject(exact) ? "Formulas" : riemann;
  const offersRiemann = (model.axes === 1 && !typed) || selected === riemann;
  /** @type {Alternatives} */
  const given = { label: "Exact solution", paths: ["exact"], selected, place: "wide", options: {
    None: LEAVE_OUT,
    ...(offersRiemann && { [riemann]: (draft) => draft.set("exact", ["riemann"]) }),
    Formulas: (draft) => draft.setPart("exact", initialFormulasOr(draft, model, startingFormulas(draft, model))),
  }, help: selected === riemann ? "The server solves it, if the initial data is two constant states." : "" };
  return selected === "Formulas" ? [given, formulas] : [given];
}

/** @param {DraftFacts} facts @returns {Entry[]} */
export const dataFields = (facts) => [...domainFields(facts.model), ...initialFields(facts), ...exactFields(facts)];

/** @param {DraftFacts} facts @param {string} side @returns {Entry} */
function sideGroup(facts, side) {
  const { model, choices, values, has, is } = facts;
  const { system, walls } = model.equation;
  const [path, name] = [`boundary.${side}`, capitalized(side)];
  const [valuePath, isDirichlet] = [`${path}.value`, is(`${path}.type`, "dirichlet")];
  const fallback = has("exact") && !is("exact", "riemann") ? "Exact solution" : "Initial data";
  const inside = Object.fromEntries(usualNames(model).map((variable) => [variable, variable]));
  const aboutNames = system ? " A variable's name means its value inside." : "";
  const help = `The state outside, in ${positionOf(model)} and t.${aboutNames}`;
  const value = stateEntry(facts, { path: valuePath, label: `${name} value`, untitled: system, help },
    { applies: isDirichlet, placeholder: `the ${fallback.toLowerCase()}` });
  /** @type {Alternatives} */
  const given = { label: `${name} state`, paths: [valuePath], selected: has(valuePath) ? "Formulas" : fallback,
    options: {
      [fallback]: LEAVE_OUT,
      Formulas: (draft) => draft.setPart(valuePath, initialFormulasOr(draft, model, inside)),
    } };
  const typeHelps = new Map([["outflow", "Waves leave."], ["wall", "Waves are reflected."]]);
  return { path, label: `${name} side`, untitled: true, entries: [
    { path: `${path}.type`, label: `${name} boundary`, kind: "choice",
      help: typeHelps.get(values(`${path}.type`)[0]) ?? "",
      offered: choices(`${path}.type`).filter((type) => walls || type !== "wall") },
    ...(system && isDirichlet ? [given] : []),
    ...(!system || has(valuePath) ? [{ ...value, applies: isDirichlet }] : []),
  ] };
}

/** @param {DraftFacts} facts @returns {Entry[]} */
export function boundaryFields(facts) {
  const { model, has } = facts;
  const { walls, system } = model.equation;
  const types = walls ? ["wall", "wall"] : ["dirichlet", system ? "dirichlet" : "outflow"];
  const bounded = model.axes === 1 ? "Two ends" : "Two sides";
  return SIDES.slice(0, model.axes).flatMap((sides) => {
    const paths = sides.map((side) => `boundary.${side}`);
    /** @type {Alternatives} */
    const given = { label: capitalized(sides.join(" and ")), paths, place: "first",
      selected: paths.some(has) ? bounded : "Periodic", options: {
        Periodic: LEAVE_OUT,
        [bounded]: (draft) => paths.forEach((path, i) => draft.setPart(path, { type: types[i] })),
      } };
    if (!paths.some(has)) return [given];
    return [given, { ...sideGroup(facts, sides[0]), place: "first" }, sideGroup(facts, sides[1])];
  });
}
