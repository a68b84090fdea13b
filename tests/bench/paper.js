// The paper's two equations beside their baseline, beside themselves, and beside this core's limits.
import { availableParallelism, cpus } from "node:os";
import { patched } from "../support/specs.js";
import { figure3, filter, job, paperAdvection, paperBurgers } from "./jobs.js";
import { bestOf, geometricMean, isas, peakMemory, printTable, reference, seconds, summaryOf } from "./measure.js";

const lanes = { portable: 2, avx2: 4, avx512: 8 };
const [isa] = isas;
const advection = job("advection", 7, 4096, 1000, 1e-4);
const burgers = job("burgers", 7, 4096, 1000, 1e-4);
const hugeAdvection = job("advection", 7, 131072, 40, 1e-7);

const number = (value) => value.toLocaleString("en-US");
const unknowns = ({ space }) => space.elements * (space.degree + 1);
const name = ({ equation, space }) => `${equation.type}, p = ${space.degree}, ${number(space.elements)} elements`;
const fullName = (spec) => name(spec) + (spec.stabilization ? ", filter" : "");
const nanoseconds = (time, spec) => (1e9 * time) / (unknowns(spec) * spec.time.steps);

const baselines = [];

async function speedUps(spec, type, caps) {
  const { degree } = spec.space;
  const baseline = (baselines[degree] ??= reference("baseline.c", ["-O3", `-DDEGREE=${degree}`]));
  const plain = () => baseline(spec.equation.type, type, spec.space.elements, spec.time.steps, spec.time.end);
  const ours = patched(spec, { stabilization: { type } });
  const gap = (await summaryOf(ours)).energy_final - plain().energy_final;
  if (!(Math.abs(gap) < 1e-9)) throw new Error(`${name(spec)}: the final energy differs from the baseline's`);
  const [theirs, ...times] = await bestOf(spec.space.elements < 100 ? 9 : 4, [
    () => plain().solve_seconds,
    ...caps.map((cap) => seconds(ours, { isa: cap })),
  ]);
  const cells = [name(spec), type, ...[theirs, times[0]].map((time) => nanoseconds(time, spec).toFixed(2))];
  return { cells, ratios: times.map((time) => theirs / time) };
}

async function againstTheBaseline() {
  const rows = [];
  const lowDegree = job("advection", 3, 4096, 2000, 1e-3);
  for (const spec of [paperAdvection, paperBurgers, lowDegree, advection, burgers, hugeAdvection]) {
    for (const type of ["none", "filter"]) rows.push(await speedUps(spec, type, isas));
  }
  const mean = (i) => geometricMean(rows.map(({ ratios }) => ratios[i]));
  rows.push({ cells: ["**geometric mean**", "", "", ""], ratios: isas.map((_, i) => mean(i)) });
  printTable(
    ["explicit Euler", "stabiliser", "baseline, ns", "Fluxlab, ns", ...isas.map((cap) => `speed-up, ${cap}`)],
    rows.map(({ cells, ratios }) => [...cells, ...ratios.map((ratio) => ratio.toFixed(1))]),
  );
}

async function otherSizes() {
  const degrees = [0, 1, 2, 4, 5, 9, 11, 16, 23, 31];
  const rows = [];
  for (const type of ["advection", "burgers"]) {
    for (const [elements, stabilizer] of [[1001, "none"], [1001, "filter"], [37, "none"], [10, "none"]]) {
      const ratios = [];
      for (const degree of degrees) {
        const steps = Math.round(1e6 / (elements * (degree + 1)));
        const spec = job(type, degree, elements, steps, Math.min(0.05, steps / (500 * elements * (degree + 1) ** 2)));
        ratios.push((await speedUps(spec, stabilizer, [isa])).ratios[0].toFixed(1));
      }
      rows.push([`${type}, ${number(elements)} elements`, stabilizer, ...ratios]);
    }
  }
  printTable([`speed-up, ${isa}`, "stabiliser", ...degrees.map((degree) => `p = ${degree}`)], rows);
}

async function cliffs() {
  const specs = [paperAdvection, paperBurgers, advection, burgers];
  const filtered = (patch) => patched(filter, patch);
  const jump = { initial: "abs(x - 0.5) <= 0.25" };
  const comparisons = [
    ["`ssprk33` over Euler", { time: { method: "ssprk33" } }, {}, 3],
    ["`rk4` over Euler", { time: { method: "rk4" } }, {}, 4],
    ["viscosity over the filter", { stabilization: { type: "viscosity" } }, filter],
    ["projection over the filter", { stabilization: { type: "projection" } }, filter],
    ["Lobatto over Gauss, filtered", filtered({ space: { basis: "lobatto" } }), filter],
    ["filter order 2 over 1", filtered({ stabilization: { order: 2 } }), filter],
    ["filter order 3 over 1", filtered({ stabilization: { order: 3 } }), filter],
    ["jump over smooth data", jump, {}],
    ["the same, filtered", filtered(jump), filter],
  ];
  const rows = [];
  for (const [label, variant, base, stages = 1] of comparisons) {
    const ratios = [];
    for (const spec of specs) {
      const [varied, plain] = await bestOf(11, [variant, base].map((patch) => seconds(patched(spec, patch))));
      ratios.push((varied / stages / plain).toFixed(2));
    }
    rows.push([label, ...ratios]);
  }
  printTable(["cost per right-hand side", ...specs.map(name)], rows);
}

