// Makes the form's changes to a draft, and keeps it free of settings and choices that have stopped applying.
import { settingsOf } from "../lib/spec.js";
import { changeAxes, changeEquation } from "./conversion.js";
import { Draft, areEqual, isWithin } from "./draft.js";
import { settingsFor } from "./fields.js";
import { chosenEquations, modelOf } from "./model.js";
import { schemaEntry } from "./schema.js";
import { tidyLimiters } from "./scheme-fields.js";
import { SwitchMemory } from "./switch-memory.js";
import { VariableSwaps } from "./variables.js";

/** @import {Equation, Spec} from "../types.js" */
/** @import {Alternatives, Change, DraftFacts, Field, Group, Model} from "./types.js" */

/** Where these have their default, another equation gets its own default. */
const SCHEME_CHOICES = ["space.basis", "space.flux", "space.form", "space.volume_flux"];
/** The parts of a spec whose formulas are written for one equation in one number of dimensions. */
const PROBLEM_PARTS = ["equation", "domain", "initial", "boundary", "source", "exact"];

export class Rules {
  /**
   * By path, what was taken from a setting that stopped applying, and what was left in its place. It comes back once
   * it applies again, unless the setting was edited meanwhile.
   * @type {Map<string, {taken: unknown, left: unknown}>}
   */
  #displaced = new Map();
  /**
   * The parts of the alternatives that were left, for when they are chosen again.
   * @type {Map<string, unknown[]>}
   */
  #leftAlternatives = new Map();
  #switches = new SwitchMemory();
  #swaps = new VariableSwaps();
  #schema;
  #equations;

  /** @param {Spec} schema @param {Equation[]} equations */
  constructor(schema, equations) {
    this.#schema = schema;
    this.#equations = equations;
  }

