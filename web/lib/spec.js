// Reading, describing and printing specs.
import { shortened } from "./format.js";

/** @import {Job, JobOrSweep, Spec, Sweep} from "../types.js" */

const LINE_WIDTH = 57;

/** @param {unknown} value @returns {value is Spec} */
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {Spec} spec */
export const isSweep = (spec) => ["base", "cases", "vary"].some((key) => key in spec);

/**
 * The number of a job's dimensions.
 * @param {Spec} spec
 */
export const axesOf = ({ domain }) => (Array.isArray(domain) && domain.some(Array.isArray) ? 2 : 1);

/** @param {JobOrSweep} work */
export const isUnfinished = (work) => work.status === "queued" || work.status === "running";

/** @param {JobOrSweep} work */
export const nameOf = (work) => work.name || `${"counts" in work ? "Sweep" : "Run"} ${work.id}`;

/**
 * The view of a job or a sweep.
 * @param {JobOrSweep} work
 */
export const viewPath = (work) => `${"counts" in work ? "sweeps" : "runs"}/${work.id}`;

/**
 * The path of a job or a sweep in the API.
 * @param {JobOrSweep} work
 */
export const apiPath = (work) => `${"counts" in work ? "sweeps" : "jobs"}/${work.id}`;

/**
 * The spec that runs the job or sweep again, with its present name, notes and tags.
 * @param {Job | Sweep} work
 * @returns {Spec}
 */
export function specOf(work) {
  const labels = { name: work.name, notes: work.notes, tags: work.tags.length ? work.tags : null };
  const entries = Object.entries({ ...labels, ...work.spec, ...labels });
  return structuredClone(Object.fromEntries(entries.filter(([, value]) => value !== null)));
}

/**
 * The settings of a list of limiters: their types together, as in "subcell + positivity", and then their options,
 * of which no two limiters share one.
 * @param {Spec[]} limiters
 */
function asOneLimiter(limiters) {
  return Object.assign({}, ...limiters, { type: limiters.map((limiter) => limiter?.type).join(" + ") || "none" });
}

/**
 * The values of a spec by dotted path, without its labels.
 * @param {Spec} spec
 * @returns {[string, unknown][]}
 */
export function settingsOf(spec, prefix = "") {
  return Object.entries(spec)
    .filter(([key]) => prefix || !["name", "notes", "tags"].includes(key))
    .flatMap(([key, given]) => {
      const value = prefix + key === "limiter" && Array.isArray(given) ? asOneLimiter(given) : given;
      return isObject(value) ? settingsOf(value, `${prefix}${key}.`) : [[prefix + key, value]];
    });
}

/**
 * A short name for a setting: "degree" for space.degree, but "limiter min" for limiter.min. A variable
 * keeps its part, such as "initial" or "source", before its name.
 * @param {string} path
 */
export function settingName(path) {
  const keys = path.split(".").filter((key) => key !== "type");
  const needsSection = ["boundary", "initial", "exact", "source", "limiter", "domain"].includes(keys[0]) ||
    /^equation\.(flux|two_point_flux|bottom\.|speed\.)/.test(path);
  const kept = path.startsWith("time.tolerance.") ? keys.slice(1).reverse() : needsSection ? keys : keys.slice(-1);
  return kept.join(" ").replace("stabilization", "stabiliser");
}

/** @param {unknown} value */
export const settingText = (value) => shortened(typeof value === "string" ? value : oneLine(value), 48);

/**
 * "degree 3, method rk4".
 * @param {[string, unknown][]} settings
 */
export function describeSettings(settings) {
  return settings.map(([path, value]) => `${settingName(path)} ${settingText(value ?? "default")}`).join(", ");
}

/**
 * "shallow water" for shallow_water.
 * @param {string} key
 */
export const inWords = (key) => key.replaceAll("_", " ");

/**
 * The number of elements along each axis.
 * @param {Spec} spec
 * @returns {unknown[]}
 */
function elementCounts(spec) {
  const { elements, edges } = spec.space;
  if (axesOf(spec) === 1) return [elements ?? edges.length - 1];
  if (!elements) return edges.map((/** @type {unknown[]} */ list) => list.length - 1);
  return Array.isArray(elements) ? elements : [elements, elements];
}

/**
 * One line on what a job solves, and how.
 * @param {Spec} spec
 */
export function specSummary(spec) {
  const { equation, space, time, stabilization, limiter = [] } = spec;
  return [
    inWords(equation.type),
    `${elementCounts(spec).join(" × ")} × degree ${space.degree}`,
    isObject(time.method) ? "own tableau" : time.method,
    stabilization?.type,
    asOneLimiter([limiter].flat()).type,
  ].filter((part) => part && part !== "none").join(" · ");
}

/** @param {Spec} object @param {(value: unknown, key: string) => string} print */
const members = (object, print) =>
  Object.entries(object).map(([key, value]) => `${JSON.stringify(key)}: ${print(value, key)}`);

/** @param {unknown} value @returns {string} */
function oneLine(value) {
  if (Array.isArray(value)) return `[${value.map(oneLine).join(", ")}]`;
  if (isObject(value)) return `{${members(value, oneLine).join(", ")}}`;
  // JSON.stringify would make an overflowed number null, which the server reads as "left out".
  if (value === Infinity || value === -Infinity) return `${Math.sign(value)}e999`;
  return JSON.stringify(value ?? null);
}

/**
 * JSON as people write it: what fits on a line stays on one.
 * @param {unknown} value
 * @returns {string}
 */
export function printSpec(value, indent = "", key = "") {
  const line = oneLine(value);
  const isList = Array.isArray(value);
  const fits = indent.length + key.length + line.length <= LINE_WIDTH;
  if (fits || !(isList ? value.some(isObject) : isObject(value))) return line;
  const inner = `${indent}  `;
  const items = isList
    ? value.map((item) => printSpec(item, inner))
    : members(/** @type {Spec} */ (value), (item, name) => printSpec(item, inner, name));
  return `${isList ? "[" : "{"}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${isList ? "]" : "}"}`;
}
