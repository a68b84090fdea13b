// Remembers what a switch of the equation or the dimensions replaced, so that switching back restores it.
import { areEqual } from "./draft.js";

/** @import {Draft} from "./draft.js" */
/** @import {Model} from "./types.js" */

/** @param {string} section @param {string} keys */
const within = (section, keys) => keys.split(" ").map((key) => `${section}.${key}`);

/**
 * The parts that a switch may change, each with what its content is written for. An edit to a part outdates only what
 * was remembered for the same owner: new formulas for a gas say nothing about those for water.
 * @type {[string[], (model: Model) => string][]}
 */
const OWNERS = [
  [["equation", "exact"], ({ equation }) => equation.type],
  [["parameters", "definitions", "initial", "boundary", "source"], ({ family }) => family],
  [["domain", "limiter", "stabilization", "output.probes", "cases",
    ...within("space", "elements edges basis flux form volume_flux"),
    ...within("time", "steps dt cfl tolerance max_dt method energy_limit")], () => ""],
];
const PARTS = OWNERS.flatMap(([paths, ownerOf]) => paths.map((path) => ({ path, ownerOf })));

/** Parts that exclude each other, so that an edit to one outdates them all. */
const ALTERNATIVES = [within("space", "elements edges"), within("time", "steps dt cfl tolerance max_dt")];

export class SwitchMemory {
  /** @type {{path: string, owner: string, key: string, part: unknown}[]} */
  #remembered = [];
  /** @type {Draft | undefined} */
  #afterLastSwitch;

  /** @param {string} owner @param {Model} model */
  static #keyOf = (owner, { equation, axes }) => `${owner || equation.type} ${axes}`;

  /** @param {Draft} before The draft before the switch. @param {Model} model */
  remember(before, model) {
    /** @param {string} path */
    const isEdited = (path) => (ALTERNATIVES.find((paths) => paths.includes(path)) ?? [path])
      .some((one) => !areEqual(before.part(one), this.#afterLastSwitch?.part(one)));
    for (const { path, ownerOf } of PARTS) {
      const [owner, edited] = [ownerOf(model), isEdited(path)];
      const key = SwitchMemory.#keyOf(owner, model);
      this.#remembered = this.#remembered.filter((old) =>
        old.path !== path || (edited ? old.owner !== owner : old.key !== key));
      this.#remembered.push({ path, owner, key, part: before.part(path) });
    }
  }

  /** @param {Draft} draft @param {Model} model */
  restore(draft, model) {
    for (const { path, ownerOf } of PARTS) {
      const key = SwitchMemory.#keyOf(ownerOf(model), model);
      const found = this.#remembered.find((old) => old.path === path && old.key === key);
      if (found) draft.setPart(path, found.part);
    }
  }

  /** @param {Draft} draft What the switch has led to. Any later difference is an edit. */
  noteResult(draft) {
    this.#afterLastSwitch = draft.copy();
  }
}
