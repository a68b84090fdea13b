// Different ways to write one job give one result, and a filled-in spec has every default.
import assert from "node:assert/strict";
import { test } from "node:test";
import { run } from "../support/program.js";
import { assertClose, patched, reproducible, smallJob } from "../support/specs.js";
import { eulerWave, isothermalGas, lake, planeWave, sodTube } from "../support/systems.js";

async function assertSameResult(spec, other) {
  const [found, expected] = await Promise.all([run(spec), run(other)]);
  assert.deepEqual([found.status, expected.status], ["succeeded", "succeeded"]);
  const [values, wanted] = [found, expected].map(({ state }) => Object.values(state.variables).flat());
  assert.equal(values.length, wanted.length);
  wanted.forEach((value, i) => assertClose(values[i], value, 1e-12, `value ${i}`));
}

const replaced = (spec, parts) => ({ ...spec, ...parts });
const ends = (side) => ({ boundary: { left: side, right: side } });
const dirichlet = (value) => ends({ type: "dirichlet", value });
const wave = "2 + sin(pi*x)";
const gas = eulerWave({ initial: { v: 0.5 }, exact: null });
const moving = "sin(3*(x - t))";
const slanted = { domain: [[-1, 1], [0, 1]], initial: "sin(pi*x + 2*pi*y)" };
const renamed = (spec) => JSON.parse(JSON.stringify(spec).replace(/\bv(?=\b|_)/g, "u").replace(/\bm(?=\b|_)/g, "job"));

