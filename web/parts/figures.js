// The figures of one run's summary, and how it was computed.
import { h } from "../lib/dom.js";
import { capitalized, count, counted, duration, number, scientific } from "../lib/format.js";
import { table } from "../widgets/table.js";

/** @import {Job, Norm, Summary} from "../types.js" */

/**
 * What the budget accounts for.
 * @param {Summary} summary
 */
export const measureIn = (summary) => ("entropy_final" in summary ? "entropy" : "energy");

/** @param {Summary} summary @param {string} quantity */
export function changeOf(summary, quantity) {
  return (summary[`${quantity}_final`] ?? NaN) - (summary[`${quantity}_initial`] ?? NaN);
}

/** @param {Summary} summary */
export const steadyText = ({ steady, t }) => (steady ? `At t = ${number(t)}` : "Not reached");

/**
 * The errors of the first variable, which is named if there are others.
 * @param {Summary} summary
 */
function leadingErrors({ errors = {} }) {
  const [first, second] = Object.keys(errors);
  const suffix = second ? ` of ${first}` : "";
  return first && {
    [`L2 error${suffix}`]: scientific(errors[first].l2),
    [`Max error${suffix}`]: scientific(errors[first].linf),
  };
}

/** @param {Job} job */
export function figuresCard({ summary }) {
  if (!summary) return null;
  const measure = measureIn(summary);
  const entries = Object.entries({
    [`Final ${measure}`]: number(summary[`${measure}_final`], 7),
    [`${capitalized(measure)} change`]: scientific(changeOf(summary, measure)),
    ...("mass_final" in summary && { "Mass change": scientific(changeOf(summary, "mass"), 2) }),
    ...leadingErrors(summary),
    ...("steady" in summary && { "Steady state": steadyText(summary) }),
    Steps: count(summary.steps),
    ...("rejected_steps" in summary && { "Rejected steps": count(summary.rejected_steps) }),
    [measure === "energy" ? "Unknowns" : "Nodes"]: count(summary.dof),
    "Solved in": duration(summary.solve_seconds),
  });
  return h("dl", { class: "card figures" },
    entries.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));
}

/**
 * A system's totals and errors.
 * @param {Job} job
 */
export function variablesCard({ summary }) {
  const names = Object.keys(summary ?? {}).flatMap((key) => /^total_(.+)_final$/.exec(key)?.[1] ?? []);
  if (!summary || names.length === 0) return null;
  const { errors } = summary;
  /** @param {string} title @param {(name: string) => string} figure */
  const column = (title, figure) =>
    ({ title, numeric: true, cell: (/** @type {{name: string}} */ { name }) => figure(name) });
  /** @param {string} title @param {Norm} norm */
  const errorColumn = (title, norm) => Boolean(errors) && column(title, (name) => scientific(errors?.[name][norm]));
  return h("section", { class: "card" }, h("h2", {}, "Conserved variables"),
    table("Conserved variables", names.map((name, id) => ({ name, id })), [
      { title: "Variable", cell: ({ name }) => name },
      column("Initial total", (name) => number(summary[`total_${name}_initial`], 7)),
      column("Change", (name) => scientific(changeOf(summary, `total_${name}`))),
      errorColumn("L1 error", "l1"), errorColumn("L2 error", "l2"), errorColumn("Max error", "linf"),
    ]));
}

/** @param {Job} job */
export function provenanceLine({ provenance }) {
  if (!provenance?.version) return null;
  const { version, isa, threads = 1, plan } = provenance;
  return h("p", { class: "help provenance" },
    `Computed by Fluxlab ${version} on ${counted(threads, "thread")} (${isa}).`, plan && ` Plan: ${plan}.`);
}
