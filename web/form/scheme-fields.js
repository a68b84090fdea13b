// The form's sections on how the problem is solved: space, time, the stabiliser and the limiters.
import { isObject } from "../lib/spec.js";
import { Swept } from "./draft.js";
import { intervalsOf } from "./model.js";
import { byAxis } from "./problem-fields.js";
import { STARTING_CFL, endsAndMiddle } from "./starters.js";

/** @import {Draft} from "./draft.js" */
/** @import {Alternatives, DraftFacts, Entry, Field} from "./types.js" */

const LIMITER_HELPS = new Map([
  ["none", "Shocks need one."],
  ["subcell", "Blends in finite volumes at shocks."],
  ["bounds", "Keeps the solution between two bounds."],
  ["positivity", "Keeps density, pressure or depth above 0."],
]);

/** @param {DraftFacts} facts */
const isScalarOnALine = ({ model }) => !model.equation.system && model.axes === 1;

/**
 * Where the limiters stand: one at `limiter`, or each in its place in a list.
 * @param {DraftFacts} facts
 */
function limiterPaths({ values }) {
  const [limiter] = values("limiter");
  return Array.isArray(limiter) && limiter.length > 0 ? limiter.map((_, index) => `limiter.${index}`) : ["limiter"];
}

/** @param {DraftFacts} facts @param {string} type */
const hasLimiter = (facts, type) => limiterPaths(facts).some((path) => facts.values(`${path}.type`).includes(type));

/** @param {DraftFacts} facts @returns {Entry[]} */
function meshFields({ model, has }) {
  const hasEdges = has("space.edges");
  /** @type {Alternatives} */
  const mesh = { label: "Mesh", paths: ["space.elements", "space.edges"],
    selected: hasEdges ? "Given edges" : "Equal elements", options: {
      "Equal elements": (draft) => draft.set("space.elements", [8]),
      "Given edges"(draft) {
        const edges = intervalsOf(draft, model.axes).map(endsAndMiddle);
        draft.setPart("space.edges", model.axes === 1 ? edges[0] : edges);
      },
    } };
  /** @type {Field} */
  const elements = model.axes === 1
    ? { path: "space.elements", label: "Elements", help: "The number of equal elements." }
    : { path: "space.elements", label: "Elements", kind: "counts",
      help: "One count for both axes, or two, as in 64 x 32." };
  const edges = byAxis(model, "space.edges", "Edges", (path, label) =>
    ({ path, label, kind: "list", keptWhenEmpty: true,
      help: "Increasing, from one end of the domain to the other." }));
  return [mesh, ...(!hasEdges || has("space.elements") ? [elements] : []), ...(hasEdges ? edges : [])];
}

/** @param {DraftFacts} facts @returns {Entry[]} */
export function spaceFields(facts) {
  const { model, chosenEquations, choices, values, has } = facts;
  const { system, typed, volume_fluxes: volumeFluxes } = model.equation;
  const hasBottom = values("equation.bottom").some((bottom) => Number(bottom) !== 0);
  const needsLobatto = hasBottom ? "A bottom" : hasLimiter(facts, "subcell") ? "The subcell limiter" : "";
  const bases = choices("space.basis").filter((basis) => basis !== "legendre" || isScalarOnALine(facts));
  const defaultBasis = system ? "lobatto" : "gauss";
  const isLobatto = (has("space.basis") ? values("space.basis") : [defaultBasis]).every((basis) => basis === "lobatto");
  const lacksTwoPointFlux = system && typed && !has("equation.two_point_flux");
  const maySplit = !(system || typed) || (isLobatto && !lacksTwoPointFlux);
  const fluxes = model.equation.fluxes.filter((flux) =>
    chosenEquations.every((equation) => equation.fluxes.includes(flux)) && !(flux === "ec" && lacksTwoPointFlux));
  const defaultFluxes = new Set(chosenEquations.map((one) => (one.fluxes.includes("upwind") ? "upwind" : "llf")));
  return [
    ...meshFields(facts),
    { path: "space.degree", label: "Degree" },
    { path: "space.basis", label: "Basis", kind: "choice", defaultValue: defaultBasis,
      offered: needsLobatto ? ["lobatto"] : bases,
      help: needsLobatto ? `${needsLobatto} needs Lobatto nodes.` : undefined },
    { path: "space.flux", label: "Numerical flux", kind: "choice", offered: fluxes,
      help: "Joins the elements. The two-point fluxes, such as ec, dissipate nothing.",
      defaultValue: defaultFluxes.size === 1 ? [...defaultFluxes][0] : undefined },
    { path: "space.form", label: "Form", kind: "choice", applies: !facts.is("equation.type", "advection"),
      offered: choices("space.form").filter((form) => (form === "split" ? maySplit : !hasBottom)),
      defaultValue: system ? (maySplit ? "split" : "divergence") : undefined,
      help: maySplit ? `The split form keeps aliasing from adding ${system ? "entropy" : "energy"}.`
        : `The split form needs ${lacksTwoPointFlux ? "a two-point flux" : "the basis lobatto"}.` },
    { path: "space.volume_flux", label: "Volume flux", kind: "choice", offered: volumeFluxes,
      applies: system && maySplit && !values("space.form").includes("divergence") },
  ];
}

