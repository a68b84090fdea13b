// Specs of systems, of the plane and of a study's settings that are refused, each at its field alone.
import assert from "node:assert/strict";
import { test } from "node:test";
import { faultsOf } from "../support/program.js";
import { patched, smallJob } from "../support/specs.js";
import { eulerWave, isothermalGas, lake, planeWave, sodTube } from "../support/systems.js";

const gas = (patch) => patched(eulerWave({ exact: null }), patch);
const plane = (patch) => patched(planeWave({ exact: null }), patch);
const typed = isothermalGas;
const planeScalar = (patch) => patched(smallJob({ domain: [[-1, 1], [0, 1]] }), patch);
const controlled = (time) => smallJob({ time: { steps: null, method: null, tolerance: 1e-6, ...time } });
const heun = (b_embedded) => ({ method: { A: [[0, 0], [1, 0]], b: [0.5, 0.5], b_embedded } });
const [outflow, wall] = [{ type: "outflow" }, { type: "wall" }];
const left = (side) => ({ boundary: { left: side, right: outflow } });
const variables = (...names) => typed({ equation: { variables: names } });
const state = { t: 0.25, mesh: { domain: [-1, 1], elements: 1, degree: 1, basis: "gauss" }, variables: { u: [1, 2] } };
const continued = (patch, more) => smallJob({ initial: patched(state, patch), ...more });
const gasSets = /rho, rho_v and rho_e, or else rho, v and p/;

