// The API's documents, as far as the page reads them; schema/openapi.json has them in full. Never loaded at run time.

/** @typedef {"queued" | "running" | "succeeded" | "diverged" | "failed" | "cancelled"} Status */
/** @typedef {Record<string, any>} Spec A job or a sweep as JSON, which may be anything while it is being edited. */
/** @typedef {"l1" | "l2" | "linf"} Norm */
/** @typedef {{steps: number, seconds: number, bytes: number}} Estimate */
/** @typedef {{pointer: string, detail: string}} Fault */
/** @typedef {{status: number, detail: string, errors?: Fault[], line?: number, column?: number}} Problem */
/** @typedef {{open: boolean, user: string | null, admin: boolean}} Session */
/** @typedef {{id: string, title: string, description: string, kind: "job" | "sweep", spec: Spec}} Example */
/** @typedef {{name: string, formula: string, replaces: string, inverse: string}} FurtherVariable */

/**
 * @typedef {object} Equation
 * @property {string} type
 * @property {boolean} system
 * @property {boolean} typed
 * @property {boolean} bottom
 * @property {boolean} walls
 * @property {{name: string, default: number, per_axis: boolean}} [constant]
 * @property {string[]} fluxes
 * @property {string[]} volume_fluxes
 * @property {string[]} positive
 * @property {{conserved: string[], further: FurtherVariable[]}[]} variables In one dimension, and in two.
 */

/**
 * @typedef {object} Profile The initial data: on a line at `x`, and in the plane on a `grid`.
 * @property {number[]} x
 * @property {{points: [number, number], window: [[number, number], [number, number]]}} [grid]
 * @property {Record<string, number[]>} variables
 * @property {number[]} [bottom]
 */

/**
 * @typedef {object} SummaryFigures
 * @property {number} steps
 * @property {number} [rejected_steps]
 * @property {boolean} [steady]
 * @property {number} t
 * @property {number} dof
 * @property {number} [dimensions]
 * @property {Record<string, Record<Norm, number>>} [errors] By conserved variable.
 * @property {number} solve_seconds
 * @typedef {SummaryFigures & Record<`${string}_${"initial" | "final"}`, number | null>} Summary
 */

/**
 * @typedef {object} JobOrSweep What jobs and sweeps have in common.
 * @property {number} id
 * @property {Status} status
 * @property {string | null} owner
 * @property {string | null} name
 * @property {string | null} notes
 * @property {string[]} tags
 * @property {string} created_at
 * @property {number} progress
 */

/**
 * @typedef {object} JobDetails
 * @property {Spec} spec
 * @property {number | null} sweep
 * @property {Spec | null} varies
 * @property {number | null} seconds_left
 * @property {string | null} waiting
 * @property {string | null} message
 * @property {string[]} warnings
 * @property {Summary | null} summary
 * @property {boolean} has_state
 * @property {{version?: string, isa?: string, threads?: number, plan?: string} | null} provenance
 * @typedef {JobOrSweep & JobDetails} Job
 */

/**
 * @typedef {object} Convergence
 * @property {string} parameter
 * @property {Spec} fixed
 * @property {number[]} jobs
 * @property {unknown[]} values
 * @property {Record<string, Record<Norm, number[]>>} errors By conserved variable.
 * @property {Record<string, Record<Norm, (number | null)[]>>} orders
 */

/** @typedef {JobOrSweep & {counts: Record<string, number>}} SweepHead */
/** @typedef {{id: number, name: string | null, summary: Summary | null}} SweepJob */
/** @typedef {SweepHead & {spec: Spec, jobs: SweepJob[], convergence: Convergence[]}} Sweep */
/** @typedef {{spec: Spec, jobs: number, warnings: string[], estimate: Estimate, preview?: Profile}} Validation */

/**
 * @typedef {object} ViewContext What a view is built from.
 * @property {number} id The number in the address, if it has one.
 * @property {URLSearchParams} query
 * @property {AbortSignal} signal Aborted when the view is left.
 */

export {};
