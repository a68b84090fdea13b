// Carries a draft over to another equation or number of dimensions. What still applies is kept, and the rest is
// replaced by something that runs. The choices of the scheme are left to the rules.
import { isObject } from "../lib/spec.js";
import { eachValue } from "./draft.js";
import { bracketed, mentions, substituted, withDependents } from "./formulas.js";
import {
  AXIS_NAMES, BOUNDARY_VALUES, SIDES, TYPED_BY_AXIS, formOfState, intervalsOf, middleOf, usualNames, variablesOf,
} from "./model.js";
import { STARTING_CFL, startingEquation, startingFormulas, stateAtRest } from "./starters.js";
import { USERS_OF_VARIABLES, rebuildStates } from "./variables.js";

/** @import {Draft} from "./draft.js" */
/** @import {Model} from "./types.js" */

/** A line with more elements than this would make a square too slow for a first try. */
const MOST_ELEMENTS_ALONG_Y = 64;
const FEW_ELEMENTS_ALONG_Y = 16;

/** @param {Draft} draft */
const asksForRiemann = (draft) => draft.values("exact").some((exact) => /^riemann$/i.test(exact));

/**
 * Fixed steps suit only the speeds and the mesh that they were chosen for. Explicit Euler keeps them, since no CFL
 * number makes it stable.
 * @param {Draft} draft
 */
function chooseStepsByCfl(draft) {
  const paths = ["time.steps", "time.dt"];
  if (paths.flatMap((path) => draft.values(path)).length !== 1 || draft.values("time.method").includes("euler")) return;
  draft.remove(...paths);
  draft.set("time.cfl", [STARTING_CFL]);
}

/**
 * The names that an equation brings into formulas.
 * @param {Model} model
 */
function namesOf(model) {
  const { constant, bottom, system } = model.equation;
  return [...variablesOf(model), ...(system && constant ? [constant.name] : []), ...(bottom ? ["bottom"] : [])];
}

/**
 * Removes the parameters and definitions that use a name of the old equation or hide one of the new.
 * @param {Draft} draft
 * @param {Model} from
 * @param {Model} to
 * @returns {Set<string>} The names that have lost their meaning.
 */
function removeClashingNames(draft, from, to) {
  const named = [...draft.named("parameters"), ...draft.named("definitions")];
  const hiding = named.map(([name]) => name).filter((name) => namesOf(to).includes(name));
  const lost = withDependents([...namesOf(from), ...hiding], named);
  for (const path of ["parameters", "definitions"]) {
    draft.setNamed(path, draft.named(path).filter(([name]) => !lost.has(name)));
  }
  return lost;
}

/**
 * The old initial formulas in the new variables, or undefined if they have no counterpart. A density is a depth,
 * and either may be a scalar; but a scalar need not be positive.
 * @param {any} initial
 * @param {Model} from
 * @param {Model} to
 */
function carriedFormulas(initial, from, to) {
  const form = formOfState(initial, from);
  const first = form === "formula" ? initial : form === "formulas" ? initial?.[from.conserved[0]] : undefined;
  if (!to.equation.system || first === undefined) return first;
  if (to.equation.positive.length > 0 && !from.equation.positive.includes(from.conserved[0])) return undefined;
  const atRest = Object.entries(stateAtRest(to, first, 0));
  return Object.fromEntries(atRest.map(([name, formula]) => [name, initial[name] ?? formula]));
}

/** @param {Draft} draft @param {Model} from @param {Model} to */
function changeFamily(draft, from, to) {
  const lost = removeClashingNames(draft, from, to);
  const candidate = carriedFormulas(draft.part("initial"), from, to);
  const carried = mentions(candidate, lost) ? undefined : candidate;
  const keepsRiemann = carried && asksForRiemann(draft) && to.equation.system && !to.equation.typed;
  draft.setPart("initial", carried ?? startingFormulas(draft, to));
  if (!keepsRiemann) draft.remove("exact");
  draft.remove("source", "time.energy_limit", ...BOUNDARY_VALUES);
  for (const path of USERS_OF_VARIABLES.filter((one) => one.startsWith("limiter"))) draft.remove(path);
  for (const side of SIDES.flat()) {
    draft.alter(`boundary.${side}.type`, (type) => (type === "wall" && !to.equation.walls ? "dirichlet" : type));
  }
  chooseStepsByCfl(draft);
}

