// The routes of jobs and sweeps.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parseCsv } from "../support/formats.js";
import { run } from "../support/program.js";
import { startServer } from "../support/server.js";
import { assertClose, endlessJob, reproducible, smallJob } from "../support/specs.js";

test("a job gives the result of fluxlab run, bit for bit", async (t) => {
  const server = await startServer(t);
  const spec = smallJob({ name: "a", tags: ["b"], stabilization: { type: "viscosity" }, output: { snapshots: 4 } });
  const form = { "Content-Type": "application/x-www-form-urlencoded" };
  const { status, headers, body } = await server.request("POST", "/jobs?wait=60", spec, form);
  assert.deepEqual([status, headers.location, body.status, body.progress], [201, "/api/v1/jobs/1", "succeeded", 1]);
  assert.ok(body.created_at <= body.started_at && body.started_at <= body.finished_at);
  assert.deepEqual(reproducible(await server.get("/jobs/1/result")), reproducible(await run(spec)));
  assert.match(server.log(), /job 1 queued\n.*job 1 running\n.*job 1 succeeded\n.*POST \/api\/v1\/jobs 201/s);
});

test("bad requests get problem documents, and queue nothing", async (t) => {
  const server = await startServer(t);
  const broken = await server.request("POST", "/jobs", '{\n  "a": }');
  assert.equal(broken.headers["content-type"], "application/problem+json");
  assert.deepEqual([broken.status, broken.body.line, broken.body.column], [400, 2, 8]);
  const { errors } = await server.expect(422, "POST", "/jobs", smallJob({ space: { degree: 33 }, "a/b": 1 }));
  assert.deepEqual(errors.map((error) => error.pointer), ["/a~1b", "/space/degree"]);
  await server.expect(422, "POST", "/jobs", []);
  assert.match((await server.expect(422, "POST", "/jobs", { base: smallJob() })).detail, /send it to \/sweeps/);
  assert.match((await server.expect(422, "POST", "/sweeps", smallJob())).detail, /send it to \/jobs/);

  const huge = Buffer.alloc(8 * 2 ** 20 + 1, " ");
  await server.expect(413, "POST", "/jobs", huge);
  await server.expect(413, "POST", "/jobs", huge, { "Transfer-Encoding": "chunked" });
  await server.expect(400, "POST", "/jobs", huge.subarray(1));
  for (const query of ["wiat=1", "wait=soon", "wait=-1", "wait=1&wait=2", "wait", "wait=%ff"]) {
    await server.expect(400, "POST", `/jobs?${query}`, smallJob());
  }
  for (const path of ["/jobs/1", "/jobs/x", "/jobs/99999999999999999999", "/sweeps/1", "/nothing", "~/%2e%2e/x"]) {
    await server.expect(404, "GET", path);
  }
  assert.equal((await server.request("PUT", "/jobs/1")).headers.allow, "GET, PATCH, DELETE");
  assert.deepEqual(await server.get("/jobs"), { jobs: [], next: null });
  await server.request("GET", "/x%0aforged");
  assert.doesNotMatch(server.log(), /^forged/m);
});

test("validate fills in, warns and estimates, and runs nothing", async (t) => {
  const server = await startServer(t);
  const reply = await server.expect(200, "POST", "/validate?preview=3", smallJob({ time: { end: 100 } }));
  assert.equal(reply.spec.space.basis, "gauss");
  assert.match(reply.warnings[0], /stability limit/);
  assert.equal(reply.estimate.steps, 200);
  assert.deepEqual(reply.preview, { x: [-1, 0, 1], variables: { u: [Math.exp(-20), 1, Math.exp(-20)] } });
  const sweep = await server.expect(200, "POST", "/validate", { base: smallJob(), vary: { "time.steps": [100, 300] } });
  assert.deepEqual([sweep.jobs, sweep.estimate.steps], [2, 400]);
  assert.equal((await server.expect(200, "POST", "/validate?report=true", {})).status, 422);
  assert.deepEqual((await server.get("/jobs")).jobs, []);
});

