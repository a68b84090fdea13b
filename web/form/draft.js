// A job or a sweep that is being edited. Every setting has a list of values: none, one, or several for a sweep.
import { isObject, isSweep } from "../lib/spec.js";

/** @import {Spec} from "../types.js" */

const LABELS = ["name", "notes", "tags"];
/** These belong to the sweep as a whole, and not to its base. */
const HEAD_KEYS = [...LABELS, "cases"];

/** In a part of a draft, it stands where the sweep has several values. */
export class Swept {
  /** @param {unknown[]} values */
  constructor(values) {
    this.values = values;
  }
}

/**
 * Applies `change` to a setting's one value, or to each of a sweep's.
 * @param {any} setting
 * @param {(value: any) => unknown} change
 * @returns {any}
 */
export function eachValue(setting, change) {
  return setting instanceof Swept ? new Swept(setting.values.map(change)) : change(setting);
}

/** @param {unknown} a @param {unknown} b */
export const areEqual = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);

/** @param {string} path @param {string} outer */
export const isWithin = (path, outer) => `${path}.`.startsWith(`${outer}.`);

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

/**
 * The part with each sweep's first value in its place. The sweeps are added to `vary`.
 * @param {any} part
 * @param {string} path
 * @param {Record<string, unknown[]>} vary
 * @returns {unknown}
 */
function withoutSweeps(part, path, vary) {
  if (part instanceof Swept) {
    vary[path] = part.values.map((value) => withoutSweeps(value, path, {}));
    return vary[path][0];
  }
  if (Array.isArray(part)) return part.map((item, index) => withoutSweeps(item, `${path}.${index}`, vary));
  if (!isObject(part)) return part;
  return Object.fromEntries(Object.entries(part).map(([key, item]) =>
    [key, withoutSweeps(item, `${path}.${key}`, vary)]));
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

  /** Values are replaced and never altered, so the copy can share them. */
  copy() {
    return new Draft({ ...this.#head, base: this.#base, vary: this.#vary });
  }

  /** @param {Draft} other */
  becomeCopyOf(other) {
    [this.#head, this.#base, this.#vary] = [{ ...other.#head }, other.#base, { ...other.#vary }];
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

  /**
   * The path of a sweep over a whole part that holds this setting, if there is one.
   * @param {string} path
   */
  sweepAround(path) {
    return Object.keys(this.#vary).find((outer) => outer !== path && isWithin(path, outer));
  }

  /** @param {string} path @returns {any[]} */
  values(path) {
    if (HEAD_KEYS.includes(path)) return this.#head[path] == null ? [] : [this.#head[path]];
    const value = valueAt(this.#base, path.split("."));
    return this.#vary[path] ?? (value == null ? [] : [value]);
  }

  /** @param {string} path @param {unknown[]} values */
  set(path, values) {
    const keys = path.split(".");
    if (HEAD_KEYS.includes(path)) {
      this.#head = withValue(this.#head, keys, values[0]) ?? {};
      return;
    }
    if (values.length > 1) this.#vary[path] = values;
    else delete this.#vary[path];
    if (values.length > 0 || valueAt(this.#base, keys) !== undefined) {
      this.#base = withValue(this.#base, keys, values[0]) ?? {};
    }
  }

  /**
   * All that stands at the path and within it, with a `Swept` for each setting that has several values.
   * @param {string} path
   * @returns {any}
   */
  part(path) {
    if (Object.hasOwn(this.#vary, path)) return new Swept(this.#vary[path]);
    let [part] = this.values(path);
    for (const [inner, values] of Object.entries(this.#vary)) {
      if (!isWithin(inner, path) || this.sweepAround(inner)) continue;
      part = withValue(part, inner.slice(path.length + 1).split("."), new Swept(values));
    }
    return part;
  }

  /** @param {string} path @param {unknown} part Undefined removes it. */
  setPart(path, part) {
    if (areEqual(part, this.part(path))) return;
    /** @type {Record<string, unknown[]>} */
    const inner = {};
    const value = withoutSweeps(part, path, inner);
    // The sweeps that stay keep their order, which is that of the runs.
    const staying = Object.entries(this.#vary).filter(([other]) => !isWithin(other, path) || other in inner);
    this.set(path, value === undefined ? [] : [value]);
    this.#vary = { ...Object.fromEntries(staying), ...inner };
  }

  /** @param {string} path @param {(part: any) => unknown} change */
  alter(path, change) {
    this.setPart(path, change(this.part(path)));
  }

  /** @param {...string} paths */
  remove(...paths) {
    for (const path of paths) this.setPart(path, undefined);
  }

  /**
   * The parameters or the definitions, each with its values.
   * @param {string} path
   * @returns {[string, unknown[]][]}
   */
  named(path) {
    const part = this.part(path);
    const entries = isObject(part) && !(part instanceof Swept) ? Object.entries(part) : [];
    return entries.map(([name, value]) => [name, value instanceof Swept ? value.values : [value]]);
  }

  /** @param {string} path @param {[string, unknown[]][]} entries */
  setNamed(path, entries) {
    const settings = entries.map(([name, values]) => [name, values.length > 1 ? new Swept(values) : values[0]]);
    this.setPart(path, settings.length > 0 ? Object.fromEntries(settings) : undefined);
  }
}