/**
 * @param {Draft} draft Already has the new type.
 * @param {Model} from
 * @param {() => Model} currentModel
 */
export function changeEquation(draft, from, currentModel) {
  const type = draft.part("equation.type");
  draft.setPart("equation", { type, ...(currentModel().equation.typed && startingEquation(currentModel())) });
  if (from.family === currentModel().family) draft.remove("exact");
  else changeFamily(draft, from, currentModel());
}

/**
 * The parts that are given once for each axis, apart from the domain.
 * @param {Model} model
 */
function pathsWithAxes({ equation: { typed, constant } }) {
  return ["space.edges", ...(typed ? TYPED_BY_AXIS : []), ...(constant?.per_axis ? [`equation.${constant.name}`] : [])];
}

/**
 * Pairs each variable on the line with its name in the plane, where a vector's component along x ends in "x".
 * @param {Model} line
 * @param {Model} plane
 */
function namesInPlane(line, plane) {
  const inPlane = variablesOf(plane);
  return new Map(variablesOf(line).map((name) => [name, inPlane.includes(name) ? name : name + AXIS_NAMES[0]]));
}

/**
 * The job becomes the same flow on a square, independent of y.
 * @param {Draft} draft
 * @param {Model} line
 * @param {Model} plane
 */
function enterPlane(draft, line, plane) {
  const renamed = namesInPlane(line, plane);
  const added = usualNames(plane).filter((name) => ![...renamed.values()].includes(name));
  rebuildStates(draft, line, (name) => renamed.get(name) ?? name, added);
  for (const path of USERS_OF_VARIABLES) draft.alter(path, (part) => substituted(part, (name) => renamed.get(name)));
  for (const path of pathsWithAxes(line)) {
    draft.alter(path, (part) => part === undefined ? part : eachValue(part, (value) => [value, value]));
  }
  const middle = middleOf(intervalsOf(draft, 2)[1]);
  draft.alter("output.probes", (all) => (Array.isArray(all) ? all.map((x) => [x, middle]) : undefined));
  draft.alter("space.elements", (count) => (count > MOST_ELEMENTS_ALONG_Y ? [count, FEW_ELEMENTS_ALONG_Y] : count));
  if (asksForRiemann(draft)) draft.remove("exact");
  chooseStepsByCfl(draft);
}

/**
 * The job becomes the cut along x through the middle of the rectangle.
 * @param {Draft} draft
 * @param {Model} line
 * @param {Model} plane
 * @param {unknown[]} intervalAlongY
 */
function leavePlane(draft, line, plane, intervalAlongY) {
  const renamed = new Map([...namesInPlane(line, plane)].map(([onLine, inPlane]) => [inPlane, onLine]));
  const replacements = new Map([...variablesOf(plane).map((name) => /** @type {const} */ ([name, "0"])), ...renamed]);
  replacements.set(AXIS_NAMES[1], bracketed(middleOf(intervalAlongY)));
  /** @param {any} part */
  const alongX = (part) => eachValue(part, (value) => (Array.isArray(value) ? value[0] : value));

  draft.remove("exact", ...SIDES[1].map((side) => `boundary.${side}`));
  rebuildStates(draft, plane, (name) => renamed.get(name), []);
  for (const path of [...pathsWithAxes(plane), "space.elements"]) draft.alter(path, alongX);
  draft.alter("output.probes", (all) => (Array.isArray(all) ? all.map(alongX) : undefined));
  for (const path of ["initial", "equation.bottom", ...USERS_OF_VARIABLES]) {
    draft.alter(path, (part) => substituted(part, (name) => replacements.get(name)));
  }
  // An object that was already empty is not removed along with its sides.
  draft.alter("boundary", (sides) => (isObject(sides) && Object.keys(sides).length === 0 ? undefined : sides));
}

/**
 * @param {Draft} draft Already has the new domain.
 * @param {Draft} before
 * @param {Model} from
 * @param {Model} to
 */
export function changeAxes(draft, before, from, to) {
  const isSaved = ["run", "saved"].includes(formOfState(draft.values("initial")[0], from));
  draft.remove("time.energy_limit");
  if (to.axes === 2) enterPlane(draft, from, to);
  else leavePlane(draft, to, from, intervalsOf(before, 2)[1]);
  if (isSaved) draft.setPart("initial", startingFormulas(draft, to));
}
