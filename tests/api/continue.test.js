// Continuing a run from a job on the server, and from a result in a file.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fluxlab, run, temporaryFolder } from "../support/program.js";
import { addUser, sqlite, startServer } from "../support/server.js";
import { assertClose, endlessJob, patched, smallJob } from "../support/specs.js";
import { eulerWave, planeWave } from "../support/systems.js";

const firstHalf = (spec) => patched(spec, { time: { end: spec.time.end / 2, steps: spec.time.steps / 2 } });
const secondHalf = (spec, initial) => ({ ...patched(spec, { time: { steps: spec.time.steps / 2 } }), initial });

function assertSameState(found, expected) {
  assert.equal(found.t, expected.t);
  for (const [name, values] of Object.entries(expected.variables)) {
    values.forEach((value, i) => assertClose(found.variables[name][i], value, 1e-12, `${name}[${i}]`));
  }
}

function saved(content) {
  const path = join(temporaryFolder(), "result.json");
  writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content, null, 1));
  return path;
}

test("two halves on a server equal the whole, by the job's id or by its state", async (t) => {
  const server = await startServer(t);
  for (const spec of [smallJob(), planeWave({ space: { elements: null, edges: [[0, 0.5, 2], [0, 0.4, 1]] } })]) {
    const whole = await run(spec);
    const { id } = await server.finish(firstHalf(spec));
    for (const initial of [{ job: id }, await server.get(`/jobs/${id}/state`)]) {
      const job = await server.finish(secondHalf(spec, initial));
      const { state, history } = await server.get(`/jobs/${job.id}/result`);
      assert.deepEqual([job.status, job.progress, history.t[0]], ["succeeded", 1, spec.time.end / 2]);
      assertSameState(state, whole.state);
    }
  }
});

test("another user's continued job keeps its own copy through a deletion and a restart", async (t) => {
  const first = await startServer(t);
  const [ann, bob] = [await addUser(first.db, "ann"), await addUser(first.db, "bob")];
  await first.as(ann).finish(firstHalf(smallJob()));
  const spec = { ...endlessJob(), initial: { job: 1 } };
  const key = { "Idempotency-Key": "once" };
  const { id } = await first.as(bob).expect(201, "POST", "/jobs", spec, key);
  await first.as(ann).expect(204, "DELETE", "/jobs/1");
  assert.equal((await first.as(bob).expect(201, "POST", "/jobs", spec, key)).id, id);
  await first.kill();

  const server = await startServer(t, { db: first.db, token: bob });
  const { progress } = await server.get(`/jobs/${id}`);
  await server.jobWhen(id, (job) => job.progress > progress);
  await server.cancel(id);
  await server.get(`/jobs/${id}?wait=100`);
  const { x, variables, exact } = await server.get(`/jobs/${id}/state?exact=true`);
  x.forEach((at, i) => assertClose(variables.u[i], Math.exp(-20 * (at - 0.25) ** 2), 0.02, `u at ${at}`));
  exact.u.forEach((value, i) => assertClose(value, variables.u[i], 0.02, "the exact solution"));
  const uncounted = `SELECT 1024 + length(spec) + sum(length(data)) - stored_bytes
    FROM jobs JOIN specs ON specs.job = jobs.id JOIN chunks ON chunks.job = jobs.id`;
  assert.equal(sqlite(server.db, uncounted), "0");
  await server.expect(204, "DELETE", `/jobs/${id}`);
  const leftovers = `SELECT count(*) FROM chunks; SELECT count(*) FROM initial_states;
    SELECT sum(stored_bytes) FROM owner_storage`;
  assert.equal(sqlite(server.db, leftovers), "0\n0\n0");
});

test("a sweep and a preview continue a job on other meshes", async (t) => {
  const server = await startServer(t);
  await server.finish(firstHalf(eulerWave({ space: { degree: 7 } })));
  const base = secondHalf(eulerWave(), { job: 1 });
  const { convergence } = await server.sweep({ base, vary: { "space.elements": [6, 12] } });
  assertClose(convergence[0].orders.rho.l2[1], 4, 0.7, "the order");
  const { preview } = await server.expect(200, "POST", "/validate?preview=9", base);
  preview.x.forEach((x, i) => assertClose(preview.variables.rho[i], 2 + Math.sin(Math.PI * (x - 0.125)), 1e-6));
});