test("lists filter and page, newest first", async (t) => {
  const server = await startServer(t);
  await server.finish(smallJob({ name: "Über 100%", tags: ["a", "b"] }));
  await server.finish(smallJob({ name: "ёжик ς", notes: `it's "quoted"`, tags: ["ab"], time: { end: 100 } }));
  await server.sweep({ name: "many", tags: ["b"], base: smallJob(), vary: { "space.degree": [1, 2, 3] } });
  const ids = async (query) => (await server.get(`/jobs?${new URLSearchParams(query)}`)).jobs.map((job) => job.id);
  for (const [query, expected] of [
    [{}, [5, 4, 3, 2, 1]],
    [{ status: "diverged" }, [2]],
    [{ tag: "b" }, [5, 4, 3, 1]],
    [{ tag: "b", sweep: 0 }, [1]],
    [{ sweep: 1, status: "succeeded" }, [5, 4, 3]],
    [{ owner: "nobody" }, []],
    [{ q: "über" }, [1]],
    [{ q: "üB" }, [1]],
    [{ q: "ЁЖ" }, [2]],
    [{ q: "ЁЖИК" }, [2]],
    [{ q: "Σ" }, [2]],
    [{ q: "ü1" }, []],
    [{ q: "%" }, [1]],
    [{ q: `'s "QUO` }, [2]],
    [{ q: "degree 2", tag: "b" }, [4]],
    [{ q: "x' OR 1 --" }, []],
  ]) {
    assert.deepEqual(await ids(query), expected, JSON.stringify(query));
  }
  const first = await server.get("/jobs?limit=3");
  await server.finish(smallJob());
  const second = await server.get(`/jobs?limit=2&cursor=${first.next}`);
  assert.deepEqual([second.jobs.map((job) => job.id), second.next], [[2, 1], null]);
  await server.expect(400, "GET", "/jobs?status=done");
});

test("PATCH changes the labels and nothing else", async (t) => {
  const server = await startServer(t);
  await server.finish(smallJob({ name: "before", notes: "kept", tags: ["old"] }));
  const job = await server.expect(200, "PATCH", "/jobs/1", { name: "<b>after</b>", tags: ["new", "new"] });
  assert.deepEqual([job.name, job.spec.name, job.notes], ["<b>after</b>", "<b>after</b>", "kept"]);
  const count = async (query) => (await server.get(`/jobs?${query}`)).jobs.length;
  assert.deepEqual(await Promise.all(["q=before", "q=after", "tag=old", "tag=new"].map(count)), [0, 1, 0, 1]);
  assert.equal((await server.expect(200, "PATCH", "/jobs/1", { notes: null })).notes, null);
  await server.expect(422, "PATCH", "/jobs/1", { name: "lost", time: { end: 1 } });
  assert.equal((await server.get("/jobs/1/result")).spec.name, "<b>after</b>");
});

test("an Idempotency-Key makes retries safe, also at once and after a restart", async (t) => {
  const server = await startServer(t);
  const key = { "Idempotency-Key": "once" };
  const retry = () => server.expect(201, "POST", "/jobs", smallJob(), key);
  assert.deepEqual((await Promise.all([retry(), retry(), retry()])).map((job) => job.id), [1, 1, 1]);
  await server.expect(409, "POST", "/jobs", smallJob({ name: "other" }), key);
  await server.kill();
  const again = await startServer(t, { db: server.db });
  const reply = await again.request("POST", "/jobs", JSON.stringify(smallJob(), null, 2), key);
  assert.deepEqual([reply.body.id, reply.headers["idempotency-replayed"]], [1, "true"]);
  await again.expect(204, "DELETE", "/jobs/1");
  assert.equal((await again.expect(201, "POST", "/jobs", smallJob(), key)).id, 2);
});

