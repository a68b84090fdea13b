// The results of systems and of the plane: variables, grids, and files for ParaView.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { csvColumns, npyColumns, npyHeader, readEvents, readVtu } from "../support/formats.js";
import { fluxlab, run, temporaryFolder } from "../support/program.js";
import { startServer } from "../support/server.js";
import { assertClose, reproducible, smallJob } from "../support/specs.js";
import { eulerWave, planeWave, sodTube } from "../support/systems.js";

/** A cubic in x and y that stands still, so that every point's value is known. */
const cubic = (x, y) => x ** 3 - 2 * x * y ** 2 + 5 * y;
const stillCubic = (space) => ({
  equation: { type: "advection", speed: [0, 0] },
  domain: [[-1, 2], [0, 1]],
  initial: "x^3 - 2*x*y^2 + 5*y",
  space: { degree: 3, ...space },
  time: { end: 1, steps: 2 },
  output: { snapshots: [0.5, 1] },
});

function assertAllClose(found, expected, tolerance, what) {
  assert.equal(found.length, expected.length, what);
  found.forEach((value, i) => assertClose(value, expected[i], tolerance, `${what}[${i}]`));
}

function saved(name, bytes) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

test("a system's result has every variable, in every format and across chunks", async (t) => {
  const server = await startServer(t);
  const spec = planeWave({ space: { elements: [50, 43] }, time: { end: 1e-3, steps: 2 } });
  const job = await server.finish(spec);
  const result = await server.get("/jobs/1/result");
  assert.deepEqual(reproducible(result), reproducible(await run(spec)));
  const { x, y, mesh, variables } = result.state;
  assert.deepEqual(mesh, { domain: [[0, 2], [0, 1]], elements: [50, 43], degree: 3, basis: "lobatto" });
  assert.deepEqual(Object.keys(variables), ["rho", "rho_vx", "rho_vy", "rho_e", "vx", "vy", "p"]);
  assert.deepEqual([job.summary.dof, x[3], y[3], y[15], x[16], y[50 * 16]], [34400, 0.04, 0, 1 / 43, 0.04, 1 / 43]);
  const rho = x.map((at, i) => 2 + Math.sin(Math.PI * (at + 2 * y[i] - 2e-3)));
  assertAllClose(variables.rho, rho, 1e-5, "rho");
  for (const [name, value] of Object.entries({ vx: 1, vy: 0.5, p: 1 })) {
    assertAllClose(variables[name], x.map(() => value), 1e-12, name);
  }
  const columns = { x, y, ...variables };
  assert.deepEqual(csvColumns((await server.request("GET", "/jobs/1/state?format=csv")).text), columns);
  assert.deepEqual(npyColumns((await server.request("GET", "/jobs/1/state?format=npy")).bytes), columns);
  const chosen = await server.request("GET", "/jobs/1/state?format=csv&variables=p,rho&exact=true&positions=false");
  const table = csvColumns(chosen.text);
  assert.deepEqual(Object.keys(table), ["p", "rho", "exact_p", "exact_rho"]);
  assertAllClose(table.exact_rho, rho, 1e-14, "exact_rho");
  assertAllClose(table.exact_p, x.map(() => 1), 1e-14, "exact_p");

  const totals = { rho: 4, rho_vx: 4, rho_vy: 2, rho_e: 7.5 };
  assert.deepEqual(Object.keys(job.summary.errors), Object.keys(totals));
  for (const [name, total] of Object.entries(totals)) {
    assertClose(job.summary[`total_${name}_initial`], total, 1e-12, name);
    assert.equal(job.summary[`total_${name}_final`], result.history[`total_${name}`].at(-1));
  }
  assert.equal(job.summary.entropy_final, result.history.entropy.at(-1));
});

