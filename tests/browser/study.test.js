// Error-controlled steps, steady states, probes and continuing, as the page shows them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertClose, smallJob } from "../support/specs.js";
import { eulerWave, planeWave } from "../support/systems.js";
import {
  chart, chartTitles, columnsOf, figuresOf, follow, legendOf, parsed, press, see, seeHeading, withPage,
} from "./support.js";

const byTolerance = { steps: null, method: null, tolerance: 1e-6 };

test("a run with a tolerance shows its steps, and its plan", () => withPage(async ({ page, visit, server }) => {
  const { summary, provenance } = await server.finish(eulerWave({ time: byTolerance, output: { samples: "all" } }));
  await visit("runs/1");
  const [, steps] = await columnsOf(await chart(page, "Step size"));
  assert.equal(steps.length, summary.steps);
  assertClose(steps.reduce((a, b) => a + b), 0.25, 1e-12, "the sum of the steps");
  assert.equal(parsed((await figuresOf(page))["Rejected steps"]), summary.rejected_steps);
  await see(page, `Plan: ${provenance.plan}`);

  await server.finish(eulerWave());
  await visit("runs/2");
  await seeHeading(page, "Run 2");
  assert.ok(!(await chartTitles(page)).includes("Step size") && !("Rejected steps" in (await figuresOf(page))));
}));

test("tolerances are compared by their steps and errors", () => withPage(async ({ page, visit, server }) => {
  const base = smallJob({ initial: "sin(pi*x)", space: { degree: 9 }, time: { ...byTolerance, method: "bs3" } });
  const { jobs } = await server.sweep({ base, vary: { "time.tolerance": [1e-7, 1e-9] } });
  await visit("compare?runs=1,2");
  assert.deepEqual(await legendOf(await chart(page, "Step size")), ["tolerance 1e-7", "tolerance 1e-9"]);
  assert.deepEqual(await columnsOf(await chart(page, "Convergence")),
    [[1e-9, 1e-7], jobs.map(({ summary }) => summary.errors.u.l2).reverse()]);
  await page.getByRole("columnheader", { name: "Rejected" }).waitFor();
}));

test("the figures say whether a run became steady", () => withPage(async ({ page, visit, server }) => {
  // u = exp(−t), whose rate falls to 0.01 at t = ln 100.
  const decay = (end) => smallJob({ initial: "1", source: "-u",
    time: { end, steps: null, dt: 0.01, method: "rk4", steady: 0.01 } });
  for (const end of [10, 1]) await server.finish(decay(end));
  await visit("runs/1");
  assertClose(parsed((await figuresOf(page))["Steady state"].split(" = ")[1]), Math.log(100), 0.03);
  await visit("runs/2");
  await see(page.locator(".figures"), "Not reached");
}));

test("probes are charted by their positions", () => withPage(async ({ page, visit, server }) => {
  await server.finish(eulerWave({ output: { probes: [0.3, 1.6] } }));
  await server.finish(eulerWave({ output: { probes: [0.3, 1.6] }, space: { degree: 4 } }));
  await server.finish(planeWave({ output: { probes: [[0.5, 0.25]] } }));
  const assertDensities = async (positions) => {
    const [t, ...curves] = await columnsOf(await chart(page, "Probes"));
    assert.equal(curves.length, positions.length);
    curves.forEach((curve, probe) =>
      curve.forEach((rho, i) => assertClose(rho, 2 + Math.sin(Math.PI * (positions[probe] - t[i])), 5e-3)));
  };
  await visit("runs/1");
  const probes = await chart(page, "Probes");
  assert.deepEqual(await legendOf(probes), ["x = 0.3", "x = 1.6"]);
  await assertDensities([0.3, 1.6]);
  await press(probes, "p");
  assertClose((await columnsOf(await chart(page, "Probes")))[1].at(-1), 1, 1e-9, "the pressure");

  await visit("compare?runs=1,2");
  await seeHeading(page, "Comparing 2 runs");
  await press(await chart(page, "Probes"), "x = 1.6");
  await assertDensities([1.6, 1.6]);

  await visit("runs/3");
  await seeHeading(page, "Run 3");
  assert.deepEqual(await legendOf(await chart(page, "Probes")), ["x = 0.5, y = 0.25"]);
}));

test("Continue starts a run where another ended", () => withPage(async ({ page, visit, server }) => {
  const first = await server.finish(eulerWave({ output: { snapshots: 3 } }));
  await visit("runs/1");
  await follow(page, "Continue");
  await see(page, "of memory");
  await press(page, "Run");
  await see(page, "continues run 1");
  await page.locator(".heading .succeeded").waitFor();
  await page.reload();
  const [t, entropy] = await columnsOf(await chart(page, "Entropy"));
  assert.deepEqual([t[0], t.at(-1) > 0.25], [0.25, true]);
  assertClose(entropy[0], first.summary.entropy_final, 1e-13, "the entropy at the start");
}));
