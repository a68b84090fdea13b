// Runs every shipped example through the server, and holds it to what its notes say.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { jsonFiles } from "../support/program.js";
import { startServer } from "../support/server.js";
import { assertBudgetCloses, assertClose, patched } from "../support/specs.js";

let server;
before(async () => (server = await startServer(null)));
after(() => server.stop());

const change = ({ summary }) => summary.energy_final - summary.energy_initial;
const level = (job, tolerance) => assertClose(change(job), 0, tolerance, `the change of energy of ${job.name}`);

function beforeTheShock({ jobs: [euler, adaptive, fixed] }) {
  assert.ok(change(euler) > 1e-4);
  level(adaptive, change(euler) / 100);
  assertClose(change(fixed) / change(euler), 0.5, 0.1);
}

function pastTheShock({ jobs }) {
  for (const { summary } of jobs) {
    assertClose(summary.energy_final, 0.06, 0.005);
    assert.ok(-summary.budget_space > 5 * summary.budget_time);
  }
}

function justBelowImplicit(twice, implicit, share) {
  const ratio = twice.summary.energy_final / implicit.summary.energy_final;
  assert.ok(ratio < 1 && ratio > 1 - share, `the ratio is ${ratio}`);
}

const entropyGain = ({ summary }) => summary.entropy_final - summary.entropy_initial;
const stateOf = (job) => server.get(`/jobs/${job.id}/state`);
const valuesBetween = ({ x, variables }, name, from, to) => variables[name].filter((_, i) => x[i] > from && x[i] < to);

function assertAllClose(values, expected, tolerance) {
  assert.ok(values.length > 0);
  values.forEach((value) => assertClose(value, expected, tolerance));
}

function conserves({ summary }, ...names) {
  for (const name of names) assertClose(summary[`total_${name}_final`] / summary[`total_${name}_initial`], 1, 1e-11);
}

/** The flow is its own mirror image in the diagonal. */
async function symmetric(job, name) {
  const { variables } = await server.get(`/jobs/${job.id}/state?grid=7x7`);
  variables[name].forEach((value, i) => assertClose(value, variables[name][7 * (i % 7) + Math.floor(i / 7)], 1e-6));
}

/** The large examples run on coarser meshes here. */
const coarse = { space: { elements: 12 } };
const shortened = {
  "woodward-colella": { space: { elements: 60 } },
  "kelvin-helmholtz": coarse,
  "isentropic-vortex": { base: { time: { end: 0.5 } }, vary: { "space.degree": [2], "space.elements": [16, 32] } },
  "four-quadrants": { space: { elements: 10 } },
  "sedov-blast": { parameters: { r0: 0.25 }, ...coarse },
  "circular-dam-break": coarse,
  "solid-body-rotation": coarse,
};

