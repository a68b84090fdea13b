// The form's layout for a draft. Choices, defaults and help come from the server's schema, unless a field has its own.
import { boundaryFields, dataFields, equationFields } from "./problem-fields.js";
import { limiterFields, spaceFields, stabilizerFields, timeFields } from "./scheme-fields.js";

/** @import {DraftFacts, Entry, Field, Group} from "./types.js" */

/** @param {DraftFacts} facts @returns {Entry[]} */
function outputFields({ model }) {
  const probes = "at which the history records every variable, as in";
  return [
    { path: "output.samples", label: "History samples" },
    { path: "output.snapshots", label: "Snapshots",
      help: "Solutions to keep for a film: a count, or times in brackets, as in [0.5, 1]." },
    model.axes === 1
      ? { path: "output.probes", label: "Probes", kind: "list", place: "wide", help: `Positions ${probes} 0.25, 0.5.` }
      : { path: "output.probes", label: "Probes", kind: "points", place: "wide",
        help: `Points ${probes} [0, 0.5], [0.5, 0.2].` },
    { path: "name", label: "Name", kind: "text" },
    { path: "tags", label: "Tags", kind: "tags" },
    { path: "notes", label: "Notes", kind: "notes", place: "wide" },
  ];
}

/** @type {Record<string, (facts: DraftFacts) => Entry[]>} */
export const SECTIONS = {
  Problem: equationFields,
  "Domain and data": dataFields,
  Boundaries: boundaryFields,
  Space: spaceFields,
  Time: timeFields,
  "Stabiliser and limiters": (facts) => [...stabilizerFields(facts), ...limiterFields(facts)],
  Output: outputFields,
};

/** @param {Entry[]} entries @returns {(Field | Group)[]} */
function flattened(entries) {
  return entries.flatMap((entry) => {
    if ("options" in entry) return [];
    return "entries" in entry ? [entry, ...flattened(entry.entries)] : [entry];
  });
}

/**
 * All fields and groups, by path.
 * @param {DraftFacts} facts
 */
export function settingsFor(facts) {
  const entries = Object.values(SECTIONS).flatMap((entriesFor) => entriesFor(facts));
  return new Map(flattened(entries).map((setting) => [setting.path, setting]));
}