test("a grid evaluates the polynomials at its cells' centres, within a window", async (t) => {
  const server = await startServer(t);
  const spaces = [
    { elements: [7, 3], basis: "gauss" },
    { elements: [700, 2], basis: "lobatto" },
    { edges: [[-1, -0.9, 0.5, 2], [0, 0.25, 1]] },
  ];
  for (const space of spaces) {
    const { id } = await server.finish(stillCubic(space));
    const queries = ["grid=101x50", "grid=3x4&window=0,1.5,0.5,1", "grid=9x1&window=-1,2,1,1", "points_per_element=6"];
    for (const query of queries) {
      const { x, y, variables, mesh } = await server.get(`/jobs/${id}/state?${query}`);
      assertAllClose(variables.u, x.map((at, i) => cubic(at, y[i])), 1e-12, query);
      assert.equal(mesh, undefined);
    }
  }
  const { x, y, grid } = await server.get("/jobs/1/snapshots?grid=3x2&window=0,1.5,0.5,1");
  assert.deepEqual(grid, { points: [3, 2], window: [[0, 1.5], [0.5, 1]] });
  assert.deepEqual([x, y], [[0.25, 0.75, 1.25, 0.25, 0.75, 1.25], [0.625, 0.625, 0.625, 0.875, 0.875, 0.875]]);
  const { bytes } = await server.request("GET", "/jobs/1/snapshots?grid=5x3&positions=false&format=npy");
  assert.deepEqual([npyHeader(bytes).shape, npyHeader(bytes).names], [[2, 3, 5], ["t", "u"]]);

  const { id } = await server.finish(smallJob({ equation: { speed: 0 }, initial: "if(x < 0, 1, 3)" }));
  assertAllClose((await server.get(`/jobs/${id}/state?grid=3`)).variables.u, [1, 3, 3], 1e-14, "u");
});

test("snapshots on a grid differ from frame to frame, and have the further variables", async (t) => {
  const server = await startServer(t);
  await server.finish(planeWave({ space: { degree: 6 }, output: { snapshots: [0.125, 0.25] } }));
  const { t: times, x, variables } = await server.get("/jobs/1/snapshots?grid=7x1&window=0,2,0.1,0.1&variables=rho,vy");
  times.forEach((time, frame) => {
    assertAllClose(variables.rho[frame], x.map((at) => 2 + Math.sin(Math.PI * (at + 0.2 - 2 * time))), 1e-4, "rho");
    assertAllClose(variables.vy[frame], x.map(() => 0.5), 1e-11, "vy");
  });
});

test("parameters that do not fit the job are refused with what would", async (t) => {
  const server = await startServer(t);
  await server.finish(planeWave());
  await server.finish(eulerWave());
  const refusals = {
    "1/state?grid=0x5": /expected NXxNY, each .* 16384/,
    "1/state?grid=5x5x5": /expected NXxNY/,
    "1/state?grid=9000x9000": /81000000 points; the limit is 16777216/,
    "2/state?grid=5x5": /in one dimension/,
    "1/state?window=0,1,0,1": /needs grid/,
    "1/state?grid=5&window=0,1": /x0,x1,y0,y1/,
    "1/state?grid=5&window=0,1,0,2": /from 0 to 2 in y; expected a part of \[0, 1\]/,
    "1/state?grid=5&points_per_element=2": /not both/,
    "1/state?points_per_element=65": /64/,
    "1/state?from=0.5": /grid and window/,
    "1/snapshots?max_points=10": /grid and window/,
    "2/state?variables=rho,u": /names "u"; the job has .*rho_e.* and .*p/,
    "2/state?variables=p,p": /twice/,
    "2/state?snapshot=last": /latest/,
    "2/history?format=vtu": /no mesh/,
  };
  for (const [path, detail] of Object.entries(refusals)) {
    assert.match((await server.expect(400, "GET", `/jobs/${path}`)).detail, detail, path);
  }
  await server.expect(404, "GET", "/jobs/1/state?snapshot=latest");
});

test("a lake over a bottom that jumps is flat at the nodes and between them", async (t) => {
  const server = await startServer(t);
  const bottom = (x) => (x < 0.5 ? 0.2 * Math.sin(9 * x) : 0.7);
  const spec = {
    equation: { type: "shallow_water", bottom: "if(x < 0.5, 0.2*sin(9*x), 0.7)" },
    domain: [0, 1],
    initial: { level: 1, v: 0 },
    space: { elements: 4, degree: 3 },
    time: { end: 0.01, steps: 5 },
  };
  await server.finish(spec);
  for (const query of ["", "&points_per_element=9", "&grid=50"]) {
    const state = await server.get(`/jobs/1/state?bottom=true${query}`);
    assertAllClose(state.variables.level, state.x.map(() => 1), 1e-13, `level ${query}`);
    assertAllClose(state.bottom, state.variables.h.map((h) => 1 - h), 1e-13, `bottom ${query}`);
  }
  const { preview } = await server.expect(200, "POST", "/validate?preview=6", spec);
  assertAllClose(preview.bottom, preview.x.map(bottom), 1e-15, "the previewed bottom");
  assertAllClose(preview.variables.h, preview.x.map((x) => 1 - bottom(x)), 1e-15, "the previewed depth");
});

