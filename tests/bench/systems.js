// The Euler equations beside their baseline, and what stabilisers, threads and size cost.
import { availableParallelism } from "node:os";
import { run } from "../support/program.js";
import { patched } from "../support/specs.js";
import { filter, gasFlow } from "./jobs.js";
import { bestOf, geometricMean, isas, nanoseconds, peakMemory, printTable, reference, seconds } from "./measure.js";

const forms = ["divergence", "split"];
/** [degree, elements along each axis, steps] */
const sizes = {
  1: [[3, 64, 4000], [3, 4096, 80], [7, 1024, 80]],
  2: [[3, 32, 40], [5, 24, 20], [7, 16, 20], [3, 256, 2]],
};
const otherSizes = { 1: [[1, 1001, 400], [2, 37, 4000], [12, 203, 200]], 2: [[1, 61, 40], [2, 37, 40], [10, 11, 20]] };
const name = (axes, degree, side) => `p = ${degree}, ${side.toLocaleString("en-US")}${axes === 2 ? "²" : ""} elements`;

async function speedUps(axes, [degree, side, steps], form) {
  const baseline = reference("baseline_euler.c", ["-O3", `-DAXES=${axes}`, `-DDEGREE=${degree}`]);
  const spec = gasFlow(axes, degree, side, steps, form);
  const plain = () => baseline(form, side, steps, spec.time.end);
  const densest = (await run(spec)).state.variables.rho.reduce((a, b) => Math.max(a, b));
  if (!(Math.abs(densest - plain().max_rho) < 1e-10)) throw new Error(`${name(axes, degree, side)}: wrong density`);
  const own = isas.map((isa) => seconds(spec, { isa }));
  const [theirs, ...ours] = await bestOf(7, [() => plain().solve_seconds, ...own]);
  const each = (time) => ((1e9 * time) / ((side * (degree + 1)) ** axes * steps * 5)).toFixed(1);
  return { cells: [name(axes, degree, side), form, each(theirs), each(ours[0])], ratios: ours.map((t) => theirs / t) };
}

async function againstTheBaseline(axes) {
  const rows = [];
  for (const size of sizes[axes]) for (const form of forms) rows.push(await speedUps(axes, size, form));
  const means = isas.map((_, i) => geometricMean(rows.map(({ ratios }) => ratios[i])));
  rows.push({ cells: ["**geometric mean**", "", "", ""], ratios: means });
  for (const size of otherSizes[axes]) for (const form of forms) rows.push(await speedUps(axes, size, form));
  printTable(
    [`Euler, ${axes}D`, "form", "baseline, ns", "Fluxlab, ns", ...isas.map((isa) => `speed-up, ${isa}`)],
    rows.map(({ cells, ratios }) => [...cells, ...ratios.map((ratio) => ratio.toFixed(1))]),
  );
}

/** Explicit Euler gives the filter work in every element and step, and ck54 in few. */
async function costOfStabilisers() {
  const rows = [];
  const inLine = [[3, 64, 1000], [3, 4096, 40], [7, 1024, 80], [12, 203, 100], [20, 100, 40]];
  for (const [axes, ...size] of [...inLine.map((own) => [1, ...own]), [2, 3, 32, 40], [2, 7, 16, 20]]) {
    for (const form of forms) {
      const plain = gasFlow(axes, ...size, form);
      const byEuler = patched(plain, { time: { method: "euler", steps: 5 * size[2] } });
      const subcell = { limiter: { type: "subcell" } };
      const specs = [plain, patched(plain, filter), byEuler, patched(byEuler, filter), patched(plain, subcell)];
      const [alone, filtered, first, firstFiltered, limited] = await bestOf(15, specs.map((s) => nanoseconds(s)));
      const added = [5 * (filtered / alone - 1), firstFiltered / first - 1].map((share) => share.toFixed(2));
      rows.push([`${name(axes, ...size)}, ${form}`, ...added, `${Math.round(100 * (limited / alone - 1))}%`]);
    }
  }
  const header = ["added cost", "filter with `ck54`", "filter with `euler`", "`subcell`"];
  printTable(header, rows);
}

async function threadsAndSize() {
  const rows = [];
  for (const form of availableParallelism() > 1 ? forms : []) {
    const spec = gasFlow(2, 3, 256, 10, form);
    const [one, two] = await bestOf(5, [1, 2].map((threads) => seconds(spec, { threads })));
    rows.push([`speed-up on two threads: a million nodes, ${form}`, (one / two).toFixed(2)]);
  }
  for (const [few, many] of [[25, 79], [81, 256]]) {
    const [small, large] = await bestOf(5, [few, many].map((side) => seconds(gasFlow(2, 3, side, 10, "split"))));
    rows.push([`time for ten times the nodes: ${many}² elements over ${few}²`, (large / small).toFixed(1)]);
  }
  const bytes = await peakMemory(gasFlow(2, 3, 256, 2, "split"));
  rows.push(["bytes per node, output included: a million nodes", Math.round(bytes / 1024 ** 2)]);
  printTable(["Euler in the plane, p = 3, `ck54`", "measured"], rows);
}

for (const axes of [1, 2]) await againstTheBaseline(axes);
await costOfStabilisers();
await threadsAndSize();