const pairs = {
  "a state by its conserved variables": [
    gas,
    replaced(gas, { initial: { rho: wave, rho_v: `(${wave})/2`, rho_e: `2.5 + (${wave})/8` } }),
  ],
  "a state by a mix of the two sets": [gas, replaced(gas, { initial: { rho: wave, rho_v: `(${wave})/2`, p: 1 } })],
  "water by its depth": [lake(), replaced(lake(), { initial: { h: "1 - bottom", h_v: 0 } })],
  "a table of a system, with a jump": [
    sodTube(),
    replaced(sodTube(), {
      initial: { x: [0, 0.5, 0.5, 1], rho: [1, 1, 0.125, 0.125], v: [0, 0, 0, 0], p: [1, 1, 0.1, 0.1] },
    }),
  ],
  "a bottom as a table": [
    lake({ equation: { bottom: "if(x < 0.5, x, 0.25)" } }),
    lake({ equation: { bottom: { x: [0, 0.5, 0.5, 1], bottom: [0, 0.5, 0.25, 0.25] } } }),
  ],
  "a bottom of 0 on Gauss nodes": [
    lake({ equation: { bottom: null }, initial: { v: "sin(2*pi*x)" }, space: { basis: "gauss" } }),
    lake({ equation: { bottom: "1 - 1" }, initial: { v: "sin(2*pi*x)" }, space: { basis: "gauss" } }),
  ],
  "definitions in numbers, the bottom and a source": [
    lake({ equation: { gravity: 4 }, source: { h_v: "sqrt(4*h)*(h + 0.5*sin(pi*x)^2)" } }),
    lake({
      definitions: { L: "1", g: "4*L", hill: "0.5*sin(pi*x/L)^2", c: "sqrt(gravity*h)", push: "c*level" },
      equation: { gravity: "g", bottom: "hill" },
      domain: [0, "L"],
      source: { h_v: "push" },
    }),
  ],
  "a source by further variables": [
    patched(gas, { source: { rho_e: "-(gamma - 1)*(rho_e - rho_v^2/rho/2)*rho_v/rho" } }),
    patched(gas, { source: { rho: 0, rho_e: "-p*v" } }),
  ],
  "parameters that hide the new names": [
    smallJob({ initial: "2*x + 3", source: "4*5", exact: "6" }),
    smallJob({
      parameters: { y: 2, p: 3, logmean: 4, bottom: 5, riemann: 6 },
      initial: "y*x + p",
      source: "logmean*bottom",
      exact: "riemann",
    }),
  ],
  "a parameter that hides a variable": [
    patched(gas, { source: { rho_v: 3 } }),
    patched(gas, { parameters: { p: 3 }, source: { rho_v: "p" } }),
  ],
  "a system with other names, u among them": [isothermalGas(), renamed(isothermalGas())],
  "dirichlet from the exact solution": [
    smallJob({ initial: "sin(3*x)", ...dirichlet(moving) }),
    smallJob({ initial: "sin(3*x)", exact: moving, ...dirichlet() }),
  ],
  "dirichlet from the initial data": [
    smallJob({ initial: "sin(3*x)", ...dirichlet(moving) }),
    smallJob({ initial: moving, ...dirichlet() }),
  ],
  "a wall as a value that mirrors the inside": [
    lake({ initial: { v: "x" }, ...ends({ type: "wall" }) }),
    lake({ initial: { v: "x" }, ...dirichlet({ level: "level", v: "-v" }) }),
  ],
  "a later or an earlier start": [
    smallJob({ initial: "sin(pi*x)", source: "t" }),
    smallJob({ initial: "sin(pi*x)*t/-2", source: "t + 2", time: { start: -2, end: -1.5 } }),
  ],
  "limiters in any order": [sodTube(), sodTube({ limiter: [{ type: "positivity" }, { type: "subcell" }] })],
  "the default indicator": [
    sodTube(),
    sodTube({ limiter: [{ type: "subcell", indicator: "rho*p", alpha_min: 0.001 }, { type: "positivity" }] }),
  ],
  "one count for both axes": [planeWave({ space: { elements: 4 } }), planeWave({ space: { elements: [4, 4] } })],
  "edges in the plane": [
    planeWave({ space: { elements: [4, 2] } }),
    planeWave({ space: { elements: null, edges: [[0, 0.5, 1, 1.5, 2], [0, 0.5, 1]] } }),
  ],
  "a typed flux along each axis": [
    smallJob({ ...slanted, equation: { speed: [1, -0.5] } }),
    smallJob({ ...slanted, equation: { type: "scalar", flux: ["u", "-u/2"] } }),
  ],
  "a tolerance as an object": [
    smallJob({ time: { steps: null, method: null, tolerance: 1e-5 } }),
    smallJob({ time: { steps: null, method: "rdpk49", tolerance: { absolute: 1e-5, relative: 1e-5 } } }),
  ],
};

for (const [what, [spec, other]] of Object.entries(pairs)) {
  test(`${what} gives the same result`, () => assertSameResult(spec, other));
}

test("a system's filled-in spec has its defaults, and runs again with the same result", async () => {
  const split = { basis: "lobatto", flux: "llf", form: "split", volume_flux: "ec" };
  const divergence = { flux: "llf", form: "divergence" };
  for (const [spec, scheme] of [
    [sodTube(), split],
    [lake({ output: { probes: ["1/2"] } }), split],
    [planeWave({ space: { basis: "gauss" } }), { basis: "gauss", ...divergence }],
    [isothermalGas(), split],
    [isothermalGas({ equation: { two_point_flux: null } }), { basis: "lobatto", ...divergence }],
  ]) {
    const result = await run(spec);
    assert.deepEqual(patched(result.spec.space, { elements: null, degree: null }), scheme);
    assert.deepEqual(reproducible(await run(result.spec)), reproducible(result));
  }
});