test("the preview of the plane is a grid of the initial data", async (t) => {
  const server = await startServer(t);
  const { preview } = await server.expect(200, "POST", "/validate?preview=4x3&variables=rho,vy", planeWave());
  assert.deepEqual([preview.grid.points, preview.x[1], preview.y[4]], [[4, 3], 0.75, 0.5]);
  const rho = preview.x.map((x, i) => 2 + Math.sin(Math.PI * (x + 2 * preview.y[i])));
  assertAllClose(preview.variables.rho, rho, 1e-14, "rho");
  assertAllClose(preview.variables.vy, rho.map(() => 0.5), 1e-15, "vy");
});

test("the blending shows the limiter at Sod's shock, and the exact solution has its pressure", async (t) => {
  const server = await startServer(t);
  await server.finish(sodTube({ output: { snapshots: [0.1] } }));
  const { state, snapshots } = await server.get("/jobs/1/result");
  const SHOCK_SPEED = 1.7522; // Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, test 1
  for (const [time, blending] of [[0.2, state.blending], [0.1, snapshots.blending[0]]]) {
    const strongest = blending.indexOf(Math.max(...blending));
    assertClose(state.x[strongest], 0.5 + SHOCK_SPEED * time, 0.05, "the limiter's place");
    assert.deepEqual([blending[0], blending[strongest + 3], blending.at(-1)], [0, blending[strongest], 0]);
  }
  const { exact, blending } = await server.get("/jobs/1/state?grid=5&exact=true&blending=true");
  assertClose(exact.p[3], 0.30313, 1e-5, "the star pressure");
  assert.equal(blending[0], 0);
});

test("an independent reader finds a vtu file's cells, values and time", async (t) => {
  const server = await startServer(t);
  await server.finish(stillCubic({ elements: [20, 9], basis: "gauss" }));
  const vtuOf = async (path) => readVtu(saved("state.vtu", (await server.request("GET", path)).bytes));
  for (const [query, area] of [["", 3], ["&grid=6x4", 2.5 * 0.75]]) {
    const { points, cells, data, t: time } = await vtuOf(`/jobs/1/state?format=vtu${query}`);
    assertAllClose(data.u, points.map(([x, y]) => cubic(x, y)), 1e-12, "u");
    const areas = cells.quad.map((corners) => {
      const [a, b, c, d] = corners.map((corner) => points[corner]);
      return ((c[0] - a[0]) * (d[1] - b[1]) - (d[0] - b[0]) * (c[1] - a[1])) / 2;
    });
    assert.ok(time === 1 && areas.every((one) => one > 0));
    assertClose(areas.reduce((a, b) => a + b), area, 1e-12, "the cells' area");
  }

  const { state } = await run(sodTube());
  const line = readVtu(saved("sod.vtu", (await fluxlab(["run", "-", "--format", "vtu"], { input: sodTube() })).bytes));
  assert.deepEqual(line.data, { ...state.variables, blending: state.blending });
  assert.deepEqual([line.points.map(([x]) => x), line.cells.line.length, line.cells.line[3]], [state.x, 120, [4, 5]]);
});

test("snapshots for ParaView are an archive of files and their times", async (t) => {
  const server = await startServer(t);
  await server.finish(planeWave({ output: { snapshots: [0, 0.125, 0.25] } }));
  const { bytes, headers } = await server.request("GET", "/jobs/1/snapshots?format=vtu&from=0.1");
  assert.equal(headers["content-disposition"], 'attachment; filename="job-1-snapshots.tar"');
  const folder = temporaryFolder();
  execFileSync("tar", ["x", "-C", folder], { input: bytes });
  const list = readFileSync(join(folder, "snapshots/snapshots.pvd"), "utf8");
  const entries = [...list.matchAll(/timestep="(.*?)".* file="(.*?)"/g)].map((match) => match.slice(1));
  assert.deepEqual(entries, [["0.125", "snapshot-0001.vtu"], ["0.25", "snapshot-0002.vtu"]]);
  const last = readVtu(join(folder, "snapshots/snapshot-0002.vtu"));
  assert.deepEqual([last.t, last.data], [0.25, (await server.get("/jobs/1/state?snapshot=2")).variables]);
});

