// Ways to time the program and the references beside it, and to print the figures.
import { execFileSync, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fluxlab, program, root, run, temporaryFolder } from "../support/program.js";
import { smallJob } from "../support/specs.js";

const best = (await run(smallJob())).provenance.isa;
/** The instruction sets that are timed, the best first. */
export const isas = best === "avx512" ? [best, "avx2"] : [best];

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function printTable(header, rows) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  console.log([line(header), `|${"---|".repeat(header.length)}`, ...rows.map(line), ""].join("\n"));
}

/** Compiles a C file of this folder for this processor. Returns a function that runs it and parses its output. */
export function reference(file, flags) {
  const binary = join(temporaryFolder(), "reference");
  const [compiler, ...own] = (process.env.CC || "cc").split(/\s+/);
  execFileSync(compiler, [...own, "-march=native", ...flags, join(root, "tests/bench", file), "-lm", "-o", binary]);
  return (...args) => JSON.parse(execFileSync(binary, args.map(String)));
}

/** A run's summary, without the cost of writing out its state. */
export async function summaryOf(spec, { threads = 1, isa, without } = {}) {
  const sweep = { base: spec, cases: [{ name: "only" }] };
  const env = { ...(isa && { FLUXLAB_ISA: isa }), ...(without && { FLUXLAB_WITHOUT: without }) };
  const flags = ["--format", "csv", "--threads", String(threads)];
  const { code, stdout, stderr } = await fluxlab(["run", "-", ...flags], { input: sweep, env });
  if (code !== 0) throw new Error(`exit ${code}: ${stderr}`);
  const [names, values] = stdout.split(/\r?\n/).map((line) => line.split(","));
  return Object.fromEntries(names.map((name, i) => [name, Number(values[i])]));
}

/** A measurement of the time loop. */
export const seconds = (spec, options) => async () => (await summaryOf(spec, options)).solve_seconds;

/** The same, per node and right-hand side. */
export const nanoseconds = (spec) => async () => {
  const summary = await summaryOf(spec);
  return (1e9 * summary.solve_seconds) / (summary.dof * summary.rhs_evaluations);
};

/** Takes the measurements in turn, so that noise meets them alike, and keeps the least of each. */
export async function bestOf(rounds, measurements) {
  const least = measurements.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [i, measure] of measurements.entries()) least[i] = Math.min(least[i], await measure());
  }
  return least;
}

/** The most resident memory of `fluxlab run`, in bytes, read from Linux while the result is being written. */
export function peakMemory(spec) {
  const child = spawn(program, ["run", "-", "--threads", "1"], { stdio: ["pipe", "pipe", "ignore"] });
  let peak = NaN;
  child.stdin.end(JSON.stringify(spec));
  child.stdout.on("data", () => {
    if (child.exitCode !== null) return;
    const found = /VmHWM:\s*(\d+) kB/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"));
    if (found) peak = 1024 * Number(found[1]);
  });
  return new Promise((done, fail) => {
    child.on("close", (code) => (code === 0 ? done(peak) : fail(new Error(`exit ${code}`))));
  });
}
