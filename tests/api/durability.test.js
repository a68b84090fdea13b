// Stops, crashes and restarts.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { run } from "../support/program.js";
import { newDatabase, sqlite, startServer } from "../support/server.js";
import { endlessJob, patched, reproducible, seededRandom, smallJob } from "../support/specs.js";

const flags = ["--workers", "2", "--checkpoint-interval", "0.05"];

/** The spec with as many steps as take about so long here. */
async function lasting(seconds, patch) {
  const spec = smallJob(patched({ time: { steps: 2000 }, output: { samples: 20000, snapshots: 40 } }, patch));
  const probe = await run(patched(spec, { output: { samples: 1, snapshots: 0 } }));
  return patched(spec, { time: { steps: Math.ceil((2000 * seconds) / probe.summary.solve_seconds) } });
}

const kinds = [
  { space: { elements: 101 }, time: { end: 0.05 }, stabilization: { type: "filter" } },
  { equation: { type: "burgers" }, time: { method: "rk4" }, stabilization: { type: "relaxation" } },
  { equation: { type: "burgers" }, time: { method: "gauss2" } },
];

for (const [kind, signal] of ["SIGKILL", "SIGTERM", "SIGINT"].entries()) {
  test(`after ${signal} a long run resumes, and ends as an uninterrupted one does`, async (t) => {
    const spec = await lasting(1.5, kinds[kind]);
    const expected = run(spec);
    const server = await startServer(t, { flags });
    await server.submit(spec);
    await server.jobWhen(1, (job) => job.progress > 0.4);
    await (signal === "SIGKILL" ? server.kill() : server.stop(signal));
    assert.equal(sqlite(server.db, "SELECT status, progress > 0 FROM jobs, checkpoints"), "running|1");
    const before = Number(sqlite(server.db, "SELECT max(id) FROM chunks WHERE series = 0 AND first = 0"));

    const again = await startServer(t, { db: server.db });
    await again.get("/jobs/1?wait=200");
    assert.deepEqual(reproducible(await again.get("/jobs/1/result")), reproducible(await expected));
    await again.stop();
    assert.equal(sqlite(server.db, `SELECT first FROM chunks WHERE id = ${before}`), "0", "the start was kept");
    assert.equal(sqlite(server.db, "SELECT count(*) FROM checkpoints"), "0");
  });
}

test("no acknowledged job is lost or gets two results over 50 kills", async (t) => {
  const random = seededRandom(20_19);
  const longer = await Promise.all(kinds.map((kind) => lasting(0.3, kind)));
  const specs = [smallJob(), smallJob({ time: { end: 100 } }), ...longer];
  const db = newDatabase();
  const acknowledged = new Map();
  const seen = new Map();

  async function keepBusy(server, round) {
    for (let first = true; ; first = false) {
      const kind = first && round % 3 === 0 ? 2 + ((round / 3) % 3) : Math.floor(2 * random());
      const job = await server.expect(201, "POST", first ? "/jobs" : "/jobs?wait=0.02", specs[kind]);
      assert.ok(!acknowledged.has(job.id), "an id was given twice");
      acknowledged.set(job.id, kind);
      if (job.summary) seen.set(job.id, job.summary);
      await sleep(10);
    }
  }

  for (let round = 0; round < 50; round++) {
    const server = await startServer(t, { db, flags });
    // On a slow machine a job may not reach a checkpoint between kills, and eight such kills would rightly fail it.
    if (round % 7 === 6) {
      for (const id of acknowledged.keys()) if (!seen.has(id)) await server.get(`/jobs/${id}?wait=200`);
    }
    const client = assert.rejects(keepBusy(server, round), { code: /^E(CONNRESET|CONNREFUSED|PIPE)$/ });
    await sleep(20 + 280 * random());
    await server.kill();
    await client;
  }

  const server = await startServer(t, { db });
  const expected = (await Promise.all(specs.map((spec) => run(spec)))).map(reproducible);
  for (const [id, kind] of acknowledged) {
    const { summary } = await server.get(`/jobs/${id}?wait=200`);
    assert.deepEqual(reproducible(await server.get(`/jobs/${id}/result`)), expected[kind]);
    if (seen.has(id)) assert.deepEqual(summary, seen.get(id), "a job that had ended ran again");
  }
  assert.ok(acknowledged.size > 50 && new Set(acknowledged.values()).size === specs.length);
  await server.stop();
  assert.equal(sqlite(db, "PRAGMA integrity_check; PRAGMA foreign_key_check"), "ok");
  const counted = sqlite(db, "SELECT status, count FROM job_counts WHERE count <> 0 ORDER BY status");
  assert.equal(counted, sqlite(db, "SELECT status, count(*) FROM jobs GROUP BY status"));
});

test("a job under which the server keeps dying is failed, and one that merely ran beside it is not", async (t) => {
  const time = { end: 0.1, steps: 1, method: "gauss6" };
  const neverGetsOn = smallJob({ equation: { type: "burgers" }, space: { elements: 10_000, degree: 20 }, time });
  let server = await startServer(t, { flags });
  await server.submit(neverGetsOn);
  await server.submit(endlessJob());
  let deaths = 0;
  while ((await server.jobWhen(1, (job) => job.status !== "queued")).status === "running") {
    const { progress } = await server.get("/jobs/2");
    await server.jobWhen(2, (job) => job.progress > progress);
    await server.kill();
    assert.ok(++deaths <= 8);
    server = await startServer(t, { db: server.db, flags });
  }
  assert.equal(deaths, 8);
  assert.match((await server.get("/jobs/1")).message, /The server died again and again/);
  await server.jobWhen(2, (job) => job.status === "running");
});

test("clean restarts never count against a job", async (t) => {
  const db = newDatabase();
  for (let restart = 0; restart < 10; restart++) {
    const server = await startServer(t, { db });
    if (restart === 0) await server.submit(endlessJob());
    assert.equal((await server.jobWhen(1, (job) => job.status !== "queued")).status, "running");
    await server.stop();
  }
  assert.equal(sqlite(db, "SELECT strikes FROM jobs"), "0");
});

test("a run whose checkpoint is of another version starts over", async (t) => {
  const spec = await lasting(0.5, kinds[0]);
  const server = await startServer(t);
  await server.submit(spec);
  await server.jobWhen(1, (job) => job.progress > 0);
  await server.stop();
  assert.equal(sqlite(server.db, "UPDATE checkpoints SET data = zeroblob(80); SELECT changes()"), "1");
  const again = await startServer(t, { db: server.db });
  await again.get("/jobs/1?wait=200");
  assert.deepEqual(reproducible(await again.get("/jobs/1/result")), reproducible(await run(spec)));
});
