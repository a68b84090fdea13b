// Finds and replaces names in the text of formulas. Only the server parses them.
import { isObject } from "../lib/spec.js";
import { Swept, eachValue } from "./draft.js";

const NAME = /(?<![\w.])[A-Za-z_]\w*/g;

/** @param {unknown} text @returns {text is string} */
export const isName = (text) => typeof text === "string" && /^[A-Za-z_]\w*$/.test(text);

/**
 * The formula in brackets, unless it is a name, a number without a sign or a single call.
 * @param {unknown} formula
 */
export function bracketed(formula) {
  return /^([\w.]+|\w+\(([^()]|\([^()]*\))*\))$/.test(String(formula)) ? String(formula) : `(${formula})`;
}

/**
 * Replaces names, all at once, in every formula of a part of a spec. Keys stay as they are.
 * @param {any} part
 * @param {(name: string) => string | undefined} replacementOf
 * @returns {any}
 */
export function substituted(part, replacementOf) {
  return eachValue(part, (value) => {
    if (typeof value === "string") return value.replace(NAME, (name) => replacementOf(name) ?? name);
    if (Array.isArray(value)) return value.map((item) => substituted(item, replacementOf));
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) =>
      [key, key === "type" && isName(item) ? item : substituted(item, replacementOf)]));
  });
}

/**
 * Whether any formula in a part of a spec uses one of the names.
 * @param {any} part
 * @param {Set<string>} names
 * @returns {boolean}
 */
export function mentions(part, names) {
  if (typeof part === "string") return (part.match(NAME) ?? []).some((name) => names.has(name));
  const items = part instanceof Swept ? part.values : Object.values(part ?? {});
  return items.some((item) => mentions(item, names));
}

/**
 * The names, and those of all definitions that use them, directly or through earlier ones.
 * @param {Iterable<string>} names
 * @param {[string, unknown[]][]} definitions
 */
export function withDependents(names, definitions) {
  const found = new Set(names);
  for (const [name, values] of definitions) if (mentions(values, found)) found.add(name);
  return found;
}
