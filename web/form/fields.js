// The form's layout, and when each option applies. Choices, defaults and help come from the server's schema.
import { isObject } from "../lib/spec.js";

/**
 * @typedef {object} DraftFacts What a condition may ask about the draft.
 * @property {(path: string, ...choices: string[]) => boolean} is Whether each value, or the default, is among these.
 * @property {(path: string) => any[]} values
 * @property {string[]} sspMethods The schema's list of them.
 *
 * @typedef {object} Alternative One of several ways to give the same thing, such as steps, dt or cfl.
 * @property {string} label
 * @property {string} path
 * @property {(facts: DraftFacts) => unknown} [initialValue] The value to start from.
 * @property {(facts: DraftFacts) => boolean} isSelected
 *
 * @typedef {object} Field
 * @property {string} path
 * @property {string} label
 * @property {"text" | "notes" | "tags" | "parameters" | "list" | "formula" | "choice"} [kind] A number if left out.
 * @property {(facts: DraftFacts) => boolean} [when]
 * @property {(choice: string, facts: DraftFacts) => boolean} [offers]
 * @property {"first" | "wide"} [place] First in its row, or alone in it.
 * @property {boolean} [keptWhenEmpty] Stays in the spec when emptied, since its presence means something.
 * @property {string} [help] In place of the schema's.
 *
 * @typedef {{label: string, alternatives: Alternative[]}} AlternativeGroup
 */

/** @param {string} path @returns {(facts: DraftFacts) => boolean} */
const isGiven = (path) => ({ values }) => values(path).length > 0;
/** @param {string} path @returns {(facts: DraftFacts) => boolean} */
const holdsObject = (path) => ({ values }) => isObject(values(path)[0]);
/** @param {...(facts: DraftFacts) => boolean} conditions @returns {(facts: DraftFacts) => boolean} */
const noneOf = (...conditions) => (facts) => !conditions.some((holds) => holds(facts));
/** @param {string} path @param {...string} choices @returns {(facts: DraftFacts) => boolean} */
const oneOf = (path, ...choices) => ({ is }) => is(path, ...choices);

const isTable = holdsObject("initial");
const hasEnds = holdsObject("boundary");
const hasTableau = holdsObject("time.method");
/** @param {DraftFacts} facts */
const hasEqualElements = (facts) => isGiven("space.elements")(facts) || !isGiven("space.edges")(facts);
/** @param {DraftFacts} facts */
const countsSteps = (facts) => isGiven("time.steps")(facts) || noneOf(isGiven("time.dt"), isGiven("time.cfl"))(facts);
const isFilterOrViscosity = oneOf("stabilization.type", "filter", "viscosity");
const removesExcess = oneOf("stabilization.type", "filter", "viscosity", "projection");
/** @param {DraftFacts} facts */
const hasAdaptiveStrength = (facts) => removesExcess(facts) && facts.is("stabilization.strength", "adaptive", "exact");
/**
 * Only the server can tell whether a tableau is SSP. Euler's one substep is the whole step.
 * @param {DraftFacts} facts
 */
const mayHaveSubsteps = (facts) =>
  hasTableau(facts) || (facts.is("time.method", ...facts.sspMethods) && !facts.is("time.method", "euler"));

/**
 * The domain's ends and its middle.
 * @param {DraftFacts} facts
 */
function endsAndMiddle({ values }) {
  const [[left = 0], [right = 1]] = [values("domain.0"), values("domain.1")];
  const middle = Number(left) / 2 + Number(right) / 2;
  return [left, Number.isNaN(middle) ? `(${left} + ${right})/2` : middle, right];
}

/** @param {"left" | "right"} end @param {string} name @returns {Field[]} */
const boundaryFields = (end, name) => [
  { path: `boundary.${end}.type`, label: `${name} boundary`, kind: "choice", place: "first", when: hasEnds },
  { path: `boundary.${end}.value`, label: `${name} value`, kind: "formula",
    when: oneOf(`boundary.${end}.type`, "dirichlet") },
];

