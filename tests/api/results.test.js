// Getting a job's numbers out.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { csvColumns, npyColumns, npyHeader } from "../support/formats.js";
import { startServer } from "../support/server.js";
import { assertClose, smallJob } from "../support/specs.js";

const everyStep = (steps, patch) => smallJob({ time: { steps }, output: { samples: "all" }, ...patch });

test("every format holds the same bits, across chunks", async (t) => {
  const server = await startServer(t);
  await server.finish(everyStep(9000, { space: { elements: 9000, degree: 4 }, equation: { speed: 1e-3 } }));
  const { history, state } = await server.get("/jobs/1/result");
  assert.deepEqual(history.step, Array.from({ length: 9001 }, (_, i) => i));
  assert.deepEqual(await server.get("/jobs/1/state"), state);
  for (const [part, columns] of [["history", history], ["state", { x: state.x, u: state.variables.u }]]) {
    const csv = await server.request("GET", `/jobs/1/${part}?format=csv`);
    assert.equal(csv.headers["content-disposition"], `attachment; filename="job-1-${part}.csv"`);
    assert.deepEqual(csvColumns(csv.text), columns);
    assert.deepEqual(npyColumns((await server.request("GET", `/jobs/1/${part}?format=npy`)).bytes), columns);
  }
});

test("thinning keeps real rows, both ends and every column's extremes", async (t) => {
  const server = await startServer(t);
  await server.finish(everyStep(20000, { initial: "abs(x) < 0.3", stabilization: { type: "filter" } }));
  const whole = await server.get("/jobs/1/history");
  for (const count of [18, 100, 1001, 20000]) {
    const thin = await server.get(`/jobs/1/history?max_points=${count}`);
    assert.deepEqual([new Set(thin.step).size, thin.step[0], thin.step.at(-1)], [count, 0, 20000]);
    for (const [name, values] of Object.entries(whole)) {
      assert.deepEqual(thin[name], thin.step.map((step) => values[step]));
      assert.deepEqual([Math.min(...thin[name]), Math.max(...thin[name])], [Math.min(...values), Math.max(...values)]);
    }
  }
  assert.deepEqual((await server.get("/jobs/1/history?max_points=2")).step, [0, 20000]);
  const window = await server.get(`/jobs/1/history?from=${whole.t[5000]}&to=${whole.t[5002]}`);
  assert.deepEqual(window.step, [5000, 5001, 5002]);
  assert.deepEqual((await server.get("/jobs/1/history?from=9&max_points=5")).energy, []);
  await server.expect(400, "GET", "/jobs/1/history?max_points=1");
  await server.expect(400, "GET", "/jobs/1/history?from=2&to=1");
});

test("the state is evaluated as polynomials, with the exact solution beside it", async (t) => {
  const server = await startServer(t);
  for (const basis of ["gauss", "lobatto", "legendre"]) {
    const { id } = await server.finish(smallJob({ equation: { speed: 0 }, initial: "x^3 - x", space: { basis } }));
    const { x, variables, exact } = await server.get(`/jobs/${id}/state?points_per_element=1000&exact=true`);
    assert.deepEqual([x.length, x[0], x[999], x[1000], x.at(-1)], [8000, -1, -0.75, -0.75, 1]);
    x.forEach((at, i) => assertClose(variables.u[i], at ** 3 - at, 1e-14));
    x.forEach((at, i) => assertClose(exact.u[i], at ** 3 - at, 1e-15));
    const part = await server.get(`/jobs/${id}/state?points_per_element=3&from=0.1&to=0.3`);
    assert.deepEqual(part.x, [0.125, 0.25, 0.25]);
  }
});

test("snapshots are selected by time or one by one", async (t) => {
  const server = await startServer(t);
  await server.finish(smallJob({ output: { snapshots: [0, 0.1234, 0.4] } }));
  const all = await server.get("/jobs/1/snapshots");
  const one = await server.get("/jobs/1/state?snapshot=1");
  assert.deepEqual(one, { t: 0.1234, mesh: all.mesh, x: all.x, variables: { u: all.variables.u[1] } });
  const later = await server.get("/jobs/1/snapshots?from=0.1&max_points=2");
  assert.deepEqual(later.variables.u, all.variables.u.slice(1).map((u) => [u[0], u.at(-1)]));
  assert.deepEqual(npyHeader((await server.request("GET", "/jobs/1/snapshots?format=npy")).bytes).shape, [3, 32]);
  await server.expect(404, "GET", "/jobs/1/state?snapshot=3");
  await server.finish(smallJob());
  assert.deepEqual(await server.get("/jobs/2/snapshots"), { t: [], mesh: all.mesh, x: [], variables: { u: [] } });
});

test("a download of a job that is deleted meanwhile breaks off rather than ends", async (t) => {
  const server = await startServer(t);
  await server.finish(everyStep(500_000));
  const response = await server.open("GET", "/jobs/1/history?format=npy");
  await server.expect(204, "DELETE", "/jobs/1");
  await assert.rejects(response.toArray(), { code: "ECONNRESET" });
});

test("ten million rows are stored and downloaded with less than 100 MB more memory", async (t) => {
  const server = await startServer(t);
  const kilobytes = (key) => Number(RegExp(`${key}:\\s+(\\d+)`).exec(readFileSync(`/proc/${server.pid}/status`))[1]);
  const before = kilobytes("VmRSS");
  const steps = 9_999_999;
  const job = await server.finish(everyStep(steps, { space: { elements: 1, degree: 1 } }));
  assert.equal(job.status, "succeeded");
  let [header, length, tail] = [null, 0, Buffer.alloc(0)];
  for await (const part of await server.open("GET", "/jobs/1/history?format=npy")) {
    header ??= npyHeader(part);
    length += part.length;
    tail = Buffer.concat([tail, part.subarray(-80)]).subarray(-80);
  }
  assert.deepEqual([header.shape, length], [[steps + 1], header.start + 80 * (steps + 1)]);
  assert.deepEqual([tail.readDoubleLE(0), tail.readDoubleLE(16)], [steps, job.summary.energy_final]);
  t.diagnostic(`the peak of memory grew by ${kilobytes("VmHWM") - before} kB`);
  assert.ok(kilobytes("VmHWM") - before < 100_000);
});
