// Scalar problems that invite a wrong answer or a needless failure. The expected values are closed forms.
import assert from "node:assert/strict";
import { test } from "node:test";
import { run } from "../support/program.js";
import { assertBudgetCloses, assertClose, inflow, outflows, patched, scalarFlux } from "../support/specs.js";

const base = {
  equation: { type: "burgers" },
  domain: [-1, 1],
  boundary: outflows,
  space: { elements: 40, degree: 3, basis: "lobatto" },
  time: { end: 0.5, cfl: 0.3 },
};
const subcell = { limiter: { type: "subcell" } };

async function solve(...patches) {
  const result = await run(patches.reduce(patched, base));
  assert.equal(result.status, "succeeded", result.message);
  assertBudgetCloses(result.summary);
  return result;
}

function assertPlateau({ state }, [from, to], value, tolerance) {
  const inside = state.variables.u.filter((_, i) => state.x[i] >= from && state.x[i] <= to);
  assert.ok(inside.length > 0);
  for (const u of inside) assertClose(u, value, tolerance, `u between ${from} and ${to}`);
}

for (const basis of ["gauss", "lobatto", "legendre"]) {
  test(`an outflow through which waves enter keeps a constant: ${basis}`, async () => {
    for (const equation of [{ type: "advection", speed: -1 }, scalarFlux("u*(1 - u)"), scalarFlux("sin(3*u)")]) {
      const space = { basis, elements: 7, degree: 6 };
      const result = await solve({ equation, initial: "0.8 + 1e-12*sin(40*x)", space, time: { end: 60 } });
      assertPlateau(result, [-1, 1], 0.8, 1e-10);
      assert.match(result.warnings.join(), /waves enter/);
    }
  });

  test(`a shock leaves to the left: ${basis}`, async () => {
    const boundary = { right: { type: "dirichlet", value: -2 } };
    const result = await solve({ initial: "if(x < 0, 0, -2)", boundary, space: { basis }, time: { end: 3 } });
    assertPlateau(result, [-1, 1], -2, 1e-3);
  });
}

test("a jam at an outflow stays", async () => {
  const traffic = { equation: scalarFlux("u*(1 - u)"), initial: "if(x < 0.5, 0.2, 0.9)", boundary: inflow(0.2) };
  const result = await solve(traffic, subcell, { time: { end: 5 } });
  assertPlateau(result, [-1, -0.2], 0.2, 1e-3);
  assertPlateau(result, [0.3, 1], 0.9, 1e-2);
});

// For v^3 from 1 to -1, a shock down to -1/2 moves at 3/4, and a fan with v = -sqrt(x / 3t) follows it.
for (const [offset, scale] of [[0, 1], [100, 1], [-3, 0.01], [1e6, 1e3]]) {
  test(`subcells find the compound wave of a cubic flux around ${offset}`, async () => {
    const equation = scalarFlux(`${scale}*((u - (${offset}))/${scale})^3`);
    const initial = `${offset} + ${scale}*if(x < -0.5, 1, -1)`;
    const result = await solve({ equation, initial, space: { elements: 400 }, time: { end: 0.4 } }, subcell);
    assertPlateau(result, [-1, -0.23], offset + scale, 0.01 * scale);
    assertPlateau(result, [-0.18, -0.16], offset - scale * Math.sqrt(0.33 / 1.2), 0.04 * scale);
  });
}

test("a shock that an inflow brings into a flux that is not convex is right", async () => {
  const equation = scalarFlux("(u - 50)^2/((u - 50)^2 + 0.5*(51 - u)^2)");
  const flood = { equation, domain: [0, 1], initial: 50, boundary: inflow("50 + (t > 0.1)"), space: { elements: 400 } };
  const result = await solve(flood, subcell);
  const front = (0.4 * (1 + Math.sqrt(3))) / 2; // Welge's tangent touches at 1/sqrt(3)
  assertPlateau(result, [front - 0.015, front - 0.01], 50 + 1 / Math.sqrt(3), 0.03);
  assertPlateau(result, [front + 0.01, 1], 50, 0.01);
});

