// Specs that are accepted with a warning, each beside one that differs little and gets none.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { startServer } from "../support/server.js";
import { inflow, patched, smallJob } from "../support/specs.js";
import { eulerWave, isothermalGas, planeWave, sodTube } from "../support/systems.js";

let server;
before(async () => (server = await startServer(null)));
after(() => server.stop());

const warningsOf = async (spec) => (await server.expect(200, "POST", "/validate", spec)).warnings;
const scalar = (flux, patch = {}) =>
  patched(smallJob({ equation: { type: "scalar", flux }, time: { steps: null, cfl: 0.2, method: null } }), patch);
const typed = (equation) => isothermalGas({ equation });
const state = { t: 0.25, mesh: { domain: [-1, 1], elements: 1, degree: 0, basis: "gauss" }, variables: { u: [1] } };

for (const [spec, warning, mended] of [
  [eulerWave({ time: { steps: 2 } }), /stability limit.*time.tolerance/, { time: { steps: 64 } }],
  [
    smallJob({ equation: { speed: 1e-3 }, source: "-100*u", time: { steps: 5 } }),
    /too large to follow.*at least \d+ steps/,
    { time: { steps: 5000 } },
  ],
  [scalar("-u", { boundary: inflow(0) }), /waves enter through an "outflow"/, { equation: { flux: "u" } }],
  [scalar("u^3", { initial: "if(x < 0, 1, -1)" }), /not convex.*"subcell"/, { initial: "if(x < 0, 1, 0.5)" }],
  [scalar("if(x < 0.1, 2, 1)*u"), /jumps at x = 0\.1, inside an element/, { space: { elements: 20 } }],
  [sodTube({ time: { end: 0.3 } }), /reaches a boundary at t = 0\.285/, { time: { end: 0.28 } }],
  [smallJob({ initial: state, time: { start: 0 } }), /t = 0.25, but time.start/, { time: { start: 0.25 } }],
  [eulerWave({ parameters: { v: 1 }, source: { rho_v: "-v" } }), /hides the variable/, { source: { rho_v: "-rho_v" } }],
  [planeWave({ parameters: { y: 1 } }), /hides the coordinate/, { parameters: null }],
  [eulerWave({ parameters: { gamma: "5/3" } }), /gamma is 1.4, whatever/, { equation: { gamma: "gamma" } }],
  [
    sodTube({ limiter: { type: "positivity", floor: 0.11 } }),
    /floor of 0.11 is above the initial p, which goes down to 0.1,/,
    { limiter: { floor: 1e-3 } },
  ],
  [
    smallJob({ time: { steps: null, method: null, tolerance: { relative: 1e-6 } } }),
    /absolute tolerance is 0/,
    { time: { tolerance: { absolute: 1e-9 } } },
  ],
  [typed({ speed: "c" }), /no bound on the wave speeds.*rho = /, { equation: { speed: "abs(v) + 2*c" } }],
  [typed({ entropy: "rho^2 + m^2", two_point_flux: null }), /does not belong to the flux/, isothermalGas()],
  [typed({ entropy: "-m*v/2 - c^2*rho*log(rho)" }), /not convex/, isothermalGas()],
  [typed({ two_point_flux: { rho: "m_l + m_r" } }), /not consistent/, isothermalGas()],
]) {
  test(`a spec warns ${warning} until it is mended`, async () => {
    assert.match((await warningsOf(spec)).join("\n"), warning);
    assert.deepEqual(await warningsOf(patched(spec, mended)), []);
  });
}
