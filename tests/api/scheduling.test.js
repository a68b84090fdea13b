// Who runs when. These assert order and shares of work, never time.
import assert from "node:assert/strict";
import { test } from "node:test";
import { readEvents } from "../support/formats.js";
import { run } from "../support/program.js";
import { addUser, startServer, until } from "../support/server.js";
import { endlessJob, reproducible, smallJob } from "../support/specs.js";

const oneWorker = { flags: ["--workers", "1"] };
const copies = (base, count) => ({ base, cases: Array.from({ length: count }, () => ({})) });

test("small jobs get past a thousand endless ones, and owners share the workers evenly", async (t) => {
  const server = await startServer(t, oneWorker);
  const owner = server.as(await addUser(server.db, "owner"));
  const colleague = server.as(await addUser(server.db, "colleague"));
  await owner.expect(201, "POST", "/sweeps", copies(endlessJob(), 1000));
  await owner.jobWhen(1, (job) => job.status === "running");
  assert.equal((await colleague.finish(smallJob())).status, "succeeded");
  assert.equal((await owner.finish(smallJob())).status, "succeeded");
  assert.match((await owner.get("/jobs/500")).waiting, /behind earlier jobs of the same owner/);

  const { id } = await colleague.submit(endlessJob());
  const start = (await owner.get("/jobs/1")).progress;
  const own = await colleague.jobWhen(id, (job) => job.progress / (1 - job.progress) * job.seconds_left > 2);
  const ratio = ((await owner.get("/jobs/1")).progress - start) / own.progress;
  assert.ok(ratio > 0.5 && ratio < 2, `the owner got ${ratio} times the colleague's work`);
  assert.equal((await owner.get("/sweeps/1")).counts.running, 1);
});

test("a small job is served, and cancelling works, in the middle of a long implicit step", async (t) => {
  const server = await startServer(t, oneWorker);
  const time = { end: 0.1, steps: 1, method: "gauss6" };
  await server.submit(smallJob({ equation: { type: "burgers" }, space: { elements: 10_000, degree: 20 }, time }));
  await server.jobWhen(1, (job) => job.status === "running");
  assert.equal((await server.finish(smallJob())).status, "succeeded");
  const job = await server.cancel(1);
  assert.deepEqual([job.status, job.progress], ["cancelled", 0]);
});

test("jobs that do not fit the memory together are swapped, and end as if they had not been", async (t) => {
  const spec = smallJob({ space: { elements: 150_000 }, time: { end: 1e-5, steps: 50 }, output: { samples: 5 } });
  const sizing = await startServer(t);
  const { bytes } = (await sizing.expect(200, "POST", "/validate", spec)).estimate;
  const server = await startServer(t, { flags: ["--workers", "2", "--max-memory", String(1.5 * bytes)] });
  const endless = { ...spec, time: { ...spec.time, steps: 1e9 } };
  await server.submit(endless);
  await server.submit(endless);
  assert.match((await server.jobWhen(2, (job) => /memory/.test(job.waiting))).waiting, /needs .* MiB.*budget of/);
  const { id } = await server.finish(spec);
  assert.deepEqual(reproducible(await server.get(`/jobs/${id}/result`)), reproducible(await run(spec)));
  const reached = (await server.get("/jobs/1")).progress;
  assert.ok(reached > 0);
  await server.jobWhen(1, (job) => job.progress > reached);
  assert.ok((await server.metric("memory_used_bytes")) <= 1.5 * bytes);

  const { errors } = await server.expect(422, "POST", "/jobs", smallJob({ space: { elements: 1e6 } }));
  assert.match(errors[0].detail, /needs an estimated \S+ MiB of memory, and this server's budget is/);
});

test("limits on unfinished jobs and on run time", async (t) => {
  const server = await startServer(t, { flags: ["--max-queued", "3"] });
  await server.submit(endlessJob());
  await server.expect(429, "POST", "/sweeps", copies(endlessJob(), 3));
  await server.expect(201, "POST", "/sweeps", copies(endlessJob(), 2));
  assert.equal((await server.request("POST", "/jobs", smallJob())).headers["retry-after"], "5");
  await server.cancel(1);
  await server.finish(smallJob());
  await server.stop();

  const strict = await startServer(t, { db: server.db, flags: ["--max-run-time", "0.3s"] });
  const job = await strict.get("/jobs/2?wait=100");
  assert.equal(job.status, "failed");
  assert.match(job.message, /limit on run time, 300 ms/);
  assert.equal((await strict.get("/jobs/2/history")).step.at(-1), job.summary.steps);
  assert.match((await strict.expect(422, "POST", "/jobs", endlessJob())).detail, /would run for an estimated/);
});

test("a running job reports progress, time left and its history so far, also as events", async (t) => {
  const server = await startServer(t);
  const all = readEvents(await server.open("GET", "/events"));
  await server.submit(endlessJob({ output: { samples: 9e6 } }));
  await server.finish(smallJob());
  const own = readEvents(await server.open("GET", "/events?job=1"));
  const next = (events, holds) => until(() => events.next().then(({ value }) => holds(value) && value.data));
  assert.equal((await own.next()).value.type, "status");
  const { progress, seconds_left, history } = await next(own, (event) => event.data.history?.step.at(-1) > 0);
  assert.ok(progress > 0 && seconds_left > 60 && history.energy.length === history.t.length);
  await until(async () => (await server.get("/jobs/1/history")).step.includes(history.step.at(-1)));

  await server.expect(204, "DELETE", "/jobs/1");
  const statuses = [];
  while (statuses.at(-1) !== "deleted") {
    statuses.push((await next(all, ({ type, data }) => type === "status" && data.id === 1)).status);
  }
  assert.deepEqual(statuses, ["queued", "running", "cancelled", "deleted"]);
  assert.deepEqual(await next(own, ({ type }) => type === "status"), { id: 1, sweep: null, status: "cancelled" });
  await server.expect(404, "GET", "/events?job=1");
});
