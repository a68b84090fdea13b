// Changes the variables of a draft: renames those of a typed system, or gives a state in another one.
import { isObject } from "../lib/spec.js";
import { Swept, areEqual, eachValue } from "./draft.js";
import { bracketed, substituted } from "./formulas.js";
import { BOUNDARY_VALUES, formOfState, pathsByAxis, replacementOf, usableNames, withVariables } from "./model.js";

/** @import {Draft} from "./draft.js" */
/** @import {Model} from "./types.js" */

/** The parts in whose formulas the variables may stand. */
export const USERS_OF_VARIABLES = ["definitions", "source", ...BOUNDARY_VALUES, "equation.flux", "equation.speed",
  "equation.entropy", "equation.two_point_flux", "limiter.indicator", "limiter.0.indicator", "limiter.1.indicator"];

/**
 * Rebuilds each state and the source for other variables. A saved state is left as it is.
 * @param {Draft} draft
 * @param {Model} model The one that they are written for.
 * @param {(name: string) => string | undefined} newNameOf
 * @param {string[]} added
 */
export function rebuildStates(draft, model, newNameOf, added) {
  for (const path of ["initial", "exact", ...BOUNDARY_VALUES]) {
    const isSaved = ["run", "saved"].includes(formOfState(draft.values(path)[0], model));
    if (!isSaved) draft.alter(path, (state) => withVariables(state, newNameOf, added));
  }
  draft.alter("source", (source) => withVariables(source, newNameOf, []));
}

/**
 * Gives a typed system other variables. Names that are in both lists stay. The other old names are paired with the
 * other new ones in their order, and renamed in every formula. A variable that is added starts with 0 everywhere.
 * @param {Draft} draft
 * @param {Model} model Before the change.
 * @param {unknown[]} typed
 */
export function renameVariables(draft, model, typed) {
  const names = usableNames(typed);
  const gone = model.conserved.filter((name) => !names.includes(name));
  const fresh = names.filter((name) => !model.conserved.includes(name));
  /** @param {string} name */
  const newNameOf = (name) => (gone.includes(name) ? fresh[gone.indexOf(name)] : name);
  const added = fresh.slice(gone.length);
  const renamed = new Map(gone.slice(0, fresh.length).flatMap((name, i) =>
    ["", "_l", "_r"].map((side) => [name + side, fresh[i] + side])));

  draft.set("equation.variables", [typed]);
  rebuildStates(draft, model, newNameOf, added);
  for (const path of ["equation.flux", "equation.two_point_flux"].flatMap((flux) => pathsByAxis(flux, model.axes))) {
    if (draft.values(path).length > 0 || path.startsWith("equation.flux")) {
      draft.alter(path, (flux) => withVariables(flux ?? {}, newNameOf, added));
    }
  }
  for (const path of USERS_OF_VARIABLES) draft.alter(path, (part) => substituted(part, (name) => renamed.get(name)));
}

/**
 * The formula of any variable, from those of others.
 * @param {string} name
 * @param {Record<string, unknown>} known
 * @param {Model} model
 * @returns {string | undefined} Undefined for a name that is no variable.
 */
function formulaOf(name, known, model) {
  if (Object.hasOwn(known, name)) return String(known[name] instanceof Swept ? known[name].values[0] : known[name]);
  const replacement = replacementOf(model, name);
  if (model.conserved.includes(name) && !(replacement && Object.hasOwn(known, replacement.name))) return "0";
  const formula = replacement?.inverse ?? model.further.find((further) => further.name === name)?.formula;
  if (!formula) return undefined;
  const factors = /^(\w+)(?:\*(\w+)|\/\w+)$/.exec(formula)?.slice(1) ?? [];
  if (factors.some((factor) => factor && formulaOf(factor, known, model) === "0")) return "0";
  return substituted(formula, (used) => {
    const inner = formulaOf(used, known, model);
    return inner && bracketed(inner);
  });
}

/** Gives a state by other variables. Formulas are rewritten so that it stays the same; a table's numbers are not. */
export class VariableSwaps {
  /** @type {unknown} */
  #lastResult;
  /**
   * Every formula that the state has had since it was last edited, so that swapping back restores it.
   * @type {Record<string, unknown>}
   */
  #known = {};

  /** @param {Draft} draft @param {Model} model @param {string} path @param {string} from @param {string} to */
  swap(draft, model, path, from, to) {
    const state = isObject(draft.part(path)) ? draft.part(path) : {};
    const known = { ...(areEqual(state, this.#lastResult) && this.#known), ...state };
    const isRewritten = formOfState(state, model) === "formulas" && (state[from] ?? "") !== "";
    const swapped = isRewritten
      ? known[to] ?? eachValue(state[from], (formula) => formulaOf(to, { ...known, [from]: formula }, model))
      : state[from] ?? "";
    const entries = Object.entries({ ...state, [from]: swapped });
    draft.setPart(path, Object.fromEntries(entries.map(([name, value]) => [name === from ? to : name, value])));
    [this.#known, this.#lastResult] = [known, draft.part(path)];
  }
}