test("cancelling keeps the history so far, and deleting stops a job first", async (t) => {
  const server = await startServer(t, { flags: ["--workers", "1"] });
  for (let i = 0; i < 3; i++) await server.submit(endlessJob());
  await server.jobWhen(1, (job) => job.progress > 0);
  await server.expect(409, "GET", "/jobs/1/result");
  await server.expect(409, "GET", "/jobs/1/state");
  assert.equal((await server.get("/jobs/3?wait=0.05")).status, "queued");

  assert.equal((await server.cancel(3)).status, "cancelled");
  const unstarted = await server.get("/jobs/3/result");
  assert.deepEqual([unstarted.history.t, unstarted.state, unstarted.summary], [[], null, null]);
  const cancelled = await server.cancel(1);
  assert.match(cancelled.message, /Cancelled on request. It stopped after step \d+/);
  assert.equal((await server.get("/jobs/1/result")).history.step.at(-1), cancelled.summary.steps);
  assert.deepEqual(await server.cancel(1), cancelled);

  await server.jobWhen(2, (job) => job.status === "running");
  await server.expect(204, "DELETE", "/jobs/2");
  await server.expect(404, "GET", "/jobs/2/history");
  assert.match((await server.request("GET", "/metrics")).text, /^fluxlab_jobs\{status="running"\} 0$/m);
});

test("a sweep crosses cases with vary, and reports orders in time", async (t) => {
  const server = await startServer(t);
  const sweep = await server.sweep({
    base: smallJob({ initial: "sin(pi*x)", space: { elements: 2, degree: 14 } }),
    cases: [{ name: "@first" }, { name: "second, better", time: { method: "ssprk22" } }],
    vary: { "time.steps": [2000, 500, 1000] },
  });
  assert.deepEqual([sweep.status, sweep.counts.succeeded, sweep.progress], ["succeeded", 6, 1]);
  assert.deepEqual(sweep.jobs[4].varies, { "time.method": "ssprk22", "time.steps": 500 });
  assert.deepEqual(sweep.convergence.map((series) => series.jobs), [[2, 3, 1], [5, 6, 4]]);
  sweep.convergence.forEach((series, i) => assertClose(series.orders.u.l2[2], i + 1, 0.02));

  const [names, ...rows] = parseCsv((await server.request("GET", "/sweeps/1?format=csv")).text);
  const cell = (row, name) => rows[row][names.indexOf(name)];
  assert.deepEqual([cell(0, "name"), cell(3, "name")], ["'@first: steps 2000", "second, better: steps 2000"]);
  assert.equal(Number(cell(5, "errors.u.l2")), sweep.jobs[5].summary.errors.u.l2);
  assert.equal(Number(cell(3, "order.time.steps.u.l2")), sweep.convergence[1].orders.u.l2[2]);
});

test("elements and steps that are refined together form a series", async (t) => {
  const server = await startServer(t);
  const cases = [8, 16, 32].map((elements) => ({ space: { elements }, time: { steps: 20 * elements } }));
  const base = smallJob({ initial: "sin(pi*x)", space: { degree: 2 }, time: { method: "rk4" } });
  const [series, ...others] = (await server.sweep({ base, cases })).convergence;
  assert.deepEqual([series.parameter, series.values, others], ["space.elements", [8, 16, 32], []]);
  assertClose(series.orders.u.l2[2], 3, 0.05);
});

test("a sweep is accepted whole or not at all, and 10,000 jobs can be cancelled and deleted", async (t) => {
  const server = await startServer(t);
  await server.expect(422, "POST", "/sweeps", { base: smallJob(), vary: { "space.degree": [1, 2, 99] } });
  assert.deepEqual([(await server.get("/jobs")).jobs, (await server.get("/sweeps")).sweeps], [[], []]);
  const hundred = Array.from({ length: 100 }, (_, i) => i + 1);
  const vary = { "equation.speed": hundred, "domain.1": hundred };
  const { jobs } = await server.expect(201, "POST", "/sweeps", { base: endlessJob(), vary });
  assert.deepEqual((await server.get(`/jobs/${jobs.at(-1).id}`)).spec.domain, [-1, 100]);
  assert.equal((await server.get("/jobs?limit=5000")).jobs.length, 1000);
  await server.expect(200, "POST", "/sweeps/1/cancel");
  assert.equal((await server.get("/sweeps/1?wait=100")).counts.cancelled, 10000);
  assert.equal((await server.get("/sweeps")).sweeps[0].status, "cancelled");
  await server.expect(204, "DELETE", "/sweeps/1");
  assert.deepEqual([(await server.get("/jobs")).jobs, (await server.get("/sweeps")).sweeps], [[], []]);
});
