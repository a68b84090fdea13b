// Validating large sweeps: the cheap limits come first, and what the jobs share is looked at once.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { startServer } from "../support/server.js";
import { assertClose, endlessJob, patched, smallJob } from "../support/specs.js";
import { planeWave } from "../support/systems.js";

const counting = (count) => Array.from({ length: count }, (_, i) => i + 1);
const wide = smallJob({ parameters: { a: 1, b: "2*a", s: 1 }, initial: "1 +\nb*sin(pi*x)", space: { elements: 100 } });

test("a job in a sweep is judged as it would be alone, whatever it shares with the jobs before", async (t) => {
  const server = await startServer(t);
  const patches = [
    {},
    { time: { steps: 7 } },
    { time: { steps: null, dt: 1e-3, end: 2 } },
    { time: { method: "rk4" } },
    { parameters: { a: 3 } },
    { space: { degree: 4 } },
    { output: { snapshots: 3 } },
    ...[0.1, 0.2, 1e6].map((cfl) => ({ time: { steps: null, cfl } })),
    ...["adaptive", "exact", 1e-3, "s/7"].map((strength) => ({ stabilization: { type: "filter", strength } })),
  ];
  const inflow = { left: { type: "dirichlet", value: "1 + 90*t" }, right: { type: "outflow" } };
  const burgers = patched(wide, { equation: { type: "burgers" } });
  const uneven = { elements: null, edges: counting(101).map((i) => 2 * ((i - 1) / 100) ** 2 - 1) };
  const timings = [0.1, 5, 0.1].map((cfl, i) => ({ time: { steps: null, cfl, end: 0.01 * (i + 1) } }));
  for (const [base, cases] of [
    [wide, patches],
    [patched(burgers, { space: uneven }), patches.slice(0, 9)],
    [burgers, timings],
    [patched(burgers, { boundary: inflow }), timings],
  ]) {
    const { jobs } = await server.expect(201, "POST", "/sweeps", { base, cases });
    for (const [i, { id }] of jobs.entries()) {
      const alone = await server.expect(200, "POST", "/validate", patched(base, cases[i]));
      const { estimate, spec } = await server.cancel(id);
      const what = JSON.stringify(cases[i]);
      assert.deepEqual(patched(spec, { name: null }), alone.spec, what);
      assert.deepEqual([estimate.steps, estimate.bytes], [alone.estimate.steps, alone.estimate.bytes], what);
      assertClose(estimate.seconds, alone.estimate.seconds, 1e-9 * estimate.seconds, what);
    }
  }
  const faultsOf = async (patch, vary) => {
    const { errors } = await server.expect(422, "POST", "/validate", { base: patched(wide, patch), vary });
    return errors.map((error) => error.pointer);
  };
  assert.deepEqual(await faultsOf({ initial: "1/b" }, { "parameters.a": [1, 0] }), ["/base/initial"]);
  const greek = { parameters: { alpha: 1 }, initial: "1/α" };
  assert.deepEqual(await faultsOf(greek, { "parameters.alpha": [1, 0] }), ["/base/initial"]);
  const defined = { definitions: { d: "1/a" }, initial: "d" };
  assert.deepEqual(await faultsOf(defined, { "parameters.a": [1, 0] }), ["/base/initial"]);
  assert.deepEqual(await faultsOf({ initial: "1/(t + 1)" }, { "time.start": [0, -1] }), ["/base/initial"]);
  assert.deepEqual(await faultsOf({ exact: "1/(t - 1)" }, { "time.end": [2, 1] }), ["/base/exact"]);
  assert.deepEqual(await faultsOf({ limiter: { type: "bounds" } }, { "limiter.max": [4, 2] }), ["/vary/limiter.max/1"]);
});

test("the work on a sweep does not grow with its jobs where they share a mesh, or where it is refused", async (t) => {
  const server = await startServer(t, { flags: ["--max-run-time", "1h"] });
  // The server's processor time, in clock ticks: unlike the time of day, other work on the machine adds nothing.
  const ticks = () => {
    const [user, system] = readFileSync(`/proc/${server.pid}/stat`, "utf8").split(" ").slice(13, 15);
    return Number(user) + Number(system);
  };
  const work = async (status, body) => {
    const before = ticks();
    await server.expect(status, "POST", "/validate", body);
    return ticks() - before;
  };
  const base = patched(wide, { space: { elements: 500_000 } });
  const differing = counting(199).map((a) => ({ parameters: { a } }));
  const forty = 40 * Math.max(1, await work(200, base));
  assert.ok((await work(200, { base, vary: { "time.steps": counting(200) } })) < forty);
  assert.ok((await work(422, { base, cases: [...differing, { colour: 1 }] })) < forty);
  assert.ok((await work(422, { base, cases: [...differing, { time: { steps: 1e12 } }] })) < forty);
});

test("a sweep's size and the user's queue are checked before its jobs are read", async (t) => {
  const server = await startServer(t, { flags: ["--max-queued", "3"] });
  const three = { base: endlessJob(), cases: [{}, {}, {}] };
  const key = { "Idempotency-Key": "once" };
  await server.expect(201, "POST", "/sweeps", three, key);
  assert.equal((await server.expect(201, "POST", "/sweeps", three, key)).id, 1);
  await server.expect(429, "POST", "/sweeps", { base: smallJob({ initial: "1/0" }) });

  // 128 specs of one MiB each reach the limit exactly. They are faulty, so that nothing else takes long.
  const sized = (extra) => {
    const spec = { list: counting(30), text: "", k: 100 };
    const base = { ...spec, text: "t".repeat(2 ** 20 - JSON.stringify(spec).length) };
    return { base, vary: { k: [...counting(127).map((i) => 100 + i), extra ? 1000 : 999] } };
  };
  assert.match((await server.expect(422, "POST", "/validate", sized(true))).detail, /128 MiB/);
  assert.doesNotMatch((await server.expect(422, "POST", "/validate", sized(false))).detail, /128 MiB/);
});

test("a job that is too large for the server is refused before its nodes are looked at", async (t) => {
  const server = await startServer(t, { flags: ["--max-memory", "200M"] });
  // The survey would report the negative density instead.
  const large = planeWave({ initial: { rho: -1 }, space: { elements: 800 } });
  const { errors } = await server.expect(422, "POST", "/jobs", large);
  assert.equal(errors.length, 1);
  assert.match(errors[0].detail, /estimated .* GiB of memory, and this server's budget is/);
});