const claims = {
  sod: ({ summary }) => assertClose(summary.errors.rho.l1, 0, 0.004),
  "dam-break": ({ summary }) => assertClose(summary.errors.h.l1, 0, 0.005),
  "shu-osher": async (job) => {
    const ripples = valuesBetween(await stateOf(job), "rho", 1, 2.2);
    assert.ok(Math.max(...ripples) - Math.min(...ripples) > 1);
  },
  "woodward-colella": (job) => conserves(job, "rho", "rho_e"),
  "euler-convergence": ({ convergence }) => {
    assert.equal(convergence.length, 4);
    for (const { fixed, orders } of convergence) {
      assertAllClose(Object.values(orders).map(({ l2 }) => l2.at(-1)), fixed["space.degree"] + 1, 0.15);
    }
  },
  "blast-wave-filter": ({ jobs: [euler, adaptive, exact] }) => {
    assertClose(entropyGain(euler), 0.02, 0.002);
    assertClose(entropyGain(adaptive), 0, entropyGain(euler) / 1000);
    assertClose(entropyGain(exact), 0, 1e-10);
  },
  "lake-at-rest": async (job) => {
    const { variables } = await stateOf(job);
    assertAllClose(variables.level, 1, 1e-12);
    assertAllClose(variables.v, 0, 1e-12);
  },
  "flow-over-a-bump": async (job) => {
    assert.equal(job.summary.steady, true);
    // On the crest, Bernoulli's law h + 4.42^2 / (2 g h^2) + 0.2 = 2 + 2.21^2 / (2 g) gives h = 1.7073.
    assertAllClose(valuesBetween(await stateOf(job), "h", 9.99, 10.01), 1.7073, 1e-3);
  },
  "tide-gauges": async ({ id }) => {
    const history = await server.get(`/jobs/${id}/history`);
    // By Green's law, the height grows like the depth to the power -1/4.
    const height = (x) => 0.05 * (10 / (6 - 4 * Math.tanh((x - 55) / 12))) ** 0.25;
    [30, 55, 80].forEach((x, i) => assertClose(Math.max(...history[`probe${i}_level`]), height(x), 0.003));
  },
  "error-control": ({ jobs: [loose, ...tight] }) => {
    assert.ok(loose.summary.rejected_steps < 0.05 * loose.summary.steps);
    const errors = tight.map(({ summary }) => summary.errors.u.l2);
    assertAllClose(errors.slice(1).map((error, i) => errors[i] / error), 10, 2);
  },
  acoustics: async (job) => {
    const { x, variables } = await stateOf(job);
    variables.p.forEach((p, i) => assertClose(p, Math.exp(-100 * (x[i] - 0.2) ** 2), 1e-3));
  },
  "isothermal-gas": ({ summary }) => assert.ok(summary.budget_source < -0.01 && summary.budget_space < -1e-3),
  "brio-wu": (job) => conserves(job, "rho", "E"),
  "kelvin-helmholtz": (job) => conserves(job, "rho", "rho_e"),
  "isentropic-vortex": ({ convergence }) => assertClose(convergence[0].orders.rho.l2.at(-1), 3, 0.5),
  "four-quadrants": (job) => symmetric(job, "rho"),
  "sedov-blast": (job) => symmetric(job, "rho"),
  "circular-dam-break": (job) => conserves(job, "h"),
  "solid-body-rotation": async (job) => assertAllClose((await stateOf(job)).variables.u, 0.5, 0.5 + 1e-15),
  "adaptive-filter": ({ summary }) => assertClose(-summary.budget_stabilization / summary.budget_time, 1, 1e-4),
  "figure-2a": ({ jobs: [euler, filter, projection] }) => {
    assert.ok(change(euler) > 4e-3);
    level(filter, 1e-7);
    level(projection, 1e-7);
  },
  "figure-2b": ({ jobs: [euler, filter, , flattened] }) => {
    assert.ok(euler.summary.errors.u.l2 > 1.5 * filter.summary.errors.u.l2);
    assertClose(flattened.summary.energy_final, 2 * 0.25 ** 2, 1e-3);
  },
  "figure-3a": beforeTheShock,
  "figure-3b": beforeTheShock,
  "figure-3c": pastTheShock,
  "figure-3d": pastTheShock,
  "figure-4a": ({ jobs: [euler, implicit, once, twice] }) => {
    assert.ok(change(euler) > 0 && change(once) < 0 && change(once) > change(implicit));
    justBelowImplicit(twice, implicit, 0.002);
  },
  "figure-4b": ({ jobs: [euler, implicit, , twice] }) => {
    assert.equal(euler.status, "diverged");
    justBelowImplicit(twice, implicit, 0.03);
  },
  convergence: ({ convergence }) => {
    assert.equal(convergence.length, 4);
    for (const { fixed, orders } of convergence) assertClose(orders.u.l2.at(-1), fixed["space.degree"] + 1, 0.1);
  },
  "exact-filter": ({ jobs: [estimate, exact] }) => {
    assert.ok(change(estimate) > 1e-10);
    level(exact, 1e-13);
  },
  "energy-conserving": ({ jobs: [plain, ...conserving] }) => {
    assert.ok(change(plain) > 1e-6);
    conserving.forEach((job) => level(job, 1e-13));
  },
};

for (const [id, spec] of jsonFiles("schema/examples")) {
  test(`the example ${id} is served, and shows what it says`, async () => {
    const listed = (await server.get("/examples")).examples.find((example) => example.id === id);
    assert.deepEqual(listed.spec, spec);
    assert.deepEqual(await server.get(`/examples/${id}`), spec);
    assert.equal(listed.description.match(/\.( |$)/g).length, 2, "two sentences");
    const submitted = patched(spec, shortened[id] ?? {});
    if (shortened[id]) await server.expect(200, "POST", "/validate", spec);
    const outcome = await (listed.kind === "sweep" ? server.sweep(submitted) : server.finish(submitted));
    for (const job of outcome.jobs ?? [outcome]) {
      assert.equal(job.status, id === "figure-4b" && job.name === "Explicit Euler" ? "diverged" : "succeeded");
      assertBudgetCloses(job.summary);
    }
    await claims[id]?.(outcome);
  });
}