test("a job that cannot be continued is refused with the reason", async (t) => {
  const server = await startServer(t, { flags: ["--max-run-time", "100d"] });
  await server.finish(firstHalf(eulerWave()));
  const running = await server.submit(endlessJob());
  const stateless = await server.finish(smallJob());
  sqlite(server.db, `DELETE FROM chunks WHERE job = ${stateless.id} AND series = 1`);
  const refusals = [
    [secondHalf(smallJob(), { job: 99 }), /there is no job 99/],
    [secondHalf(smallJob(), { job: running.id }), /job 2 is still (queued|running)/],
    [secondHalf(smallJob(), { job: stateless.id }), /job 3 .* has no state stored/],
    [secondHalf(smallJob(), { job: 1.5 }), /id|whole/],
    [secondHalf(smallJob(), { from: saved((await run(smallJob())).state) }), /reads no files/],
    [secondHalf(smallJob({ domain: [0, 2] }), { job: 1 }), /rho/],
    [secondHalf(eulerWave({ domain: [0, 3] }), { job: 1 }), /domain/],
  ];
  for (const [spec, reason] of refusals) {
    const { errors } = await server.expect(422, "POST", "/jobs", spec);
    assert.match(errors.find((error) => error.pointer.startsWith("/initial")).detail, reason);
  }
});

test("--from continues from a result, a state, or a state without its mesh", async () => {
  for (const spec of [smallJob(), planeWave()]) {
    const [whole, half] = [await run(spec), await run(patched(firstHalf(spec), { name: 'a "state": [{\\' }))];
    const bare = half.state.y ? [] : [patched(half.state, { mesh: null })];
    for (const content of [half, half.state, ...bare]) {
      const result = await run(secondHalf(spec), { flags: ["--from", saved(content)] });
      assertSameState(result.state, whole.state);
      assert.deepEqual((await run(result.spec)).state, result.state);
    }
  }
});

test("a state that is too large for a spec continues by --from and by its id, and submit says so", async (t) => {
  const spec = planeWave({ space: { elements: 88 }, time: { end: 1e-4, steps: 2 } });
  const path = join(temporaryFolder(), "half.json");
  assert.equal((await fluxlab(["run", "-", "-o", path], { input: firstHalf(spec) })).code, 0);
  const whole = await run(spec, { flags: ["--part", "history"] });
  const continued = await run(secondHalf(spec), { flags: ["--from", path, "--part", "history"] });
  assertClose(continued.min_rho.at(-1), whole.min_rho.at(-1), 1e-14);

  const server = await startServer(t);
  await server.finish(firstHalf(spec));
  const job = await server.finish(secondHalf(spec, { job: 1 }));
  assert.deepEqual(job.spec.initial, { job: 1 });
  assert.deepEqual(await server.get("/jobs/2/history"), continued);
  const { code, stderr } = await fluxlab(["submit", "-", "--from", path, "--server", server.url], { input: spec });
  assert.deepEqual([code, /too large to send.*"job": ID/.test(stderr)], [2, true], stderr);
});

test("submit sends the state in a file, and a sweep takes it as its base's", async (t) => {
  const server = await startServer(t);
  const spec = eulerWave();
  const from = ["--from", saved(await run(firstHalf(spec)))];
  const { state } = await run(spec);
  const sent = await fluxlab(["submit", "-", "--wait", "--server", server.url, ...from], { input: secondHalf(spec) });
  assertSameState(JSON.parse(sent.stdout).state, state);
  const got = await fluxlab(["get", "1", "--grid", "2", "--variables", "p", "--format", "csv", "--server", server.url]);
  assert.match(got.stdout, /^x,p\n0.5,.*\n1.5,.*\n$/);
  const { jobs } = await run({ base: secondHalf(spec), vary: { "time.steps": [16, 32] } }, { flags: from });
  assertSameState(jobs[1].state, state);
});

test("a file that holds no usable state is refused with the reason", async () => {
  const result = await run(smallJob({ output: { snapshots: 2 } }));
  const refusals = [
    [join(temporaryFolder(), "missing.json"), /cannot read .*missing.json: No such file/],
    [saved(JSON.stringify(result).slice(0, -200)), /ends too early/],
    [saved("x,u\n0,1\n"), /is not a result as JSON/],
    [saved(result.spec), /holds no state/],
    [saved({ ...result, state: null }), /ended without a state/],
    [saved({ jobs: [result] }), /result of a sweep/],
    [saved(result.snapshots), /several snapshots/],
    [saved(patched(result.state, { variables: { u: [1, null] } })), /not finite/],
    [saved(patched(result.state, { variables: { v: [1] } })), /differ in length/],
  ];
  for (const [path, reason] of refusals) {
    const { code, stderr } = await fluxlab(["run", "-", "--from", path], { input: smallJob({ time: { end: 1 } }) });
    assert.equal(code, 2, stderr);
    assert.match(stderr, reason);
  }
});
