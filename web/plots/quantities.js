// What can be shown of a state: its variables, the bottom, and the subcell limiter's blending.
import { setting } from "../widgets/settings.js";

/** @import {Curves} from "./curves.js" */

/** The keys have a hyphen, which no variable's name can have. `field` is the API's name. */
export const [BOTTOM, LIMITER] = ["the-bottom", "the-limiter"];
const EXTRAS = new Map([
  [BOTTOM, { label: "bottom", field: "bottom" }],
  [LIMITER, { label: "limiter", field: "blending" }],
]);

/** @param {string} quantity */
export const labelOf = (quantity) => EXTRAS.get(quantity)?.label ?? quantity;

/**
 * An equation with a bottom lists the height of its surface last.
 * @param {Curves} run
 */
export const surfaceOf = ({ layout: { variables } }) => variables[variables.length - 1];

/**
 * Over an uneven bottom, the surface says more than the depth.
 * @param {Curves} run
 */
export const leadingVariable = (run) => (run.job.spec.equation.bottom ? surfaceOf(run) : run.layout.variables[0]);

/** @param {Curves} run */
export function quantitiesOf({ layout: { variables, domain, hasBottom, hasBlending } }) {
  return [...variables, ...(hasBottom && domain.length > 1 ? [BOTTOM] : []), ...(hasBlending ? [LIMITER] : [])];
}

/**
 * The parameters that ask the API for a quantity, which then is its last column.
 * @param {Curves} run
 * @param {string} quantity
 */
export function queryFor(run, quantity) {
  const extra = EXTRAS.get(quantity);
  return extra ? { variables: run.layout.variables[0], [extra.field]: true } : { variables: quantity };
}

/** @param {any} reply A state or snapshots, as JSON. @param {string} quantity */
export function valuesIn(reply, quantity) {
  const extra = EXTRAS.get(quantity);
  return extra ? reply[extra.field] : reply.variables[quantity];
}

/**
 * A choice among all that any of the runs has.
 * @param {string} name In the address.
 * @param {Curves[]} runs
 * @param {() => void} changed
 * @param {(run: Curves) => string[]} offered
 */
export function quantityChoice(name, runs, changed, offered = quantitiesOf) {
  const options = Object.fromEntries(runs.flatMap(offered).map((quantity) => [quantity, labelOf(quantity)]));
  return setting(name, "Variable", options, changed, leadingVariable(runs[0]));
}