/** @param {DraftFacts} facts @returns {Entry[]} */
function stepFields({ has, values }) {
  const ways = { Count: "time.steps", Δt: "time.dt", CFL: "time.cfl", Tolerance: "time.tolerance" };
  const selected = Object.entries(ways).find(([, path]) => has(path))?.[0] ?? "Count";
  const [tolerance] = values("time.tolerance");
  /** @type {Field[]} */
  const fields = [
    { path: "time.steps", label: "Steps" },
    { path: "time.dt", label: "Step size", keptWhenEmpty: true },
    { path: "time.cfl", label: "CFL number", keptWhenEmpty: true },
  ];
  /** @type {Alternatives} */
  const tolerances = { label: "Absolute and relative", paths: ["time.tolerance"], place: "first",
    selected: isObject(tolerance) ? "Separate" : "The same", options: {
      "The same": (draft) => draft.set("time.tolerance", [tolerance.relative || tolerance.absolute || ""]),
      Separate: (draft) => draft.setPart("time.tolerance", { absolute: tolerance, relative: tolerance }),
    } };
  /** @type {Entry[]} */
  const toleranceFields = isObject(tolerance)
    ? [tolerances,
      { path: "time.tolerance.absolute", label: "Absolute tolerance", keptWhenEmpty: true, place: "first" },
      { path: "time.tolerance.relative", label: "Relative tolerance", keptWhenEmpty: true }]
    : [{ path: "time.tolerance", label: "Tolerance", keptWhenEmpty: true,
      help: "Each step is chosen so that its estimated error stays below this." }, tolerances];
  return [
    { label: "Step size from", paths: Object.values(ways), selected, place: "first", options: {
      Count: (draft) => draft.set(ways.Count, [1000]),
      Δt: (draft) => draft.set(ways.Δt, [0.001]),
      CFL: (draft) => draft.set(ways.CFL, [STARTING_CFL]),
      Tolerance: (draft) => draft.set(ways.Tolerance, [1e-6]),
    } },
    ...fields.filter(({ path }) => has(path) || (selected === "Count" && path === ways.Count)),
    ...(has(ways.Tolerance) ? toleranceFields : []),
  ];
}

/** @param {DraftFacts} facts */
const hasTableau = ({ values }) => isObject(values("time.method")[0]);

/** @param {DraftFacts} facts @returns {Entry[]} */
function methodFields(facts) {
  const { methods, choices, has } = facts;
  const [hasTolerance, needsSsp] = [has("time.tolerance"), hasLimiter(facts, "positivity")];
  /** @type {Alternatives} */
  const given = { label: "Method given", paths: ["time.method"], place: "first",
    selected: hasTableau(facts) ? "As a tableau" : "By name", options: {
      "By name": () => {},
      "As a tableau": (draft) => draft.setPart("time.method",
        { A: [[0, 0], [1, 0]], b: ["1/2", "1/2"], ...(hasTolerance && { b_embedded: [1, 0] }) }),
    } };
  if (hasTableau(facts)) {
    return [given,
      { path: "time.method.A", label: "Matrix A", kind: "formula", keptWhenEmpty: true },
      { path: "time.method.b", label: "Weights b", kind: "list", keptWhenEmpty: true },
      { path: "time.method.c", label: "Nodes c", kind: "list" },
      { path: "time.method.b_embedded", label: "Embedded weights", kind: "list", applies: hasTolerance }];
  }
  const offered = choices("time.method").filter((method) => (!hasTolerance || methods.embedded.includes(method)) &&
    (!needsSsp || methods.ssp.includes(method)) && (isScalarOnALine(facts) || !methods.implicit.includes(method)));
  const needs = [hasTolerance && "a tolerance needs one that estimates its error",
    needsSsp && "positivity needs an SSP method"];
  return [given, { path: "time.method", label: "Method", kind: "choice", offered,
    defaultValue: hasTolerance ? "rdpk49" : undefined,
    help: `${["A Runge-Kutta method", ...needs.filter(Boolean)].join("; ")}.` }];
}