test("a scalar's filled-in spec has none of the fields that it does not use", async () => {
  const { spec } = await run(smallJob({ space: { basis: "lobatto" }, limiter: { type: "subcell" } }));
  const expected = {
    equation: { type: "advection", speed: 1 },
    domain: [-1, 1],
    initial: "exp(-20*x^2)",
    boundary: "periodic",
    space: { degree: 3, elements: 8, basis: "lobatto", flux: "upwind", form: "divergence" },
    time: { end: 0.5, steps: 200, method: "euler", energy_limit: 1e12 },
    stabilization: { type: "none" },
    limiter: { type: "subcell", alpha_max: 0.5 },
    output: { samples: 1000, snapshots: 0 },
  };
  assert.equal(JSON.stringify(spec), JSON.stringify(expected));
});

test("a tolerance works with a tableau of one's own, and with what needs an SSP method", async () => {
  const controlled = (method) => ({ time: { steps: null, cfl: null, tolerance: 1e-5, method } });
  const fine = smallJob({ initial: "sin(pi*x)", space: { degree: 7 } });
  for (const patch of [
    controlled({ A: [[0, 0], [1, 0]], b: [0.5, 0.5], b_embedded: [1, 0] }),
    controlled({ A: [[0, 0], [0.5, 0]], b: [0, 1], b_embedded: [0.25, 0.25, 0.5] }),
    { ...controlled("bs3"), stabilization: { type: "relaxation" } },
  ]) {
    const { status, summary } = await run(patched(fine, patch));
    assert.equal(status, "succeeded");
    assertClose(summary.errors.u.linf, 0, 1e-3, JSON.stringify(patch));
  }
  const filter = { stabilization: { type: "filter", strength: "exact", scope: "global", apply: "stage" } };
  const staged = await run(patched(fine, { ...controlled("ssprk43"), ...filter }));
  assert.equal(staged.status, "succeeded");
  assert.ok(staged.summary.budget_stabilization < 0 && staged.summary.energy_final < staged.summary.energy_initial);
  assertClose((await run(sodTube(controlled("ssprk43")))).summary.errors.rho.l1, 0, 0.01);
});

test("a state without its mesh continues on any mesh as one with it does", async () => {
  const edges = [-1, -0.7, 0.1, 1];
  for (const space of [
    { degree: 0 },
    { degree: 0, elements: null, edges },
    { degree: 1, basis: "legendre" },
    { degree: 1, basis: "lobatto", elements: null, edges },
    { degree: 5, elements: null, edges },
    { degree: 8, elements: 1, basis: "lobatto" },
  ]) {
    const { state } = await run(smallJob({ space }));
    const next = (initial) => smallJob({ initial, space: { elements: 7, degree: 2 }, time: { end: 0.6 } });
    await assertSameResult(next(patched(state, { mesh: null })), next(state));
  }
});

test("a state continues by its further variables, and under a typed copy of its equation", async () => {
  const { state } = await run(gas);
  const space = { ...gas.space, form: "divergence" };
  const next = replaced(gas, { initial: state, space, time: { end: 0.3, steps: 8 } });
  await assertSameResult(patched(next, { initial: { variables: { rho_v: null, rho_e: null } } }), next);
  const equation = {
    type: "system",
    variables: ["rho", "rho_v", "rho_e"],
    flux: { rho: "rho_v", rho_v: "rho_v*v + p", rho_e: "(rho_e + p)*v" },
    speed: "abs(v) + sqrt(1.4*p/rho)",
  };
  const definitions = { v: "rho_v/rho", p: "0.4*(rho_e - rho_v*v/2)" };
  const [typed, builtIn] = [await run(replaced(next, { equation, definitions })), await run(next)];
  builtIn.state.variables.rho.forEach((rho, i) => assertClose(typed.state.variables.rho[i], rho, 1e-12));
});

test("definitions that use each other twice are computed once", async () => {
  const doubling = Array.from({ length: 60 }, (_, i) => [`d${i + 1}`, `max(d${i}, x) + min(d${i}, x) - x`]);
  const definitions = { d0: "sin(pi*x)", ...Object.fromEntries(doubling) };
  await assertSameResult(smallJob({ definitions, initial: "d60" }), smallJob({ initial: "sin(pi*x)" }));
});
