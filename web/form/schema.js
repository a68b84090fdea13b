// Looks settings up in the job's JSON Schema.

/** @import {Spec} from "../types.js" */

/**
 * The node and all the forms that it may take, with references followed.
 * @param {Spec} schema
 * @param {Spec} node
 * @returns {Spec[]}
 */
function formsOf(schema, node) {
  const others = node.$ref ? [schema.$defs[node.$ref.split("/").at(-1)]] : node.anyOf ?? [];
  return [node, ...others.flatMap((/** @type {Spec} */ other) => formsOf(schema, other))];
}

/**
 * An index in the path is skipped, since an item of a list is described like the setting alone.
 * @param {Spec} schema
 * @param {string} path
 * @returns {{help: string, choices: string[], defaultValue: unknown}}
 */
export function schemaEntry(schema, path) {
  let node = schema;
  for (const key of path.split(".").filter((one) => !/^\d+$/.test(one))) {
    node = formsOf(schema, node).find(({ properties = {} }) => Object.hasOwn(properties, key))?.properties[key] ?? {};
  }
  const choices = formsOf(schema, node).flatMap((form) => form.enum ?? []);
  return { help: node.description ?? "", choices, defaultValue: node.default ?? choices.find((one) => one === "none") };
}
