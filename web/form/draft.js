// A job or a sweep that is being edited. Every setting has a list of values: none, one, or several for a sweep.
import { isObject, isSweep } from "../lib/spec.js";

/** @import {Spec} from "../types.js" */

const LABELS = ["name", "notes", "tags"];

/** @param {any} node @param {string[]} keys */
function valueAt(node, keys) {
  return keys.reduce((parent, key) =>
    (parent && typeof parent === "object" && Object.hasOwn(parent, key) ? parent[key] : undefined), node);
}

/**
 * A copy of `node` with one value replaced, or removed along with the objects that it leaves empty.
 * @param {any} node
 * @param {string[]} keys
 * @param {unknown} value
 * @returns {any}
 */
function withValue(node, [key, ...rest], value) {
  if (key === undefined) return value;
  const child = withValue(valueAt(node, [key]), rest, value);
  if (/^\d$/.test(key) && !isObject(node)) return Object.assign(Array.isArray(node) ? [...node] : [], { [key]: child });
  const copy = { ...(isObject(node) ? node : {}), [key]: child };
  if (child === undefined) delete copy[key];
  return Object.keys(copy).length > 0 ? copy : undefined;
}

export class Draft {
  /**
   * All but `base` and `vary`: the labels, the cases, and unknown keys, which the server will refuse.
   * @type {Spec}
   */
  #head;
  /** @type {Spec} */
  #base;
  /** @type {Record<string, unknown[]>} */
  #vary;

  /** @param {Spec} spec */
  constructor(spec) {
    const { base, vary, ...head } = spec;
    const entries = Object.entries(spec);
    this.#head = isSweep(spec) ? head : Object.fromEntries(entries.filter(([key]) => LABELS.includes(key)));
    this.#base = isSweep(spec) ? base ?? {} : Object.fromEntries(entries.filter(([key]) => !LABELS.includes(key)));
    this.#vary = { ...vary };
  }

  /**
   * Returns undefined if the text is not JSON of a shape that the form can show.
   * @param {string} text
   */
  static parse(text) {
    try {
      const spec = JSON.parse(text);
      const { base = {}, vary = {}, cases = [] } = spec;
      const hasFormShape = [spec, base, vary, ...cases].every(isObject) &&
        [cases, ...Object.values(vary)].every(Array.isArray);
      return hasFormShape ? new Draft(spec) : undefined;
    } catch {
      return undefined;
    }
  }

  /** @returns {Spec} */
  get spec() {
    const varies = Object.keys(this.#vary).length > 0;
    const { cases, ...head } = this.#head;
    if (!varies && !cases) return { ...head, ...this.#base, ...head };
    return { ...head, base: this.#base, ...(cases && { cases }), ...(varies && { vary: this.#vary }) };
  }

  /** @returns {Spec[]} */
  get cases() {
    return this.#head.cases ?? [];
  }

  /** @param {number} index */
  removeCase(index) {
    this.#head.cases = this.cases.toSpliced(index, 1);
    if (this.cases.length === 0) delete this.#head.cases;
  }

  /**
   * The cases that override a setting.
   * @param {string} path
   */
  casesSetting(path) {
    if (LABELS.includes(path) || path in this.#vary) return [];
    return this.cases.filter((patch) => valueAt(patch, path.split(".")) !== undefined);
  }

  /** @param {string} path @returns {any[]} */
  values(path) {
    if (LABELS.includes(path)) return this.#head[path] == null ? [] : [this.#head[path]];
    const value = valueAt(this.#base, path.split("."));
    return this.#vary[path] ?? (value == null ? [] : [value]);
  }

  /** @param {string} path @param {unknown[]} values */
  set(path, values) {
    const keys = path.split(".");
    if (LABELS.includes(path)) {
      this.#head = withValue(this.#head, keys, values[0]) ?? {};
      return;
    }
    if (values.length > 1) this.#vary[path] = values;
    else delete this.#vary[path];
    if (values.length > 0 || valueAt(this.#base, keys) !== undefined) {
      this.#base = withValue(this.#base, keys, values[0]) ?? {};
    }
  }

  /** @returns {[string, unknown[]][]} */
  get parameters() {
    const given = isObject(this.#base.parameters) ? this.#base.parameters : {};
    const varied = Object.keys(this.#vary).flatMap((path) => /^parameters\.(.*)/.exec(path)?.[1] ?? []);
    const names = new Set([...Object.keys(given), ...varied]);
    return [...names].map((name) => [name, this.#vary[`parameters.${name}`] ?? [given[name]]]);
  }

  set parameters(entries) {
    for (const [name] of this.parameters) delete this.#vary[`parameters.${name}`];
    const firstValues = Object.fromEntries(entries.map(([name, values]) => [name, values[0]]));
    this.set("parameters", entries.length ? [firstValues] : []);
    for (const [name, values] of entries) if (values.length > 1) this.#vary[`parameters.${name}`] = values;
  }
}