const refusals = {
  "an equation": [
    [gas({ equation: { type: "eular" } }), "/equation/type", /did you mean "euler"/],
    [sodTube({ equation: { type: "navier_stokes" } }), "/equation/type", /euler, shallow_water or system/],
    [typed({ equation: { type: "gas" } }), "/equation/type", /euler, shallow_water or system/],
    [gas({ equation: { gamma: 1 } }), "/equation/gamma", /above 1/],
    [gas({ equation: { gravity: 1 } }), "/equation/gravity", /for the type shallow_water/],
    [gas({ equation: { flux: "rho" } }), "/equation/flux", /the type "system"/],
    [lake({ equation: { gravity: 0 } }), "/equation/gravity", /above 0/],
    [lake({ equation: { bottom: "h/2" } }), "/equation/bottom", /depends on the state/],
    [lake({ equation: { bottom: "sin(t)" } }), "/equation/bottom", /depends on t/],
    [lake({ equation: { bottom: "b" }, definitions: { b: "bottom/2" } }), "/equation/bottom", /on itself/],
    [lake({ equation: { bottom: { x: [0, 0.5], b: [0, 1] } } }), "/equation/bottom/x", /span the domain/],
  ],
  "a state": [
    [gas({ initial: "1" }), "/initial", gasSets],
    [gas({ initial: { p: null } }), "/initial/p", gasSets],
    [gas({ initial: { rho_v: 1 } }), "/initial/v", /both rho_v and v.*rho, v and p/],
    [gas({ initial: { T: 1 } }), "/initial/T", /unknown key/],
    [gas({ initial: { p: "rho^1.4" } }), "/initial/p", /'rho'/],
    [gas({ initial: { rho: "1 - x" } }), "/initial", /rho.*x = 1\b/],
    [gas({ initial: { p: "if(x > 1.5, -1, 1)" } }), "/initial", /\bp\b.*x = 1\.5/],
    [gas({ initial: { x: [0, 2], rho: [1, 1], v: [0, 0], p: 1 } }), "/initial/p", /expected a list/],
    [gas({ exact: { rho: 1, v: 1 } }), "/exact/p", gasSets],
    [gas(left({ type: "dirichlet", value: { rho: 1, v: 0 } })), "/boundary/left/value/p", gasSets],
    [gas({ source: { p: 1 } }), "/source/p", /rho, rho_v and rho_e/],
    [gas({ source: "1" }), "/source", /expected an object/],
    [lake({ equation: { bottom: "log(x - 0.5)" } }), "/initial", /x = 0: equation.bottom is not finite/],
    [lake({ initial: { h: 1 } }), "/initial/level", /both h and level.*h and h_v, or else level and v/],
    [lake({ initial: { level: 0.1 } }), "/initial", /\bh\b.*x = .*[Dd]ry/],
  ],
  "an exact Riemann solution": [
    [smallJob({ exact: "riemann" }), "/exact", /for euler and shallow_water in one dimension/],
    [plane({ exact: "riemann" }), "/exact", /in one dimension/],
    [sodTube({ source: { rho: 1 } }), "/exact", /source/],
    [sodTube({ initial: { v: "x" } }), "/exact", /two constant states/],
    [sodTube({ boundary: null }), "/exact", /periodic ends/],
  ],
  "what does not apply": [
    [gas({ time: { method: "gauss4" } }), "/time/method", /scalar equations in one dimension.*"ssprk104"/],
    [planeScalar({ time: { method: "implicit_euler" } }), "/time/method", /in one dimension/],
    [gas({ space: { basis: "legendre" } }), "/space/basis", /"gauss"/],
    [planeScalar({ space: { basis: "legendre" } }), "/space/basis", /"gauss"/],
    [gas({ space: { basis: "gauss", form: "split" } }), "/space/form", /"lobatto"/],
    [gas({ space: { flux: "godunov" } }), "/space/flux", /euler takes .*hllc/],
    [gas({ space: { volume_flux: "hllc" } }), "/space/volume_flux", /for space.flux.*shima/],
    [gas({ space: { form: "divergence", volume_flux: "ec" } }), "/space/volume_flux", /"split"/],
    [smallJob({ space: { volume_flux: "ec" } }), "/space/volume_flux", /does not apply/],
    [lake({ space: { flux: "hllc" } }), "/space/flux", /for euler only; shallow_water takes .*hll/],
    [lake({ space: { basis: "gauss" } }), "/space/basis", /a bottom needs "lobatto"/],
    [lake({ space: { form: "divergence" } }), "/space/form", /a bottom needs "split"/],
    [smallJob(left(wall)), "/boundary/left/type", /for euler and shallow_water/],
    [typed(left(wall)), "/boundary/left/type", /mirrors the state inside/],
    [gas(left({ ...wall, value: 1 })), "/boundary/left/value", /does not apply/],
    [gas({ limiter: { type: "bounds", min: 0 } }), "/limiter/type", /"positivity"/],
    [gas({ limiter: [{ type: "subcell" }, { type: "positivity" }] }), "/limiter/1/type", /SSP.*rk4.*"ssprk104"/],
    [sodTube({ time: { cfl: null, method: null, tolerance: 1e-4 } }), "/limiter/1/type", /rdpk49.*"ssprk43"/],
    [smallJob({ limiter: { type: "positivity" } }), "/limiter/type", /"bounds" with a min of 0/],
    [gas({ limiter: [{ type: "subcell" }, { type: "subcell" }] }), "/limiter/1/type", /a second time/],
    [gas({ limiter: { type: "subcell", floor: 1 } }), "/limiter/floor", /only "positivity"/],
    [gas({ limiter: { type: "subcell", indicator: "x" } }), "/limiter/indicator", /in the variables/],
    [smallJob({ limiter: [{ type: "none" }, { type: "bounds", max: 0.5 }] }), "/limiter/1/max", /goes up to/],
  ],
  "a definition": [
    [smallJob({ definitions: { a: "b", b: "a" } }), "/definitions/a", /'b', which is defined later.*circular/],
    [smallJob({ definitions: { a: "1 + a" }, initial: "a" }), "/definitions/a", /itself, which is circular/],
    [smallJob({ definitions: { a: "1 +", b: "a" }, source: "b" }), "/definitions/a", /found the end/],
    [smallJob({ definitions: { a: "u" }, initial: "a" }), "/initial", /a depends on the solution/],
    [smallJob({ definitions: { a: "x" }, time: { end: "a" } }), "/time/end", /a depends on x/],
    [smallJob({ definitions: { sin: "x" } }), "/definitions/sin", /already has a meaning/],
    [smallJob({ definitions: { k: "x" }, parameters: { k: 1 } }), "/definitions/k", /a parameter too/],
    [gas({ definitions: { p: "rho" } }), "/definitions/p", /a variable of this equation/],
    [plane({ definitions: { y: "x" } }), "/definitions/y", /second coordinate/],
  ],
  "a typed system": [
    [variables(), "/equation/variables", /1 to 16 names/],
    [variables(..."abcdfghijklmnopqr"), "/equation/variables", /a list of 17/],
    [variables("rho", "rho"), "/equation/variables/1", /named twice/],
    [variables("rho", "x"), "/equation/variables/1", /already has a meaning/],
    [variables("rho", "rho v"), "/equation/variables/1", /letters, digits and _/],
    [variables("rho", "c"), "/equation/variables/1", /a parameter too/],
    [typed({ equation: { flux: { m: null } } }), "/equation/flux/m", /each of rho and m/],
    [typed({ equation: { flux: { E: 0 } } }), "/equation/flux/E", /unknown key/],
    [typed({ equation: { speed: null } }), "/equation/speed", /a bound on the speeds/],
    [typed({ equation: { entropy: 1 } }), "/equation/entropy", /a convex function/],
    [typed({ equation: { two_point_flux: { rho: "m" } } }), "/equation/two_point_flux/rho", /write m_l or m_r/],
    [typed({ parameters: { rho_l: 3 } }), "/equation/two_point_flux", /clashes with the parameter 'rho_l'/],
    [typed({ equation: { two_point_flux: null }, space: { form: "split" } }), "/space/form", /two_point_flux/],
    [typed({ equation: { two_point_flux: null }, space: { flux: "ec" } }), "/space/flux", /two_point_flux/],
    [typed({ space: { flux: "hll" } }), "/space/flux", /system takes llf, central/],
  ],
  "the plane": [
    [plane({ domain: [[0, 1], [1, 0]] }), "/domain/1", /empty/],
    [plane({ domain: [[0, 1], [0, 1], [0, 1]] }), "/domain", /\[\[left, right\], \[bottom, top\]\]/],
    [plane({ space: { elements: [4] } }), "/space/elements", /a list of two counts/],
    [plane({ space: { elements: [4, 0] } }), "/space/elements/1", /from 1/],
    [plane({ space: { elements: 1000 } }), "/space/elements", /1000 by 1000 .* 64000000 unknowns; the limit is 50 mill/],
    [plane({ space: { elements: 5e7, degree: 32 } }), "/space/elements", /the limit is 50 million/],
    [plane({ space: { elements: null, edges: [0, 1, 2] } }), "/space/edges", /two lists of edges/],
    [plane({ space: { elements: null, edges: [[0, 2], [0, 2]] } }), "/space/edges/1", /\[0, 1\]/],
    [plane({ boundary: { top: wall } }), "/boundary/bottom", /is missing/],
    [plane({ boundary: { bottom: "periodic", top: wall } }), "/boundary/bottom", /leave both bottom and top out/],
    [plane({ initial: { p: "y - 0.5" } }), "/initial", /x = .*y = /],
    [planeScalar({ equation: { speed: 1 } }), "/equation/speed", /a list of two numbers/],
    [planeScalar({ equation: { type: "scalar", flux: "u" } }), "/equation/flux", /a list of two fluxes/],
    [smallJob({ space: { elements: [4, 4] } }), "/space/elements", /found a list of 2/],
    [smallJob({ initial: "x*y" }), "/initial", /unknown name 'y'/],
  ],
  "a choice of steps": [
    [controlled({ cfl: 1 }), "/time/tolerance", /cfl and tolerance, which contradict/],
    [controlled({ tolerance: 0 }), "/time/tolerance", /above 0/],
    [controlled({ tolerance: { absolute: 0 } }), "/time/tolerance", /allows no error/],
    [controlled({ tolerance: 1e-30 }), "/time/tolerance", /below their round-off/],
    [controlled({ method: "rk4" }), "/time/method", /rk4 has no such estimate; use .*bs3/],
    [controlled(heun()), "/time/method", /b_embedded/],
    [controlled(heun([1])), "/time/method/b_embedded", /one number for each row/],
    [controlled(heun([0.5, -0.5])), "/time/method/b_embedded", /sum to 0; expected 1/],
    [controlled(heun([0.5, 0.5, 0])), "/time/method/b_embedded", /the same as b/],
    [controlled({ max_dt: 1e-30 }), "/time/max_dt", /the limit is 1e15/],
    [patched(controlled(), { stabilization: { type: "filter", apply: "stage" } }), "/stabilization/apply", /"ssprk43"/],
    [smallJob({ time: { max_dt: 1 } }), "/time/max_dt", /does not apply/],
    [smallJob({ time: { steady: 0 } }), "/time/steady", /above 0/],
    [smallJob({ time: { start: 0.5 } }), "/time/end", /starts at 0.5; end is a time and not a duration/],
    [smallJob({ time: { start: 1e9, end: 1e9 + 1, steps: 1e8 } }), "/time/steps", /cannot tell apart/],
    [smallJob({ time: { start: 0.2 }, output: { snapshots: [0.1] } }), "/output/snapshots/0", /from 0.2 to 0.5/],
  ],
  "a probe": [
    [smallJob({ output: { probes: [0, 1.01] } }), "/output/probes/1", /x = 1.01, which is outside the domain/],
    [plane({ output: { probes: [[1, 2]] } }), "/output/probes/0", /y from 0 to 1/],
    [plane({ output: { probes: [1] } }), "/output/probes/0", /two coordinates/],
    [smallJob({ output: { probes: new Array(33).fill(0) } }), "/output/probes", /up to 32/],
    [gas({ time: { steps: 1e7 }, output: { samples: "all", probes: [0, 1, 2] } }), "/output/probes", /100 million/],
  ],
  "a saved state": [
    [continued({ variables: { u: null, rho: [1, 2] } }), "/initial", /other variables.*it has rho.*needs u/],
    [continued({ variables: { v: [1, 2] } }), "/initial", /other variables/],
    [continued({ mesh: { domain: [0, 1] } }), "/initial", /another domain.*\[0, 1\].*\[-1, 1\]/],
    [continued({}, { domain: [[-1, 1], [0, 1]] }), "/initial", /another domain/],
    [continued({ mesh: { degree: 2 } }), "/initial", /2 values of each variable, but its mesh has 3 nodes/],
    [continued({ variables: { u: [1, null] } }), "/initial/variables/u/1", /finite/],
    [continued({ mesh: null }), "/initial", /has no mesh/],
    [continued({ mesh: null, x: [2, 3] }), "/initial", /not the nodes of any mesh on this job's domain/],
    [continued({ t: null }), "/initial/t", /is missing/],
    [continued({ t: [0, 1] }), "/initial/t", /snapshots/],
    [continued({ t: 0.5 }), "/time/end", /starts at 0.5, the time of the state/],
    [smallJob({ initial: { job: 1 } }), "/initial", /needs a server; use --from/],
  ],
};

for (const [kind, rows] of Object.entries(refusals)) {
  for (const [spec, pointer, detail] of rows) {
    test(`${kind}: ${pointer} is refused with ${detail}`, async () => {
      const faults = await faultsOf(spec);
      assert.deepEqual(Object.keys(faults), [pointer], JSON.stringify(faults));
      assert.match(faults[pointer], detail);
    });
  }
}

test("definitions are refused where an expression grows too large", async () => {
  const terms = (i) => Array.from({ length: 600 }, (_, k) => `sin(${i}.${k}1*x)`).join("+");
  const definitions = Object.fromEntries(
    Array.from({ length: 30 }, (_, i) => [`d${i}`, `${i ? `d${i - 1}` : 0}+${terms(i)}`]),
  );
  const details = Object.values(await faultsOf(smallJob({ definitions, initial: "d29" })));
  assert.equal(details.length, 1);
  assert.match(details[0], /written out, the expression has more than 40000 operations/);
});
