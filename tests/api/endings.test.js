// What a result says about how its run went: the advice, the warnings, the summary and the plan.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parseCsv } from "../support/formats.js";
import { fluxlab, run } from "../support/program.js";
import { startServer } from "../support/server.js";
import { assertClose, outflows, smallJob } from "../support/specs.js";
import { eulerWave, sodTube } from "../support/systems.js";

const vacuum = { initial: { rho: 1, v: "if(x < 0.5, -4, 4)", p: 0.01 }, exact: null };
const shallow = { ...vacuum.initial, rho: null, p: null, h: 0.01 };
const drying = { equation: { type: "shallow_water" }, initial: shallow, exact: null };

/** [what goes wrong, the spec, what the message must offer, what it must not] */
const failures = [
  ["steps that are too long", smallJob({ time: { end: 500 } }), /more time\.steps.*filter.*implicit/, /cfl/],
  [
    "the same in the plane",
    smallJob({ domain: [[0, 1], [0, 1]], equation: { speed: [1, 1] }, time: { end: 500, steps: null, cfl: 5 } }),
    /smaller time\.cfl/,
    /implicit|time\.steps/,
  ],
  [
    "a source that makes the solution grow",
    smallJob({ source: "100*u", time: { steps: 5000, method: "rk4", energy_limit: 1e6 } }),
    /solution itself grows.*energy_limit/,
    /smaller|filter/,
  ],
  ["a source that has no value later on", smallJob({ source: "sqrt(0.25 - t)" }), /Change the expression/, /smaller|bounds/],
  [
    "an infinite speed",
    smallJob({
      equation: { type: "scalar", flux: "sqrt(abs(u))" },
      initial: 1,
      boundary: { ...outflows, left: { type: "dirichlet", value: "if(t < 0.1, 1, 0)" } },
    }),
    /infinite wave speed/,
    /smaller/,
  ],
  [
    "a state outside the flux's domain",
    smallJob({ equation: { type: "scalar", flux: "u^1.5" }, initial: "if(abs(x) < 0.3, 1, 1e-3)" }),
    /"bounds"/,
    /positivity/,
  ],
  ["lost positivity", sodTube({ ...vacuum, limiter: null }), /"subcell".*"positivity"/, /SSP|implicit|Dry/],
  [
    "lost positivity with one limiter",
    sodTube({ ...vacuum, limiter: [{ type: "subcell", alpha_max: 0.01 }], time: { method: "rk4" } }),
    /"positivity" with an SSP method/,
    /the limiter "subcell"/,
  ],
  [
    "lost positivity that the error controller could not avoid",
    sodTube({ ...vacuum, limiter: null, time: { cfl: null, method: null, tolerance: 1e-4 } }),
    /"subcell"/,
    /smaller/,
  ],
  [
    "a solution that blows up",
    smallJob({ initial: 4, source: "u^2", time: { steps: null, method: null, tolerance: 1e-6, energy_limit: 1e300 } }),
    /blow up.*earlier time\.end/,
    /smaller/,
  ],
  ["a bed that falls dry", sodTube({ ...drying, limiter: null }), /Dry beds are out of scope/, /implicit/],
];

for (const [what, spec, offered, unhelpful] of failures) {
  test(`the advice fits ${what}`, async () => {
    const { message } = await run(spec);
    assert.match(message, offered);
    assert.doesNotMatch(message, unhelpful);
  });
}

test("waves that come in through an outflow get one warning, also if they start later", async () => {
  const warningsOf = async (flux) => {
    const time = { end: 1, method: "rk4" };
    const { warnings } = await run(smallJob({ equation: { type: "scalar", flux }, boundary: outflows, time }));
    return warnings.filter((warning) => /outflow/.test(warning));
  };
  assert.deepEqual(await warningsOf("u*x"), []);
  assert.equal((await warningsOf("u")).length, 1);
  assert.match((await warningsOf("u*x*(1 - 4*t)")).join("|"), /^During the run, waves entered[^|]*$/);
});

test("the summary and a sweep's table tell of rejected steps and of a steady state", async () => {
  const plain = (await run(eulerWave())).summary;
  assert.ok(!("rejected_steps" in plain) && !("steady" in plain));
  const base = smallJob({ source: "1 - u", time: { steps: null, method: null, tolerance: 1e-8, steady: 1e-4 } });
  const sweep = { base, vary: { "time.end": [1, 100] } };
  const [early, late] = (await run(sweep)).jobs.map((job) => job.summary);
  assert.deepEqual([early.steady, early.t, late.steady, late.t < 20], [false, 1, true, true]);
  assert.ok(Number.isInteger(late.rejected_steps));
  const [names, ...rows] = parseCsv((await fluxlab(["run", "-", "--format", "csv"], { input: sweep })).stdout);
  assert.deepEqual(rows.map((row) => row[names.indexOf("steady")]), ["false", "true"]);
});

test("FLUXLAB_WITHOUT changes the plan and not the result, for a run and for a server", async (t) => {
  const env = { FLUXLAB_WITHOUT: "time_tiling, modal" };
  const [fast, plain] = [await run(smallJob()), await run(smallJob(), { env })];
  assert.match(fast.provenance.plan, /^modal\//);
  assert.match(plain.provenance.plan, /^nodal\//);
  assertClose(plain.summary.energy_final, fast.summary.energy_final, 1e-13);
  const server = await startServer(t, { env });
  assert.equal((await server.finish(smallJob())).provenance.plan, plain.provenance.plan);
  const { code, stderr } = await fluxlab(["run", "-"], { input: smallJob(), env: { FLUXLAB_WITHOUT: "fast" } });
  assert.deepEqual([code, /"fast"; expected .*time_tiling/.test(stderr)], [2, true], stderr);
});
