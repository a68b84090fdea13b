// The API's documents, as far as the page reads them; schema/openapi.json has them in full. Never loaded at run time.

/** @typedef {"queued" | "running" | "succeeded" | "diverged" | "failed" | "cancelled"} Status */
/** @typedef {Record<string, any>} Spec A job or a sweep as JSON, which may be anything while it is being edited. */
/** @typedef {"l1" | "l2" | "linf"} Norm */
/** @typedef {{steps: number, seconds: number, bytes: number}} Estimate */
/** @typedef {{pointer: string, detail: string}} Fault */
/** @typedef {{status: number, detail: string, errors?: Fault[], line?: number, column?: number}} Problem */
/** @typedef {{open: boolean, user: string | null, admin: boolean}} Session */
/** @typedef {{id: string, title: string, description: string, kind: "job" | "sweep", spec: Spec}} Example */
/** @typedef {{x: number[], variables: {u: number[]}}} Profile */

/**
 * @typedef {object} Summary
 * @property {number} steps
 * @property {number} t
 * @property {number} dof
 * @property {number | null} energy_initial
 * @property {number | null} energy_final
 * @property {number | null} mass_initial
 * @property {number | null} mass_final
 * @property {{u: Record<Norm, number>}} [errors]
 * @property {number} solve_seconds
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
 * @typedef {JobOrSweep & JobDetails} Job
 */

/**
 * @typedef {object} Convergence
 * @property {string} parameter
 * @property {Spec} fixed
 * @property {number[]} jobs
 * @property {(number | string)[]} values
 * @property {{u: Record<Norm, number[]>}} errors
 * @property {{u: Record<Norm, (number | null)[]>}} orders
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
