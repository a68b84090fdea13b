// Steps that `cfl` chooses follow sources, boundary values and a flux in t. The expected values are closed forms.
import assert from "node:assert/strict";
import { test } from "node:test";
import { run } from "../support/program.js";
import { assertClose, inflow, patched, scalarFlux } from "../support/specs.js";

const slowFlow = {
  equation: { type: "advection", speed: 1e-3 },
  domain: [0, 1],
  initial: 0,
  space: { elements: 8, degree: 3 },
  time: { end: 2, cfl: 0.4 },
};
const atRest = { equation: { type: "burgers", speed: null }, domain: [0, 4], space: { elements: 200, degree: 0 } };
const godunov = { space: { flux: "godunov" } };
const implicit = { time: { method: "gauss4" } };
const pulse = "exp(-((t - 0.731)/0.002)^2)";
const pulseArea = 0.002 * Math.sqrt(Math.PI);

/** [what happens, the patches of the slow flow, its final mass, the tolerated share of that] */
const masses = [
  ["a short smooth pulse", [{ source: pulse }], pulseArea, 2e-3],
  ["that pulse under an implicit method", [{ source: pulse }, implicit], pulseArea, 2e-3],
  ["that pulse under explicit Euler", [{ source: pulse, time: { method: "euler" } }], pulseArea, 1e-2],
  ["that pulse on a large solution", [{ source: `1e3*${pulse}`, initial: 10 }], 10 + 1e3 * pulseArea, 1e-3],
  ["a pulse of a millionth of the run", [{ source: "1e6*(abs(t - 1.234) < 1e-6)" }], 2, 1e-4],
  ["a pulse made of two steps", [{ source: "heaviside(t - 0.41) - heaviside(t - 0.42)" }], 0.01, 1e-6],
  ["a triangular pulse", [{ source: "max(0, 1 - abs(t - 1.3)/0.01)" }], 0.01, 1e-6],
  ["a train of pulses", [{ source: "mod(t, 0.25) < 0.01" }], 0.08, 1e-6],
  ["a sine that vanishes at round times", [{ source: "sin(64*pi*t)^2" }], 1, 1e-3],
  ["a pulse in a part of the domain", [{ source: `(x > 0.5)*${pulse}` }], pulseArea / 2, 2e-3],
  ["a source that grows in time", [{ source: "exp(5*t)" }], (Math.exp(10) - 1) / 5, 2e-3],
  ["growth", [{ source: "3*u", initial: 1 }], Math.exp(6), 1e-2],
  ["a second-order reaction", [{ source: "-u^2", initial: 10 }], 10 / 21, 2e-3],
  ["logistic growth from a trace", [{ source: "8*u*(1 - u)", initial: 1e-6 }], 1 / (1 + 999999 * Math.exp(-16)), 1e-2],
  ["stiff relaxation", [{ source: "1000*(1 - u)" }], 1, 2e-3],
  ["a decay that starts later", [{ source: "-3*u*(t > 1.5)", initial: 1 }], Math.exp(-1.5), 2e-3],
  ["a rate that is 0 at the start", [{ source: "-2*t*u", initial: 1 }], Math.exp(-4), 1e-2],
  ["a pulse that flows in", [{ boundary: inflow(pulse) }], 1e-3 * pulseArea, 2e-3],
  ["an inflow into a fluid at rest", [atRest, godunov, { boundary: inflow("2*(abs(t - 1) < 0.01)") }], 0.04, 1e-3],
  ["a smooth one", [atRest, godunov, { boundary: inflow(pulse) }], pulseArea / Math.sqrt(8), 5e-3],
  [
    "a gate in the flux that opens for a moment",
    [{ equation: scalarFlux("u*(abs(t - 0.7) < 0.05)"), boundary: inflow(1), space: { degree: 0, elements: 50 } }],
    0.1,
    1e-6,
  ],
];

for (const [what, patches, mass, tolerance] of masses) {
  test(`cfl follows ${what}`, async () => {
    const { status, message, summary } = await run(patches.reduce(patched, slowFlow));
    assert.equal(status, "succeeded", message);
    assertClose(summary.mass_final, mass, tolerance * mass, "the mass");
    assert.ok(summary.steps < 20000, `${summary.steps} steps`);
  });
}

test("cfl follows a pulse in the plane, and in a system", async () => {
  const plane = { domain: [[0, 1], [0, 2]], equation: { speed: [0, 1e-3] }, source: `(y > 1)*${pulse}` };
  assertClose((await run(patched(slowFlow, plane))).summary.mass_final, pulseArea, 2e-3 * pulseArea);
  const equation = { type: "shallow_water", speed: null, gravity: 1e-6 };
  const rain = { equation, initial: { h: 1, v: 0 }, source: { h: `100*${pulse}` } };
  const { history } = await run(patched(slowFlow, rain));
  assertClose(history.total_h.at(-1), 1 + 100 * pulseArea, 0.2 * pulseArea);
});

const wave = { equation: { speed: 1 }, initial: "sin(2*pi*x)", time: { end: 1 } };

for (const [what, patch] of [
  ["a mild source", { source: "-u/2" }],
  ["a source that travels with the wave", { source: "cos(2*pi*(x - t))" }],
  ["the wave's own inflow", { boundary: inflow("sin(-2*pi*t)") }],
  ["a rising inflow", { boundary: inflow("t") }],
  ["a slow source on a short run", { source: "sin(t)", time: { end: 0.05 } }],
  ["a slow inflow on a short run", { boundary: inflow("sin(t)"), time: { end: 0.05 } }],
  ["a slow flux on a short run", { equation: scalarFlux("(1 + t/1000)*u"), time: { end: 0.049 } }],
  ["a slow inflow from rest", { initial: 0, boundary: inflow("t"), time: { end: 0.2 } }],
  ["a slow source from rest", { initial: 0, source: "t", time: { end: 0.2 } }],
]) {
  for (const method of ["euler", "ssprk22", "ssprk33", "rk4"]) {
    test(`${what} leaves the steps of ${method} to the waves`, async () => {
      const cfl = method === "euler" ? 0.02 : 0.4;
      const spec = [wave, patch, { time: { method, cfl } }].reduce(patched, slowFlow);
      assert.equal((await run(spec)).summary.steps, Math.ceil((spec.time.end * 32) / cfl - 1e-9));
    });
  }
}