  /**
   * The field's choices, default and help: its own, or else the schema's.
   * @param {Field} field
   */
  describe({ path, offered, defaultValue, help }) {
    const entry = schemaEntry(this.#schema, path);
    return { offered: offered ?? entry.choices, defaultValue: defaultValue ?? entry.defaultValue,
      help: help ?? entry.help };
  }

  /** @param {Draft} draft @returns {DraftFacts} */
  factsOf(draft) {
    const { ssp_method: ssp, embedded_method: embedded, implicit_method: implicit } = this.#schema.$defs;
    return {
      model: modelOf(draft, this.#equations),
      equations: this.#equations,
      chosenEquations: chosenEquations(draft, this.#equations),
      methods: { ssp: ssp.enum, embedded: embedded.enum, implicit: implicit.enum },
      choices: (path) => schemaEntry(this.#schema, path).choices,
      values: (path) => draft.values(path),
      has: (path) => draft.values(path).length > 0,
      is: (path, ...choices) => {
        const values = draft.values(path).length ? draft.values(path) : [schemaEntry(this.#schema, path).defaultValue];
        return values.every((value) => typeof value === "string" && choices.includes(value.toLowerCase()));
      },
    };
  }

  /** @param {Draft} draft @param {Alternatives} alternatives @param {string} option */
  choose(draft, { label, paths, options, selected }, option) {
    if (option === selected) return;
    const { family, axes, conserved } = modelOf(draft, this.#equations);
    /** @param {string} one */
    const keyOf = (one) => JSON.stringify([label, one, family, axes, conserved]);
    this.#leftAlternatives.set(keyOf(selected), paths.map((path) => draft.part(path)));
    const parts = this.#leftAlternatives.get(keyOf(option));
    draft.remove(...paths);
    if (parts?.length) paths.forEach((path, i) => draft.setPart(path, parts[i]));
    else options[option](draft);
  }

  /** @param {Draft} draft @param {string} path A state's. @param {string} from @param {string} to */
  swapVariable(draft, path, from, to) {
    this.#swaps.swap(draft, modelOf(draft, this.#equations), path, from, to);
  }

  /** @param {Draft} draft @param {Change} change */
  edit(draft, change) {
    const before = draft.copy();
    change(draft);
    const [from, to] = [before, draft].map((one) => modelOf(one, this.#equations));
    const isSweepOfEquations = draft.values("equation.type").length > 1;
    const isSwitch = from.axes !== to.axes || (from.equation !== to.equation && !isSweepOfEquations);
    if (isSwitch) this.#switch(draft, before, from, to);
    else this.#followEdit(draft, before);
  }

  /**
   * What is left of a setting once all that does not apply is taken out.
   * @param {Field | Group} setting
   * @param {unknown[]} values
   */
  #fitting(setting, values) {
    if (setting.applies === false) return [];
    if (!("kind" in setting) || setting.kind !== "choice") return values;
    const { offered, defaultValue } = this.describe(setting);
    const { choices } = schemaEntry(this.#schema, setting.path);
    // A misspelt choice stays, so that the server names its fault.
    const kept = values.filter((value) => offered.includes(String(value)) || !choices.includes(String(value)));
    const defaultFits = defaultValue === undefined || offered.includes(String(defaultValue));
    const isNeeded = !defaultFits || (values.length > 0 && setting.path.endsWith(".type"));
    return kept.length === 0 && isNeeded ? offered.slice(0, 1) : kept;
  }

  /**
   * Calls `visit` for each setting in the form's order. Each sees the layout after the changes to those before it.
   * @param {Draft} draft
   * @param {(setting: Field | Group) => boolean} visit Says whether it changed the draft.
   */
  #walk(draft, visit) {
    let settings = settingsFor(this.factsOf(draft));
    for (const path of [...settings.keys()]) {
      const setting = settings.get(path);
      if (setting && visit(setting)) settings = settingsFor(this.factsOf(draft));
    }
    tidyLimiters(draft);
  }

  /** @param {Draft} draft @param {Field | Group} setting @returns {boolean} Whether anything was taken out. */
  #removeUnfitting(draft, setting) {
    const values = draft.values(setting.path);
    const fitting = this.#fitting(setting, values);
    if (areEqual(fitting, values)) return false;
    draft.remove(setting.path);
    draft.set(setting.path, fitting);
    return true;
  }

  /**
   * Takes out what this edit made unfit, and restores what fits again. What did not fit before stays, beside its fault.
   * @param {Draft} draft
   * @param {Draft} before
   */
  #followEdit(draft, before) {
    const earlier = settingsFor(this.factsOf(before));
    this.#walk(draft, (setting) => {
      const { path } = setting;
      const [old, part, displaced] = [earlier.get(path), draft.part(path), this.#displaced.get(path)];
      if (displaced && areEqual(displaced.left, part) && areEqual(part, before.part(path))) {
        const trial = draft.copy();
        trial.setPart(path, displaced.taken);
        if (!this.#removeUnfitting(trial, setting)) {
          draft.becomeCopyOf(trial);
          return this.#displaced.delete(path);
        }
      } else {
        this.#displaced.delete(path);
      }
      const values = before.values(path);
      const isDefault = areEqual(values, [schemaEntry(this.#schema, path).defaultValue]);
      const wasUnfit = old && !isDefault && !areEqual(this.#fitting(old, values), values);
      if (wasUnfit || !this.#removeUnfitting(draft, setting)) return false;
      this.#displaced.set(path, { taken: this.#displaced.get(path)?.taken ?? part, left: draft.part(path) });
      return true;
    });
  }

  /** @param {Draft} draft @param {Draft} before @param {Model} from @param {Model} to */
  #switch(draft, before, from, to) {
    this.#switches.remember(before, from);
    if (from.axes !== to.axes) changeAxes(draft, before, from, to);
    else changeEquation(draft, from, () => modelOf(draft, this.#equations));
    if (from.equation !== to.equation) this.#removeDefaultChoices(draft, before);
    this.#removeAllUnfitting(draft);
    const keepsVariables = from.family === to.family && from.axes === to.axes;
    const cases = draft.cases.filter((patch) => this.#caseFits(draft, patch, keepsVariables));
    draft.setPart("cases", cases.length > 0 ? cases : undefined);
    this.#switches.restore(draft, to);
    this.#removeAllUnfitting(draft);
    this.#switches.noteResult(draft);
    this.#displaced.clear();
  }

  /** @param {Draft} draft */
  #removeAllUnfitting(draft) {
    this.#walk(draft, (setting) => this.#removeUnfitting(draft, setting));
  }

  /** @param {Draft} draft @param {Draft} before */
  #removeDefaultChoices(draft, before) {
    const layouts = [before, draft].map((one) => settingsFor(this.factsOf(one)));
    for (const path of SCHEME_CHOICES) {
      const fields = layouts.map((settings) => /** @type {Field} */ (settings.get(path)));
      const [oldDefault, newDefault] = fields.map((field) => this.describe(field).defaultValue);
      const isOutdated = oldDefault !== newDefault && areEqual(before.values(path), [oldDefault]);
      if (isOutdated || fields[0].applies === false) draft.remove(path);
    }
  }

  /** @param {Draft} draft @param {Spec} patch @param {boolean} keepsVariables */
  #caseFits(draft, patch, keepsVariables) {
    const paths = settingsOf(patch).map(([path]) => path);
    if (!keepsVariables && paths.some((path) => PROBLEM_PARTS.some((part) => isWithin(path, part)))) return false;
    const [job, given] = [draft.copy(), new Draft(patch)];
    for (const path of paths) job.setPart(path, given.part(path));
    const patched = job.spec;
    this.#removeAllUnfitting(job);
    return areEqual(job.spec, patched);
  }
}
