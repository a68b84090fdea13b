// Which equation a draft solves and what its variables are called, from the server's descriptions.
import { axesOf, isObject } from "../lib/spec.js";
import { eachValue } from "./draft.js";
import { isName } from "./formulas.js";

/** @import {Equation} from "../types.js" */
/** @import {Draft} from "./draft.js" */
/** @import {Model} from "./types.js" */

export const AXIS_NAMES = ["x", "y"];
/** The keys of `boundary`, by axis. */
export const SIDES = [["left", "right"], ["bottom", "top"]];
export const BOUNDARY_VALUES = SIDES.flat().map((side) => `boundary.${side}.value`);
/** The parts of a typed equation that are given once for each axis. */
export const TYPED_BY_AXIS = ["equation.flux", "equation.speed", "equation.two_point_flux"];

/**
 * The equations that the draft names. If it names none that exists, the first stands in.
 * @param {Draft} draft
 * @param {Equation[]} equations
 */
export function chosenEquations(draft, equations) {
  const chosen = draft.values("equation.type")
    .flatMap((name) => equations.find(({ type }) => type === String(name).toLowerCase()) ?? []);
  return chosen.length > 0 ? chosen : equations.slice(0, 1);
}

/** @param {Equation} equation */
export const familyOf = (equation) => (equation.system ? equation.type : "scalar");

/** @param {unknown} list The `variables` of a typed system, which may be anything while they are being typed. */
export const usableNames = (list) => [...new Set(Array.isArray(list) ? list.filter(isName) : [])];

/** @param {Draft} draft @param {Equation[]} equations @returns {Model} */
export function modelOf(draft, equations) {
  const [equation] = chosenEquations(draft, equations);
  const axes = axesOf({ domain: draft.values("domain")[0] });
  const { conserved, further } = equation.variables[axes - 1];
  const isNamedBySpec = equation.typed && equation.system;
  return { equation, axes, family: familyOf(equation), further,
    conserved: isNamedBySpec ? usableNames(draft.values("equation.variables")[0]) : conserved };
}

/** @param {Model} model */
export const variablesOf = ({ conserved, further }) => [...conserved, ...further.map(({ name }) => name)];

/** @param {Model} model @param {string} conserved */
export const replacementOf = ({ further }, conserved) => further.find(({ replaces }) => replaces === conserved);

/**
 * The variables in which people usually give a state: a further one wherever there is one.
 * @param {Model} model
 */
export const usualNames = (model) => model.conserved.map((name) => replacementOf(model, name)?.name ?? name);

/**
 * "equation.flux" on a line, and "equation.flux.0" and "equation.flux.1" in the plane.
 * @param {string} path
 * @param {number} axes
 */
export const pathsByAxis = (path, axes) => (axes === 1 ? [path] : [`${path}.0`, `${path}.1`]);

/** @template T @param {T} value @param {number} axes */
export const forEachAxis = (value, axes) => (axes === 1 ? value : [value, value]);

/**
 * The middle of an interval whose ends may be formulas.
 * @param {unknown[]} interval
 */
export function middleOf([from, to]) {
  const middle = Number(from) / 2 + Number(to) / 2;
  return Number.isNaN(middle) ? `(${from} + ${to})/2` : Number(middle.toPrecision(12));
}

/** @param {Draft} draft @param {number} axes @returns {any[][]} */
export function intervalsOf(draft, axes) {
  return pathsByAxis("domain", axes).map((path) => [0, 1].map((end) => draft.values(`${path}.${end}`)[0] ?? end));
}

/**
 * How a state is given. "formulas" is an object of them, and "formula" a scalar's single one.
 * @param {any} state
 * @param {Model} model
 */
export function formOfState(state, model) {
  if (!isObject(state)) return model.equation.system ? "formulas" : "formula";
  const isOnlyKey = (/** @type {string} */ key) =>
    Object.keys(state).join() === key && !model.conserved.includes(key);
  if (isOnlyKey("job")) return "run";
  if (isObject(state.variables) || isOnlyKey("from")) return "saved";
  return "x" in state || Object.values(state).some(Array.isArray) ? "table" : "formulas";
}

/**
 * Rebuilds an object of formulas, or a table, for other variables.
 * @param {any} state
 * @param {(name: string) => string | undefined} newNameOf Undefined drops the variable.
 * @param {string[]} added These are 0 everywhere.
 */
export function withVariables(state, newNameOf, added) {
  return eachValue(state, (value) => {
    if (!isObject(value)) return value;
    const zero = Array.isArray(value.x) ? value.x.map(() => 0) : 0;
    const kept = Object.entries(value).map(([name, item]) => [name === "x" ? name : newNameOf(name), item]);
    const entries = [...kept.filter(([name]) => name), ...added.map((name) => [name, zero])];
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  });
}
