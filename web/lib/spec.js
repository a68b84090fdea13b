// Reading, describing and printing specs.
import { shortened } from "./format.js";

/** @import {Job, JobOrSweep, Spec, Sweep} from "../types.js" */

const LINE_WIDTH = 57;

/** @param {unknown} value @returns {value is Spec} */
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {Spec} spec */
export const isSweep = (spec) => ["base", "cases", "vary"].some((key) => key in spec);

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
 * The values of a spec by dotted path, without its labels.
 * @param {Spec} spec
 * @returns {[string, unknown][]}
 */
export function settingsOf(spec, prefix = "") {
  return Object.entries(spec)
    .filter(([key]) => prefix || !["name", "notes", "tags"].includes(key))
    .flatMap(([key, value]) => (isObject(value) ? settingsOf(value, `${prefix}${key}.`) : [[prefix + key, value]]));
}

/**
 * A short name for a setting: "degree" for space.degree, but "limiter min" for limiter.min.
 * @param {string} path
 */
export function settingName(path) {
  const keys = path.split(".").filter((key) => key !== "type");
  const needsSection = ["boundary", "initial", "limiter", "domain"].includes(keys[0]) || path === "equation.flux";
  return (needsSection ? keys : keys.slice(-1)).join(" ").replace("stabilization", "stabiliser");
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
 * One line on what a job solves, and how.
 * @param {Spec} spec
 */
export function specSummary({ equation, space, time, stabilization, limiter }) {
  return [
    equation.type,
    `${space.elements ?? space.edges.length - 1} × degree ${space.degree}`,
    isObject(time.method) ? "own tableau" : time.method,
    stabilization?.type,
    limiter?.type,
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
