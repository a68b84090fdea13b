// What the form is made of. Never loaded at run time.

/** @import {Equation, FurtherVariable} from "../types.js" */
/** @import {Draft} from "./draft.js" */

/** @typedef {(draft: Draft) => void} Change */
/** @typedef {(change: Change) => void} Edit */

/**
 * @typedef {object} Model The equation that a draft solves, in its number of dimensions.
 * @property {Equation} equation
 * @property {number} axes
 * @property {string} family Equations of one family take the same states: all scalars, or one kind of system.
 * @property {string[]} conserved
 * @property {FurtherVariable[]} further
 */

/**
 * @typedef {object} DraftFacts What the layout may ask about the draft.
 * @property {Model} model
 * @property {Equation[]} equations All that the server has.
 * @property {Equation[]} chosenEquations More than one in a sweep over the equation.
 * @property {Record<"ssp" | "embedded" | "implicit", string[]>} methods The schema's lists of them.
 * @property {(path: string) => string[]} choices The schema's.
 * @property {(path: string) => any[]} values
 * @property {(path: string) => boolean} has
 * @property {(path: string, ...choices: string[]) => boolean} is Whether each value, or the default, is among these.
 */

/**
 * @typedef {"text" | "notes" | "tags" | "named" | "list" | "points" | "counts" | "formula" | "choice" | "variables"
 *   | "run"} FieldKind
 *
 * @typedef {object} Field
 * @property {string} path
 * @property {string} label
 * @property {FieldKind} [kind] A number if left out.
 * @property {boolean} [applies] If false, the field is hidden and its value leaves the spec.
 * @property {string[]} [offered] The choices that fit, in place of all of the schema's.
 * @property {string[]} [sweepable] The choices that can share a sweep, if not all that are offered can.
 * @property {unknown} [defaultValue] In place of the schema's.
 * @property {string} [placeholder] In place of the default.
 * @property {string} [help] In place of the schema's.
 * @property {Place} [place]
 * @property {boolean} [rare] Is folded away until it has a value or the reader asks for it.
 * @property {boolean} [keptWhenEmpty] Stays in the spec when emptied, since its presence means something.
 * @property {string} [faultPath] Where the server reports its faults, if not at `path`.
 * @property {Change} [prepare] Gives the draft the shape in which `path` can be set.
 * @property {VariableName} [variable] Makes the field one line of a group, which starts with this name.
 *
 * @typedef {object} VariableName
 * @property {string} name
 * @property {{id: string, label: string, names: string[], state: string}} [choice] Where another variable may take its
 *   place in the state at that path.
 */

/**
 * @typedef {object} Alternatives Several ways to give the same thing, such as steps, dt or cfl.
 * @property {string} label
 * @property {string[]} paths What the alternatives fill. Those of the one that is left are saved and removed.
 * @property {Record<string, Change>} options For each label, what fills the paths when it is first chosen.
 * @property {string} selected
 * @property {string} [help]
 * @property {Place} [place]
 */

/**
 * @typedef {object} Group Fields that belong together, such as the formulas of a state.
 * @property {string} path
 * @property {string} label
 * @property {Entry[]} entries
 * @property {boolean} [untitled] The entry before it says what it is.
 * @property {boolean} [applies]
 * @property {boolean} [rare]
 * @property {string} [help]
 * @property {Place} [place]
 */

/** @typedef {"first" | "wide"} Place First in its row, or alone in it. */
/** @typedef {Field | Alternatives | Group} Entry */

export {};
