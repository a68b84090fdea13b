// Specs to start from, and ways to compare results.
import assert from "node:assert/strict";

/** A JSON merge patch: null removes a field. */
export function patched(target, patch) {
  if (patch === null || typeof patch !== "object" || Array.isArray(patch)) return patch;
  const result = target && typeof target === "object" && !Array.isArray(target) ? { ...target } : {};
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete result[key];
    else result[key] = patched(result[key], value);
  }
  return result;
}

/** Takes well under a millisecond. */
export function smallJob(patch = {}) {
  const spec = {
    equation: { type: "advection" },
    domain: [-1, 1],
    initial: "exp(-20*x^2)",
    space: { elements: 8, degree: 3 },
    time: { end: 0.5, steps: 200, method: "euler" },
  };
  return patched(spec, patch);
}

export const outflows = { left: { type: "outflow" }, right: { type: "outflow" } };
export const inflow = (value) => ({ ...outflows, left: { type: "dirichlet", value } });
/** As a patch, it replaces advection too. */
export const scalarFlux = (flux) => ({ type: "scalar", flux, speed: null });

/** Takes hours. */
export function endlessJob(patch = {}) {
  return patched(smallJob({ space: { elements: 64 }, time: { steps: 1e11 } }), patch);
}

/** A result without what differs from run to run. */
export function reproducible(result) {
  return patched(result, { summary: { solve_seconds: null }, provenance: null });
}

export function assertClose(found, expected, tolerance, what = "the value") {
  assert.ok(Math.abs(found - expected) <= tolerance, `${what} is ${found}, expected ${expected} ± ${tolerance}`);
}

export function assertBudgetCloses(summary) {
  const shares = Object.keys(summary).filter((key) => key.startsWith("budget_"));
  const budget = shares.reduce((sum, key) => sum + summary[key], 0);
  const measure = "entropy_initial" in summary ? "entropy" : "energy";
  const [initial, final] = [summary[`${measure}_initial`], summary[`${measure}_final`]];
  // An entropy may be near 0 by chance, while its terms are not.
  const terms = measure === "entropy" ? [1, ...shares.map((key) => summary[key])] : [];
  const scale = Math.max(...[initial, final, ...terms].map(Math.abs));
  assertClose(final - initial, budget, 1e-11 * scale, `the change of ${measure}`);
}

/** Numbers in [0, 1) from a seed. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}
