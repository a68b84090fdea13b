// The fields of a state, or of anything else that is given by variable.
import { formOfState, replacementOf } from "./model.js";

/** @import {DraftFacts, Entry, Field, Group} from "./types.js" */

/**
 * One line for each conserved variable, as for a flux or a source.
 * @param {DraftFacts} facts
 * @param {Omit<Group, "entries">} group
 * @param {Partial<Field>} [line] What the lines share.
 * @returns {Group}
 */
export function byConservedVariable({ model }, group, line = {}) {
  const entries = model.conserved.map((name) => /** @type {Field} */ (
    { path: `${group.path}.${name}`, label: `${group.label} of ${name}`, kind: "formula", variable: { name },
      ...line }));
  return { place: "wide", ...group, entries };
}

/**
 * One line for each conserved variable, or for the further one that the state has in its place. If it has both, both
 * are shown, so that one can be emptied.
 * @param {DraftFacts} facts
 * @param {string} path
 * @param {string} label
 * @param {"formula" | "list"} kind
 * @returns {Field[]}
 */
function stateLines({ model, has }, path, label, kind) {
  return model.conserved.flatMap((conserved) => {
    const names = [conserved, replacementOf(model, conserved)?.name ?? []].flat();
    const given = names.filter((name) => has(`${path}.${name}`));
    const isChoice = names.length > 1 && given.length < 2;
    return (given.length > 0 ? given : names.slice(-1)).map((name) => {
      const choice = { id: `variable-${path}.${conserved}`, label: `${label}: ${names.join(" or ")}`, names,
        state: path };
      return { path: `${path}.${name}`, label: `${label} ${name}`, kind, keptWhenEmpty: given.length < 2,
        variable: { name, choice: isChoice ? choice : undefined } };
    });
  });
}

/**
 * A scalar's one formula, or a group with a system's formulas or with a table's lists.
 * @param {DraftFacts} facts
 * @param {Omit<Group, "entries">} group
 * @param {Partial<Field>} [single] What differs for a scalar's formula.
 * @returns {Entry}
 */
export function stateEntry(facts, group, single = {}) {
  const { path, label, help } = group;
  const form = formOfState(facts.values(path)[0], facts.model);
  if (form === "formula") return { path, label, help, kind: "formula", ...single };
  if (form !== "table") return { ...group, entries: stateLines(facts, path, label, "formula") };
  /** @type {Field} */
  const positions = { path: `${path}.x`, label: `${label} positions`, kind: "list", keptWhenEmpty: true,
    variable: { name: "x" } };
  return { ...group, entries: [positions, ...stateLines(facts, path, label, "list")],
    help: "Values at increasing positions that span the domain, joined linearly. An x that stands twice is a jump." };
}
