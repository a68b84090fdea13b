// What a part of the spec starts from when it is first needed. Each makes a job that runs.
import { bracketed, substituted, withDependents } from "./formulas.js";
import { AXIS_NAMES, forEachAxis, intervalsOf, middleOf, usualNames } from "./model.js";

/** @import {Draft} from "./draft.js" */
/** @import {Model} from "./types.js" */

/** Small enough for high degrees, at which the stability limit is lowest. */
export const STARTING_CFL = 0.1;

/**
 * A Gaussian in the middle of the domain, whose width is a tenth of the domain's.
 * @param {Draft} draft
 * @param {number} axes
 */
function gaussian(draft, axes) {
  const squares = intervalsOf(draft, axes).map(([from, to], axis) => {
    const [name, middle, length] = [AXIS_NAMES[axis], middleOf([from, to]), Number(to) - Number(from)];
    const distance = middle === 0 ? name : `(${name} - ${middle})`.replace("- -", "+ ");
    return length > 0
      ? `${Number((100 / length ** 2).toPrecision(2))}*${distance}^2`
      : `100*(${distance}/(${to} - ${bracketed(from)}))^2`;
  });
  return `exp(-${squares.join(" - ")})`;
}

/**
 * A state at rest, in which `raised` goes to the variables that must be positive, or else to the first.
 * @template T
 * @param {Model} model
 * @param {T} raised
 * @param {T} zero
 */
export function stateAtRest(model, raised, zero) {
  const { positive } = model.equation;
  const names = usualNames(model).map((name, i) => (positive.includes(model.conserved[i]) ? model.conserved[i] : name));
  const raisedNames = positive.length > 0 ? positive : names.slice(0, 1);
  return Object.fromEntries(names.map((name) => [name, raisedNames.includes(name) ? raised : zero]));
}

/** @param {Draft} draft @param {Model} model */
export function startingFormulas(draft, model) {
  const pulse = gaussian(draft, model.axes);
  if (!model.equation.system) return pulse;
  return stateAtRest(model, model.equation.positive.length > 0 ? `1 + 0.2*${pulse}` : pulse, "0");
}

/**
 * The ends of the domain along an axis, and its middle.
 * @param {unknown[]} interval
 */
export const endsAndMiddle = (interval) => [interval[0], middleOf(interval), interval[1]];

/** @param {Draft} draft @param {Model} model */
export function startingTable(draft, model) {
  const peak = model.equation.positive.length > 0 ? [1, 1.2, 1] : [0, 1, 0];
  return { x: endsAndMiddle(intervalsOf(draft, model.axes)[0]), ...stateAtRest(model, peak, [0, 0, 0]) };
}

/**
 * The fields of a typed equation: Burgers' flux for a scalar, and the wave equation for a system.
 * @param {Model} model
 */
export function startingEquation({ equation, axes, conserved }) {
  if (!equation.system) return { flux: forEachAxis(`${conserved[0]}^2/2`, axes) };
  const [first, second] = ["q1", "q2"];
  return { variables: [first, second], flux: forEachAxis({ [first]: second, [second]: first }, axes),
    speed: forEachAxis(1, axes) };
}

/**
 * The mean of a typed system's flux on the two sides, which is consistent and symmetric.
 * @param {Draft} draft
 * @param {Model} model
 * @param {string} fluxPath
 */
export function centralFlux(draft, { conserved }, fluxPath) {
  const sided = withDependents(conserved, draft.named("definitions"));
  return Object.fromEntries(conserved.map((variable) => {
    const [flux = 0] = draft.values(`${fluxPath}.${variable}`);
    const sides = ["_l", "_r"].map((side) => substituted(flux, (name) => (sided.has(name) ? name + side : name)));
    return [variable, `(${sides.join(" + ")})/2`];
  }));
}
