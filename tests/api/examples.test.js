// Runs every shipped example through the server, and holds it to what its notes say.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { jsonFiles } from "../support/program.js";
import { startServer } from "../support/server.js";
import { assertBudgetCloses, assertClose } from "../support/specs.js";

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

const claims = {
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
    const outcome = await (listed.kind === "sweep" ? server.sweep(spec) : server.finish(spec));
    for (const job of outcome.jobs ?? [outcome]) {
      assert.equal(job.status, id === "figure-4b" && job.name === "Explicit Euler" ? "diverged" : "succeeded");
      assertBudgetCloses(job.summary);
    }
    claims[id]?.(outcome);
  });
}
