// No job and no user can take all of the database's room from the others.
import assert from "node:assert/strict";
import { test } from "node:test";
import { addUser, assertStorageAddsUp, newDatabase, startServer } from "../support/server.js";
import { endlessJob, smallJob } from "../support/specs.js";

/** Stores so many times 960,000 bytes. */
const megabytes = (count) =>
  smallJob({ space: { elements: 30_000 }, time: { end: 1e-6, steps: 20 }, output: { snapshots: count - 1 } });
/** Its history packs badly: it stores 51 bytes a step, and the estimate is 22. */
const underestimated = (steps) =>
  smallJob({
    source: "sin(40*t)*cos(x) - u",
    space: { elements: 4 },
    time: { end: 0.02 * steps, steps, method: "rk4" },
    output: { samples: "all" },
  });
const waitsForRoom = (job) => /no room/.test(job.waiting);

test("output that can never fit is refused, and stores nothing", async (t) => {
  const server = await startServer(t, { flags: ["--max-db-size", "20M"] });
  for (const spec of [smallJob({ time: { steps: 2e6 }, output: { samples: "all" } }), megabytes(25)]) {
    for (const path of ["/jobs", "/validate"]) {
      assert.match((await server.expect(422, "POST", path, spec)).detail, /\/output: would store an estimated .* MiB/);
    }
  }
  const sweep = { base: megabytes(5), cases: [{}, {}, {}, {}, {}] };
  assert.match((await server.expect(507, "POST", "/sweeps", sweep)).detail, /Split the sweep/);
  assert.deepEqual((await server.get("/jobs")).jobs, []);
  assert.equal((await server.finish(megabytes(16))).status, "succeeded");
});

test("a job that does not fit now waits without taking room, and blocks only itself", async (t) => {
  const server = await startServer(t, { flags: ["--max-db-size", "20M", "--workers", "2"] });
  const { jobs } = await server.expect(201, "POST", "/sweeps", { base: megabytes(3), cases: [{}, {}, {}] });
  await server.get("/sweeps/1?wait=100");
  const { id } = await server.submit(megabytes(12));
  await server.jobWhen(id, waitsForRoom);
  const others = [await server.finish(smallJob()), await server.finish(megabytes(6))];
  assert.deepEqual(others.map((job) => job.status), ["succeeded", "succeeded"]);
  for (const job of [...jobs, ...others]) await server.expect(204, "DELETE", `/jobs/${job.id}`);
  assert.equal((await server.get(`/jobs/${id}?wait=100`)).status, "succeeded");
});

test("a job that outruns its estimate leaves room for small jobs, and fails if it can never fit", async (t) => {
  const server = await startServer(t, { flags: ["--max-db-size", "8M"] });
  await server.finish(megabytes(3));
  const { id } = await server.submit(underestimated(100_000));
  await server.jobWhen(id, (job) => job.started_at && waitsForRoom(job));
  assert.equal((await server.finish(smallJob())).status, "succeeded");
  await server.expect(204, "DELETE", "/jobs/1");
  assert.equal((await server.get(`/jobs/${id}?wait=100`)).status, "succeeded");
  await server.expect(204, "DELETE", `/jobs/${id}`);

  const failed = await server.finish(underestimated(200_000));
  assert.equal(failed.status, "failed");
  assert.match(failed.message, /outgrown all the storage/);
  assert.equal((await server.finish(smallJob())).status, "succeeded");
  await server.stop();
  assertStorageAddsUp(server.db);
});

test("a user's quota counts what is stored and what is queued, and holds up no one else", async (t) => {
  const db = newDatabase();
  const tokens = [await addUser(db, "first"), await addUser(db, "second")];
  const server = await startServer(t, { db, flags: ["--max-user-storage", "4M"] });
  const [first, second] = tokens.map((token) => server.as(token));
  assert.match((await first.expect(422, "POST", "/jobs", megabytes(5))).detail, /storage quota is 4 MiB/);
  const stored = await first.finish(megabytes(2));
  const queued = await first.submit(endlessJob({ output: { samples: 100_000 } }));
  const { used, quota } = (await first.get("/session")).storage;
  assert.ok(quota === 4 << 20 && used > 3.9e6 && used < 4e6, `${used} of ${quota}`);
  assert.match((await first.expect(507, "POST", "/jobs", megabytes(1))).detail, /Your storage quota is 4 MiB/);
  assert.equal((await second.finish(megabytes(4))).status, "succeeded");
  await first.cancel(queued.id);

  const { id } = await first.submit(underestimated(70_000));
  await first.jobWhen(id, (job) => /quota has no room/.test(job.waiting));
  assert.equal((await second.finish(smallJob())).status, "succeeded");
  await first.expect(204, "DELETE", `/jobs/${stored.id}`);
  assert.equal((await first.get(`/jobs/${id}?wait=100`)).status, "succeeded");
  await server.stop();
  assertStorageAddsUp(db);
});
