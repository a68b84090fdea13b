// Holds schema/openapi.json against the real replies.
import Ajv from "ajv/dist/2020.js";
import assert from "node:assert/strict";
import { test } from "node:test";
import { addUser, startServer } from "../support/server.js";
import { endlessJob, smallJob } from "../support/specs.js";

test("every operation answers as described, and takes just the parameters described", async (t) => {
  const server = await startServer(t);
  server.token = await addUser(server.db, "owner");
  const api = await server.get("/openapi.json");
  const ajv = new Ajv({ strict: false });
  ajv.addSchema(api, "https://fluxlab.test/openapi.json");
  const resolved = (node) => node.$ref?.split("/").slice(1).reduce((inner, key) => inner[key], api) ?? node;
  const untried = new Set(Object.entries(api.paths).flatMap(([p, item]) => Object.keys(item).map((m) => `${m} ${p}`)));

  async function check(method, path, body) {
    const bare = path.split("?")[0];
    const pattern = Object.keys(api.paths).find((p) => RegExp(`^${p.replace(/\{\w+\}/, "[^/]+")}$`).test(bare));
    const operation = api.paths[pattern][method];
    const response = await server.open(method.toUpperCase(), path, body);
    const type = response.headers["content-type"]?.split(";")[0];
    const succeeded = response.statusCode < 400;
    const described = resolved(operation.responses[succeeded ? response.statusCode : "default"]);
    assert.ok(type ? type in described.content : !described.content, `${method} ${path} gave ${type}`);
    if (/json/.test(type)) {
      const item = encodeURIComponent(pattern.replaceAll("/", "~1"));
      const own = `paths/${item}/${method}/responses/${response.statusCode}`;
      const at = `${succeeded ? own : "components/responses/Problem"}/content/${type.replace("/", "~1")}/schema`;
      const fits = ajv.getSchema(`https://fluxlab.test/openapi.json#/${at}`);
      assert.ok(fits(JSON.parse(Buffer.concat(await response.toArray()))), `${path}: ${JSON.stringify(fits.errors)}`);
    }
    response.destroy();
    if (!succeeded || !untried.delete(`${method} ${pattern}`) || /health|metrics/.test(path)) return succeeded;
    const names = (operation.parameters ?? []).map(resolved).filter((p) => p.in === "query").map((p) => p.name);
    const { detail } = await server.expect(400, method.toUpperCase(), `${bare}?zzzzzz=1`);
    assert.deepEqual(/takes (.*)\.$/.exec(detail)[1].split(/, | and /).sort(), names.length ? names.sort() : ["none"]);
    return true;
  }

  const limited = { source: "-u", limiter: { type: "bounds", min: -1, max: 2 }, output: { snapshots: 2 } };
  await check("post", "/jobs?wait=100", smallJob({ name: "a", notes: "b", tags: ["c"], ...limited }));
  await check("post", "/jobs?wait=100", smallJob({ time: { end: 1e99, energy_limit: 1e308 } }));
  await check("post", "/jobs", endlessJob());
  await check("post", "/sweeps?wait=100", { base: smallJob(), vary: { "space.elements": [4, 8] } });
  for (const body of [smallJob(), { base: smallJob() }, "{", {}]) await check("post", "/validate?preview=5", body);
  await check("post", "/validate?report=true", {});
  await check("post", "/session", { token: server.token });
  await check("patch", "/jobs/1", { name: null });
  for (const id of [1, 2, 3, 4, 99]) {
    for (const part of ["", "/result", "/history", "/state?exact=true", "/snapshots", "/history?format=csv"]) {
      await check("get", `/jobs/${id}${part}`);
    }
  }
  const study = { time: { end: 0.02, tolerance: 1e-4, steady: 1e-9 }, output: { snapshots: 2, probes: [[0.5, 0.5]] } };
  const lake = { h: 2, vx: 0, vy: 0 };
  const water = { equation: { type: "shallow_water" }, initial: lake, exact: lake, limiter: { type: "subcell" } };
  const plane = { ...water, ...study, domain: [[0, 1], [0, 1]], space: { elements: 2, degree: 2 } };
  await check("post", "/sweeps?wait=100", { base: plane, vary: { "space.elements": [2, 3] } });
  await check("post", "/validate?preview=4x3", plane);
  for (const part of ["result", "state?grid=3x2&exact=true&bottom=true", "snapshots?format=vtu", "state?format=vtu"]) {
    assert.ok(await check("get", `/jobs/6/${part}`), part);
  }
  const paths = "jobs sweeps sweeps/1 sweeps/1?format=csv jobs/1/state?format=npy events session examples";
  for (const path of `${paths} equations examples/figure-4a schema openapi.json health metrics`.split(" ")) {
    await check("get", `/${path}`);
  }
  for (const path of ["/jobs/3/cancel", "/sweeps/1/cancel"]) await check("post", path);
  for (const path of ["/jobs/3", "/sweeps/1", "/session"]) await check("delete", path);
  assert.deepEqual([...untried], []);
});

test("a saved copy stands alone: every reference resolves within it", async (t) => {
  const server = await startServer(t);
  const { text, body: api } = await server.request("GET", "/openapi.json");
  for (const [, target] of text.matchAll(/"\$ref": ?"(.*?)"/g)) {
    const [file, ...steps] = target.split("/");
    assert.ok(file === "#" && steps.reduce((node, key) => node?.[key], api), target);
  }
  const fields = (schema) => Object.keys(schema.properties);
  assert.deepEqual(fields(api.components.schemas.JobSpec), fields(await server.get("/schema")));
});