/** @param {DraftFacts} facts @returns {Entry[]} */
export function timeFields(facts) {
  const quantity = facts.model.equation.system ? "Entropy" : "Energy";
  return [
    { path: "time.end", label: "End time" },
    ...stepFields(facts),
    ...methodFields(facts),
    { path: "time.start", label: "Start time", placeholder: "automatic", rare: true },
    { path: "time.max_dt", label: "Largest step", placeholder: "no limit", rare: true,
      applies: facts.has("time.cfl") || facts.has("time.tolerance") },
    { path: "time.steady", label: "Steady below", placeholder: "run to the end", rare: true },
    { path: "time.energy_limit", label: `${quantity} limit`, placeholder: "automatic", rare: true,
      help: `The run has diverged above this ${quantity.toLowerCase()}.` },
  ];
}

/** @param {DraftFacts} facts @returns {Entry[]} */
export function stabilizerFields(facts) {
  const { is, methods } = facts;
  const hasStrength = is("stabilization.type", "filter", "viscosity");
  const isAdaptive = is("stabilization.type", "filter", "viscosity", "projection") &&
    is("stabilization.strength", "adaptive", "exact");
  const takesDefaultPair = facts.has("time.tolerance") && !facts.has("time.method");
  // Only the server can tell whether a tableau is SSP. Euler's one substep is the whole step.
  const mayHaveSubsteps = hasTableau(facts) ||
    (!takesDefaultPair && is("time.method", ...methods.ssp) && !is("time.method", "euler"));
  return [
    { path: "stabilization.type", label: "Stabiliser", kind: "choice" },
    { path: "stabilization.strength", label: "Strength", applies: hasStrength },
    { path: "stabilization.order", label: "Order", applies: hasStrength },
    { path: "stabilization.scope", label: "Scope", kind: "choice", applies: isAdaptive },
    { path: "stabilization.target", label: "Target", kind: "choice",
      applies: isAdaptive && is("time.method", "euler") },
    { path: "stabilization.apply", label: "Apply after", kind: "choice",
      applies: (isAdaptive || is("stabilization.type", "filter")) && mayHaveSubsteps },
    { path: "stabilization.fallback", label: "Fallback", kind: "choice",
      applies: is("stabilization.type", "projection") },
  ];
}

/** @param {DraftFacts} facts @param {string} path @returns {Field[]} */
function limiterOptions({ is }, path) {
  /** @param {string} type @param {string} key @param {string} label @returns {Field} */
  const option = (type, key, label) => ({ path: `${path}.${key}`, label, applies: is(`${path}.type`, type) });
  return [
    option("subcell", "alpha_max", "Largest blend"),
    { ...option("subcell", "alpha_min", "Smallest blend"), rare: true },
    { ...option("subcell", "indicator", "Shock indicator"), kind: "formula", placeholder: "automatic", rare: true },
    option("bounds", "min", "Lower bound"),
    option("bounds", "max", "Upper bound"),
    { ...option("positivity", "floor", "Floor"), placeholder: "automatic", rare: true },
  ];
}

/**
 * Each limiter with its options, and a menu for a second one where the equation has another.
 * @param {DraftFacts} facts
 * @returns {Entry[]}
 */
export function limiterFields(facts) {
  const { system, positive } = facts.model.equation;
  const fitting = facts.choices("limiter.type")
    .filter((type) => (type === "bounds" ? !system : type !== "positivity" || positive.length > 0));
  const paths = limiterPaths(facts);
  /** @param {string} path @param {number} index @returns {Field} */
  const typeField = (path, index) => {
    const taken = paths.slice(0, index).flatMap((earlier) => facts.values(`${earlier}.type`));
    const types = facts.values(`${path}.type`);
    return { path: `${path}.type`, label: ["Limiter", "Second limiter"][index] ?? `Limiter ${index + 1}`,
      kind: "choice", place: "first", offered: fitting.filter((type) => type === "none" || !taken.includes(type)),
      help: index > 0 && types.length === 0 ? "" : LIMITER_HELPS.get(types[0] ?? "none") ?? "" };
  };
  /** @type {Field} */
  const second = { ...typeField("limiter.1", 1),
    prepare: (draft) => draft.alter("limiter", (first) => [first].flat()) };
  const offersSecond = paths.length === 1 && !facts.is(`${paths[0]}.type`, "none") && second.offered?.length !== 1 &&
    facts.values("limiter").length === 1;
  return [...paths.flatMap((path, index) => [typeField(path, index), ...limiterOptions(facts, path)]),
    ...(offersSecond ? [second] : [])];
}

/**
 * Takes the limiters of type none out of a list, and writes a list of one without its brackets.
 * @param {Draft} draft
 */
export function tidyLimiters(draft) {
  draft.alter("limiter", (limiters) => {
    if (limiters instanceof Swept || !Array.isArray(limiters)) return limiters;
    const acting = limiters.filter((limiter) => limiter && limiter.type !== "none");
    return acting.length > 1 ? acting : acting[0];
  });
}
