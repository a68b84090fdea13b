// Sorts the examples into the groups in which the gallery and the form's menu show them.
import { getOnce } from "../lib/api.js";
import { axesOf } from "../lib/spec.js";

/** @import {Equation, Example} from "../types.js" */
/** @typedef {{title: string, examples: Example[]}} ExampleGroup */

/** @param {Example} example @param {Equation[]} equations */
function groupOf(example, equations) {
  const job = example.spec.base ?? example.spec;
  const equation = equations.find(({ type }) => type === job.equation.type);
  if (example.id.startsWith("figure-")) return "The paper’s figures";
  if (axesOf(job) === 2) return "Two dimensions";
  if (equation?.typed) return "Your own equations";
  return equation?.system && !example.spec.vary ? "Gas and water" : "Methods and accuracy";
}

const GROUP_ORDER =
  ["The paper’s figures", "Gas and water", "Two dimensions", "Your own equations", "Methods and accuracy"];

/** @returns {Promise<ExampleGroup[]>} */
export async function exampleGroups() {
  const [{ examples }, { equations }] = await Promise.all([getOnce("examples"), getOnce("equations")]);
  return GROUP_ORDER.map((title) =>
    ({ title, examples: examples.filter((/** @type {Example} */ example) => groupOf(example, equations) === title) }));
}