test("without enough finite volumes such a flux gets a warning", async () => {
  const cubic = { equation: scalarFlux("u^3"), initial: "if(x < 0, 1, -1)", time: { end: 0.01 } };
  for (const patch of [{}, { limiter: { type: "subcell", alpha_max: 0.05 } }, { ...subcell, space: { flux: "ec" } }]) {
    assert.match((await run([cubic, patch].reduce(patched, base))).warnings.join(), /not convex/);
  }
});

for (const flux of ["llf", "godunov"]) {
  test(`a flux that jumps in x passes what one side sends and the other takes: ${flux}`, async () => {
    const space = { flux, elements: 80 };
    const road = (text, initial) => solve({ equation: scalarFlux(text), initial, space }, subcell);
    const narrowing = [];
    for (const lanes of ["if(x < 0, 3, 1)", "if(x <= 0, 3, 1)", "(3 - 2*heaviside(x))", "(2 - sign(x))"]) {
      narrowing.push(await road(`${lanes}*u*(1 - u)`, 0.4));
    }
    for (const { state } of narrowing) assert.deepEqual(state.variables.u, narrowing[0].state.variables.u);
    assertPlateau(narrowing[0], [-0.3, -0.001], (1 + Math.sqrt(2 / 3)) / 2, 5e-3); // 3u(1 - u) = 1/4
    assertPlateau(await road("if(x < 0, 1, 3)*u*(1 - u)", 0.4), [0.001, 0.6], (1 - Math.sqrt(0.68)) / 2, 5e-3);
    assertPlateau(await road("if(x < 0, 2, 0.5)*u", 1), [0.001, 0.1], 4, 2e-2);
    assertPlateau(await road("if(x < 0, 0.25, 1)*u^2", -1), [-0.2, -0.001], -2, 2e-2);
  });
}

for (const stabilization of [
  { type: "filter" },
  { type: "filter", strength: "exact" },
  { type: "filter", scope: "global" },
  { type: "viscosity" },
  { type: "projection", fallback: "flatten" },
]) {
  test(`a uniform source leaves a small wave to ${JSON.stringify(stabilization)} as it is`, async () => {
    for (const method of ["euler", "ssprk22"]) {
      const time = { end: 1, cfl: null, steps: 1000, method };
      const wave = { equation: { type: "advection" }, boundary: null, initial: "1e-3*sin(pi*x)", stabilization, time };
      const [plain, lifted] = [await solve(wave), await solve(wave, { source: "5*cos(4*t)" })];
      const lift = lifted.summary.mass_final / 2;
      lifted.state.variables.u.forEach((u, i) => assertClose(u - lift, plain.state.variables.u[i], 1e-6));
    }
  });
}

for (const power of [1.5, 5 / 3, 2.5]) {
  test(`u^${power} flows onto a dry bed`, async () => {
    const bed = { equation: scalarFlux(`u^${power}`), initial: 0, boundary: inflow(1) };
    const bounds = { limiter: { type: "bounds", min: 0, max: 1 }, time: { cfl: 0.1 } };
    for (const patches of [
      [bounds],
      [bounds, { space: { basis: "gauss", flux: "godunov" } }],
      [bounds, { space: { basis: "legendre" } }],
      [{ space: { degree: 0 }, time: { method: "implicit_euler", cfl: 2 } }],
    ]) {
      const { summary, state } = await solve(bed, ...patches);
      assertClose(summary.mass_final, 0.5, 0.03, `the mass with ${JSON.stringify(patches)}`);
      assert.ok(Math.min(...state.variables.u) >= 0);
    }
  });
}

test("the default limit allows for what a source or an inflow brings, and still stops an instability", async () => {
  const flow = { equation: { type: "advection" }, initial: "1e-9*sin(pi*x)", time: { end: 6 } };
  assertPlateau(await solve(flow, { boundary: null, source: 1e12 }), [-1, 1], 6e12, 1);
  assertPlateau(await solve(flow, { boundary: inflow("1e15*min(1, t)") }), [-1, 1], 1e15, 1e6);
  const pulse = await run([flow, { boundary: inflow("1e9*(t > 1 and t < 1.01)") }].reduce(patched, base));
  assert.equal(pulse.status, "succeeded", pulse.message);
  assertPlateau(pulse, [-1, 1], 0, 1e3);
  const unstable = [flow, { boundary: inflow(1e9), time: { cfl: 3 } }].reduce(patched, base);
  assert.equal((await run(unstable)).status, "diverged");
});
