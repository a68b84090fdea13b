// Steps that a tolerance chooses, beside the best `cfl`. These are counts, not times.
import { fluxlab } from "../support/program.js";
import { patched } from "../support/specs.js";
import { printTable } from "./measure.js";

const common = { domain: [-1, 1], space: { elements: 64, degree: 3 }, time: { end: 4 }, output: { samples: 1 } };
const problems = {
  advection: { ...common, equation: { type: "advection" }, initial: "sin(pi*x)" },
  Euler: { ...common, equation: { type: "euler" }, initial: { rho: "2 + sin(pi*x)", v: "1 + cos(pi*x)/20", p: 1 } },
};

/** Null if the run is unstable. */
async function stableRun(spec) {
  const { status, summary, state } = JSON.parse((await fluxlab(["run", "-"], { input: spec })).stdout);
  const gain = (summary.energy_final ?? summary.entropy_final) - (summary.energy_initial ?? summary.entropy_initial);
  return status === "succeeded" && gain < 1e-3 ? { ...summary, values: Object.values(state.variables).flat() } : null;
}

/** At the largest stable cfl, found to 2%. */
async function fewestEvaluations(spec) {
  let [stable, unstable, fewest] = [0.1, 10, NaN];
  while (unstable > 1.02 * stable) {
    const cfl = Math.sqrt(stable * unstable);
    const outcome = await stableRun(patched(spec, { time: { cfl } }));
    if (outcome) [stable, fewest] = [cfl, outcome.rhs_evaluations];
    else unstable = cfl;
  }
  return fewest;
}

const rows = [];
for (const [name, problem] of Object.entries(problems)) {
  const fine = await stableRun(patched(problem, { time: { method: "dec8", cfl: 0.2 } }));
  for (const method of ["rdpk49", "bs3", "dp5", "ssprk43"]) {
    const within = (tolerance) => stableRun(patched(problem, { time: { method, tolerance } }));
    const loose = await within(1e-4);
    const errors = [];
    for (const { values } of [loose, await within(1e-7), await within(1e-10)]) {
      errors.push(Math.max(...values.map((value, i) => Math.abs(value - fine.values[i]))).toExponential(0));
    }
    const rejected = `${((100 * loose.rejected_steps) / loose.steps).toFixed(1)}%`;
    const effort = loose.rhs_evaluations / (await fewestEvaluations(patched(problem, { time: { method } })));
    rows.push([`${name}, \`${method}\``, rejected, effort.toFixed(2), errors.join(", ")]);
  }
}
printTable(["tolerance 1e-4", "rejected", "right-hand sides over the best `cfl`", "error at 1e-4, 1e-7, 1e-10"], rows);