async function costOfSamples() {
  const runs = [
    ["2a, Euler", paperAdvection],
    ["2a, filter", patched(paperAdvection, filter)],
    ["3b, Euler", figure3(0.31)],
    ["3b, filter", patched(figure3(0.31), filter)],
    ["3d, filter", patched(figure3(3), filter)],
    ["4b, filter", patched(patched(paperAdvection, filter), { initial: "abs(x) <= 0.25", time: { steps: 1000 } })],
  ];
  const rows = [];
  for (const [label, spec] of runs) {
    const [many, one] = await bestOf(15, [seconds(patched(spec, { output: null })), seconds(spec)]);
    rows.push([`1,000 samples over 1: figure ${label}`, (many / one).toFixed(2)]);
  }
  return rows;
}

async function twoThreads() {
  const large = (type, steps) => job(type, 7, 131072, steps, 1e-7);
  const rows = [];
  for (const spec of [large("advection", 2500), patched(large("advection", 1000), filter), large("burgers", 1000)]) {
    const [one, two] = await bestOf(4, [1, 2].map((threads) => seconds(spec, { threads })));
    rows.push([`speed-up on two threads: ${fullName(spec)}`, (one / two).toFixed(2)]);
  }
  return rows;
}

/** Each path on runs that it exists for, against the plan that is left without it. */
async function fastPaths() {
  const by = (method, spec) => patched(spec, { time: { method } });
  const paths = {
    modal: [advection, patched(burgers, filter)],
    even_odd: [3, 7, 15].map((degree) => job("burgers", degree, 1024, 2000, 1e-4)),
    stability_polynomial: [by("ssprk33", advection), by("rk4", hugeAdvection)],
    fused_steps: [paperAdvection, paperBurgers],
    time_tiling: [job("advection", 7, 1048576, 40, 1e-8), by("ssprk33", job("burgers", 7, 1048576, 12, 1e-8))],
  };
  const rows = [];
  for (const [without, specs] of Object.entries(paths)) {
    for (const spec of specs) {
      const [taken, left] = await bestOf(11, [seconds(spec), seconds(spec, { without })]);
      rows.push([`\`${without}\``, `${fullName(spec)}, \`${spec.time.method}\``, (left / taken).toFixed(1)]);
    }
  }
  printTable(["fast path", "run", "gain"], rows);
}

async function scaling() {
  const rows = [];
  for (const [method, few, steps, many] of [["euler", 400, 4000, 50000], ["implicit_euler", 100, 100, 10000]]) {
    const sized = (elements, count) => patched(job("advection", 7, elements, count, 1e-7), { time: { method } });
    const [small, large] = await bestOf(7, [few, 10 * few].map((elements) => seconds(sized(elements, steps))));
    rows.push([`time, \`${method}\`: ${number(10 * few)} elements over ${few}`, (large / small).toFixed(1)]);
    const [less, more] = [await peakMemory(sized(many, 2)), await peakMemory(sized(10 * many, 2))];
    const label = `memory, \`${method}\`: ${number(10 * many)} elements over ${number(many)}`;
    rows.push([label, (more / less).toFixed(1)]);
  }
  for (const [degree, type] of [[7, "none"], [0, "filter"]]) {
    const spec = patched(job("advection", degree, 4e6 / (degree + 1), 2, 1e-9), { stabilization: { type } });
    const label = `bytes per unknown, output included: 4 million, p = ${degree}, stabiliser ${type}`;
    rows.push([label, ((await peakMemory(spec)) / unknowns(spec)).toFixed(1)]);
  }
  return rows;
}

/** Floating-point operations per element and Euler step, counted from the kernels; a multiply-add is two. */
function operations({ equation, space, stabilization }) {
  const modes = space.degree + 1;
  const stage = equation.type === "advection" ? 9 * modes + 5 : 2 * modes * modes + 15 * modes + 30;
  return stage + (stabilization ? 10 * modes + 4 : 0);
}

function share(got, most) {
  return `${Math.round(got / 1e9)} of ${Math.round(most / 1e9)}: ${Math.round((100 * got) / most)}%`;
}

async function shareOfPeak() {
  const peak = reference("peak.c", ["-O2", "-ffp-contract=fast", `-DLANES=${lanes[isa]}`]);
  const inMemory = job("advection", 7, 4194304, 33, 1e-9);
  const rows = [];
  const highDegrees = [job("burgers", 15, 2048, 500, 1e-5), job("burgers", 31, 1024, 500, 1e-5)];
  for (const spec of [advection, patched(advection, filter), burgers, ...highDegrees, inMemory]) {
    const best = peak(8 * unknowns(spec));
    const [time] = await bestOf(spec === inMemory ? 2 : 7, [seconds(spec)]);
    const flops = (operations(spec) * spec.space.elements * spec.time.steps) / time;
    const bytes = (16 * unknowns(spec) * spec.time.steps) / time;
    rows.push([fullName(spec), share(flops, best.flops), share(bytes, best.bytes)]);
  }
  printTable(["explicit Euler", "GFLOP/s, of the FMA peak", "GB/s, of a bare update of an array as large"], rows);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, ${isa}\n`);
await againstTheBaseline();
await otherSizes();
await cliffs();
await fastPaths();
const threads = availableParallelism() > 1 ? await twoThreads() : [];
const others = [...(await costOfSamples()), ...threads, ...(await scaling())];
printTable(["samples, threads and size", "measured"], others);
await shareOfPeak();