/** @type {Record<string, (Field | AlternativeGroup)[]>} */
export const SECTIONS = {
  Problem: [
    { path: "equation.type", label: "Equation", kind: "choice" },
    { path: "equation.speed", label: "Speed", when: oneOf("equation.type", "advection") },
    { path: "equation.flux", label: "Flux function", kind: "formula", when: oneOf("equation.type", "scalar") },
    { path: "source", label: "Source", kind: "formula", place: "first" },
    { path: "parameters", label: "Parameters", kind: "parameters" },
  ],
  "Domain and data": [
    { path: "domain.0", label: "Left end", keptWhenEmpty: true, help: "Where the domain starts." },
    { path: "domain.1", label: "Right end", keptWhenEmpty: true, help: "Any number may be a formula, such as 2*pi." },
    { label: "Initial data", alternatives: [
      { label: "Formula", path: "initial", initialValue: () => "sin(pi*x)", isSelected: noneOf(isTable) },
      { label: "Table", path: "initial", isSelected: isTable,
        initialValue: (facts) => ({ x: endsAndMiddle(facts), u: [0, 1, 0] }) }] },
    { path: "initial", label: "Initial u", kind: "formula", when: noneOf(isTable) },
    { path: "initial.x", label: "Positions", kind: "list", place: "first", keptWhenEmpty: true, when: isTable },
    { path: "initial.u", label: "Values", kind: "list", keptWhenEmpty: true, when: isTable },
    { label: "Boundary", alternatives: [
      { label: "Periodic", path: "boundary", isSelected: noneOf(hasEnds) },
      { label: "Two ends", path: "boundary", isSelected: hasEnds,
        initialValue: () => ({ left: { type: "dirichlet", value: 0 }, right: { type: "outflow" } }) }] },
    ...boundaryFields("left", "Left"),
    ...boundaryFields("right", "Right"),
    { path: "exact", label: "Exact solution", kind: "formula", place: "wide" },
  ],
  Space: [
    { label: "Mesh", alternatives: [
      { label: "Equal elements", path: "space.elements", initialValue: () => 8, isSelected: hasEqualElements },
      { label: "Given edges", path: "space.edges", initialValue: endsAndMiddle, isSelected: isGiven("space.edges") }] },
    { path: "space.elements", label: "Elements", when: hasEqualElements },
    { path: "space.edges", label: "Edges", kind: "list", keptWhenEmpty: true, when: isGiven("space.edges") },
    { path: "space.degree", label: "Degree" },
    { path: "space.basis", label: "Basis", kind: "choice" },
    { path: "space.flux", label: "Numerical flux", kind: "choice",
      offers: (flux, { is }) => flux !== "upwind" || is("equation.type", "advection") },
    { path: "space.form", label: "Form", kind: "choice", when: noneOf(oneOf("equation.type", "advection")) },
  ],
  Time: [
    { path: "time.end", label: "End time" },
    { path: "time.energy_limit", label: "Energy limit" },
    { label: "Step size from", alternatives: [
      { label: "Count", path: "time.steps", initialValue: () => 1000, isSelected: countsSteps },
      { label: "Δt", path: "time.dt", initialValue: () => 0.001, isSelected: isGiven("time.dt") },
      { label: "CFL", path: "time.cfl", initialValue: () => 0.1, isSelected: isGiven("time.cfl") }] },
    { path: "time.steps", label: "Steps", when: countsSteps },
    { path: "time.dt", label: "Step size", keptWhenEmpty: true, when: isGiven("time.dt") },
    { path: "time.cfl", label: "CFL number", keptWhenEmpty: true, when: isGiven("time.cfl") },
    { label: "Method given", alternatives: [
      { label: "By name", path: "time.method", isSelected: noneOf(hasTableau) },
      { label: "As a tableau", path: "time.method", isSelected: hasTableau,
        initialValue: () => ({ A: [[0, 0], ["1/2", 0]], b: [0, 1] }) }] },
    { path: "time.method", label: "Method", kind: "choice", when: noneOf(hasTableau) },
    { path: "time.method.A", label: "Matrix A", kind: "formula", keptWhenEmpty: true, when: hasTableau },
    { path: "time.method.b", label: "Weights b", kind: "list", keptWhenEmpty: true, when: hasTableau },
    { path: "time.method.c", label: "Nodes c", kind: "list", when: hasTableau },
  ],
  "Stabiliser and limiter": [
    { path: "stabilization.type", label: "Stabiliser", kind: "choice" },
    { path: "stabilization.strength", label: "Strength", when: isFilterOrViscosity },
    { path: "stabilization.order", label: "Order", when: isFilterOrViscosity },
    { path: "stabilization.scope", label: "Scope", kind: "choice", when: hasAdaptiveStrength },
    { path: "stabilization.target", label: "Target", kind: "choice",
      when: (facts) => hasAdaptiveStrength(facts) && facts.is("time.method", "euler") },
    { path: "stabilization.apply", label: "Apply after", kind: "choice",
      when: (facts) => (hasAdaptiveStrength(facts) || facts.is("stabilization.type", "filter")) &&
        mayHaveSubsteps(facts) },
    { path: "stabilization.fallback", label: "Fallback", kind: "choice",
      when: oneOf("stabilization.type", "projection") },
    { path: "limiter.type", label: "Limiter", kind: "choice", place: "first" },
    { path: "limiter.alpha_max", label: "Largest blend", when: oneOf("limiter.type", "subcell") },
    { path: "limiter.min", label: "Lower bound", when: oneOf("limiter.type", "bounds") },
    { path: "limiter.max", label: "Upper bound", when: oneOf("limiter.type", "bounds") },
  ],
  Output: [
    { path: "output.samples", label: "History samples" },
    { path: "output.snapshots", label: "Snapshots",
      help: "Solutions to keep for a film and a heat map: a count, or times in brackets, as in [0.5, 1]." },
    { path: "name", label: "Name", kind: "text" },
    { path: "tags", label: "Tags", kind: "tags" },
    { path: "notes", label: "Notes", kind: "notes", place: "wide" },
  ],
};

export const FIELDS = Object.values(SECTIONS).flat().filter((entry) => "path" in entry);

/** These paths hold text or an object, and the field of the same path edits only the text. */
export const PATHS_WITH_ALTERNATIVES = ["initial", "time.method"];