test("output that the command keeps in a file reads the same as in memory", async () => {
  const input = planeWave({ space: { elements: 40 }, time: { end: 1e-3, steps: 12 }, output: { snapshots: 12 } });
  const flags = ["run", "-", "--part", "snapshots", "--format", "npy"];
  const folders = [temporaryFolder(), join(temporaryFolder(), "missing")];
  const [inFile, inMemory] = await Promise.all(folders.map((TMPDIR) => fluxlab(flags, { input, env: { TMPDIR } })));
  assert.deepEqual([inFile.code, npyHeader(inFile.bytes).shape], [0, [12, 25600]]);
  assert.ok(inFile.bytes.equals(inMemory.bytes));
});

test("a running job tells of its columns and its snapshots, and gives the latest", async (t) => {
  const server = await startServer(t);
  const time = { start: 100, end: 101, steps: 1e11 };
  const soon = 100 + 1e-10;
  const output = { snapshots: [100, soon], probes: [0.5], samples: 1e7 };
  const { id } = await server.submit(eulerWave({ time, output }));
  const response = await server.open("GET", `/events?job=${id}`);
  for await (const { type, data } of readEvents(response)) {
    if (type !== "progress" || !data.history || data.snapshots < 2) continue;
    assert.deepEqual(Object.keys(data.history), Object.keys(await server.get(`/jobs/${id}/history?max_points=2`)));
    assertClose(data.history.probe0_p.at(-1), 1, 1e-6, "the pressure at the probe");
    assert.ok(data.progress > 0 && data.progress < 0.1, `the progress is ${data.progress}`);
    break;
  }
  const { headers, body } = await server.request("GET", `/jobs/${id}/state?snapshot=latest&grid=4`);
  assert.deepEqual([headers["fluxlab-snapshot"], Number(headers["fluxlab-time"]), body.t], ["1", soon, soon]);
});

test("a history of hundreds of columns is stored whole", async (t) => {
  const server = await startServer(t);
  const probes = Array.from({ length: 32 }, (_, i) => [i / 16, 0.3]);
  const spec = planeWave({ space: { elements: 2 }, time: { steps: 700 }, output: { probes, samples: "all" } });
  await server.finish(spec);
  const history = await server.get("/jobs/1/history");
  assert.deepEqual(history, (await run(spec)).history);
  assert.deepEqual(csvColumns((await server.request("GET", "/jobs/1/history?format=csv")).text), history);
  assertAllClose(history.probe31_vy, history.t.map(() => 0.5), 1e-11, "probe31_vy");
});

test("a system's totals outlive a restart of the server", async (t) => {
  const first = await startServer(t, { flags: ["--checkpoint-interval", "0.01"] });
  const { id } = await first.submit(eulerWave({ time: { steps: 1e11 } }));
  await first.jobWhen(id, (job) => job.progress > 0);
  await first.stop();
  const server = await startServer(t, { db: first.db });
  const { progress } = await server.get(`/jobs/${id}`);
  await server.jobWhen(id, (job) => job.progress > progress);
  await server.cancel(id);
  const { summary } = await server.get(`/jobs/${id}?wait=100`);
  for (const end of ["initial", "final"]) assertClose(summary[`total_rho_e_${end}`], 7, 1e-8, `the ${end} energy`);
});

test("a sweep in the plane finds the order p + 1 for every variable", async () => {
  const sweep = { base: planeWave({ space: { degree: 2, basis: "gauss" } }), vary: { "space.elements": [8, 16] } };
  const [{ orders }] = (await run(sweep)).convergence;
  assert.deepEqual(Object.keys(orders), ["rho", "rho_vx", "rho_vy", "rho_e"]);
  for (const [name, { l2 }] of Object.entries(orders)) assertClose(l2[1], 3, 0.4, `the order of ${name}`);
  const table = csvColumns((await fluxlab(["run", "-", "--format", "csv"], { input: sweep })).stdout);
  assert.equal(table["order.space.elements.rho_e.l2"][1], orders.rho_e.l2[1]);
});

test("a typed system's names do not clash with the columns beside them", async (t) => {
  const server = await startServer(t);
  const state = { a: "sin(pi*x)", exact_a: 2 };
  const equation = { type: "system", variables: ["a", "exact_a"], flux: { a: "0*a", exact_a: "0*a" }, speed: 1 };
  await server.finish(smallJob({ equation, initial: state, exact: state }));
  const { text } = await server.request("GET", "/jobs/1/state?format=csv&exact=true");
  assert.deepEqual(Object.keys(csvColumns(text)), ["x", "a", "exact_a", "exact_a_", "exact_exact_a"]);
});
