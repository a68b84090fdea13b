// Reads the job's JSON Schema, and keeps a draft free of options that have stopped applying.
import { FIELDS, FORKED_PATHS } from "./fields.js";

/** @import {Spec} from "../types.js" */
/** @import {Draft} from "./draft.js" */
/** @import {Facts, Field} from "./fields.js" */

/** @param {Spec} node @returns {Spec[]} */
const alternatives = (node) => [node, ...(node.anyOf ?? [])];

/** @param {unknown[]} a @param {unknown[]} b */
const areSame = (a, b) => a.length === b.length && a.every((value, i) => value === b[i]);

export class Rules {
  /** What the reader had set in fields that stopped applying, for when they apply again.
   * @type {Map<string, unknown[]>} */
  #parked = new Map();
  #schema;

  /** @param {Spec} schema */
  constructor(schema) {
    this.#schema = schema;
  }

  /** @param {string} path @returns {{help: string, choices: string[], usual: unknown}} */
  about(path) {
    const node = path.split(".").reduce((parent, key) =>
      alternatives(parent).find(({ properties }) => properties?.[key])?.properties[key] ?? {}, this.#schema);
    const choices = alternatives(node).flatMap((alternative) => alternative.enum ?? []);
    return { help: node.description ?? "", choices, usual: node.default ?? choices.find((one) => one === "none") };
  }

  /** @param {Draft} draft @returns {Facts} */
  factsOf(draft) {
    return {
      sspMethods: this.#schema.$defs.ssp_method.enum,
      values: (path) => draft.values(path),
      is: (path, ...choices) => {
        const values = draft.values(path).length ? draft.values(path) : [this.about(path).usual];
        return values.every((value) => typeof value === "string" && choices.includes(value.toLowerCase()));
      },
    };
  }

  /** @param {Field} field @param {Draft} draft */
  #applies(field, draft) {
    return field.when?.(this.factsOf(draft)) ?? true;
  }

  /** A value that does not apply is shown all the same, so that its fault has a place. @param {Field} field
   * @param {Draft} draft */
  shows(field, draft) {
    const values = FORKED_PATHS.includes(field.path) ? [] : draft.values(field.path);
    return this.#applies(field, draft) || values.length > 0;
  }

  /** Makes a change, then takes out what it made meaningless and restores what it made meaningful again.
   * @param {Draft} draft @param {() => void} change */
  edit(draft, change) {
    const before = FIELDS.map((field) => ({ field, values: draft.values(field.path), shown: this.shows(field, draft),
      applied: this.#applies(field, draft) }));
    change();
    for (const { field, values, shown, applied } of before) {
      const { path, offers } = field;
      const applies = this.#applies(field, draft);
      const untouched = areSame(values, draft.values(path));
      const isDefault = values.length === 1 && values[0] === this.about(path).usual;
      if (shown && !applies && (applied || (isDefault && untouched))) {
        this.#parked.set(path, values);
        if (untouched) draft.set(path, []);
      } else if (!applied && applies && this.#parked.get(path)?.length) {
        draft.set(path, this.#parked.get(path) ?? []);
      }
      const offered = draft.values(path).filter((value) => offers?.(value, this.factsOf(draft)) ?? true);
      if (offered.length < draft.values(path).length) draft.set(path, offered);
    }
  }
}
