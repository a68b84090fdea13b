// Reads the job's JSON Schema, and keeps a draft free of options that have stopped applying.
import { FIELDS, PATHS_WITH_ALTERNATIVES } from "./fields.js";

/** @import {Spec} from "../types.js" */
/** @import {Draft} from "./draft.js" */
/** @import {DraftFacts, Field} from "./fields.js" */

/** @param {Spec} node @returns {Spec[]} */
const variantsOf = (node) => [node, ...(node.anyOf ?? [])];

/** @param {unknown[]} a @param {unknown[]} b */
const areSame = (a, b) => a.length === b.length && a.every((value, i) => value === b[i]);

export class Rules {
  /**
   * The values of fields that stopped applying, by path. They come back when the field applies again.
   * @type {Map<string, unknown[]>}
   */
  #savedValues = new Map();
  #schema;

  /** @param {Spec} schema */
  constructor(schema) {
    this.#schema = schema;
  }

  /** @param {string} path @returns {{help: string, choices: string[], defaultValue: unknown}} */
  schemaEntry(path) {
    const node = path.split(".").reduce((parent, key) =>
      variantsOf(parent).find(({ properties }) => properties?.[key])?.properties[key] ?? {}, this.#schema);
    const choices = variantsOf(node).flatMap((variant) => variant.enum ?? []);
    const defaultValue = node.default ?? choices.find((one) => one === "none");
    return { help: node.description ?? "", choices, defaultValue };
  }

  /** @param {Draft} draft @returns {DraftFacts} */
  factsOf(draft) {
    return {
      sspMethods: this.#schema.$defs.ssp_method.enum,
      values: (path) => draft.values(path),
      is: (path, ...choices) => {
        const values = draft.values(path).length ? draft.values(path) : [this.schemaEntry(path).defaultValue];
        return values.every((value) => typeof value === "string" && choices.includes(value.toLowerCase()));
      },
    };
  }

  /** @param {Field} field @param {Draft} draft */
  #applies(field, draft) {
    return field.when?.(this.factsOf(draft)) ?? true;
  }

  /**
   * A field that does not apply is still shown if it has a value, so that its fault can appear beside it.
   * @param {Field} field
   * @param {Draft} draft
   */
  shows(field, draft) {
    const values = PATHS_WITH_ALTERNATIVES.includes(field.path) ? [] : draft.values(field.path);
    return this.#applies(field, draft) || values.length > 0;
  }

  /**
   * Makes a change. Then removes the values of fields that no longer apply, and restores those that apply again.
   * @param {Draft} draft
   * @param {() => void} change
   */
  edit(draft, change) {
    const before = FIELDS.map((field) => ({ field, values: draft.values(field.path), shown: this.shows(field, draft),
      applied: this.#applies(field, draft) }));
    change();
    for (const { field, values, shown, applied } of before) {
      const { path, offers } = field;
      const applies = this.#applies(field, draft);
      const untouched = areSame(values, draft.values(path));
      const isDefault = values.length === 1 && values[0] === this.schemaEntry(path).defaultValue;
      if (shown && !applies && (applied || (isDefault && untouched))) {
        this.#savedValues.set(path, values);
        if (untouched) draft.set(path, []);
      } else if (!applied && applies && this.#savedValues.get(path)?.length) {
        draft.set(path, this.#savedValues.get(path) ?? []);
      }
      const offered = draft.values(path).filter((value) => offers?.(value, this.factsOf(draft)) ?? true);
      if (offered.length < draft.values(path).length) draft.set(path, offered);
    }
  }
}
