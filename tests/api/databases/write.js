// Writes schema-N.db.gz and schema-N.json with the program that FLUXLAB names. Run it once for each released schema.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { root, run } from "../../support/program.js";
import { addUser, newDatabase, sqlite, startServer, until } from "../../support/server.js";
import { endlessJob, patched, reproducible, smallJob } from "../../support/specs.js";

const base = smallJob({ space: { elements: 10 }, time: { method: "ssprk33" }, output: { samples: 8 } });
const burgers = { equation: { type: "burgers" }, initial: "1 + 0.2*sin(pi*x)" };
const traffic = { equation: { type: "scalar", flux: "u*(1 - u)" }, initial: "0.3 + 0.1*sin(pi*x)" };
const inflow = { left: { type: "dirichlet", value: "sin(3*t)^2" }, right: { type: "outflow" } };
const subcell = { space: { basis: "lobatto" }, limiter: { type: "subcell" } };
const jump = "if(abs(x) < 0.45, 1, 0)";
const euler = (steps) => ({ time: { steps, method: "euler" } });

// Each takes some tens of milliseconds, which is just long enough to stop the server in the middle of it.
const interrupted = {
  "plain advection": euler(1_500_000),
  "advection with a Runge-Kutta method": { time: { steps: 400_000, method: "rk4" }, output: { snapshots: 3 } },
  "filtered advection": { ...euler(600_000), stabilization: { type: "filter" } },
  "unstabilised Burgers": { ...burgers, ...euler(600_000) },
  "unstabilised Burgers on Lobatto nodes": { ...burgers, space: { basis: "lobatto" }, time: { steps: 200_000 } },
  "filtered Burgers": { ...burgers, ...euler(400_000), stabilization: { type: "filter", strength: 1e-3 } },
  "Burgers in the Legendre basis": { ...burgers, space: { basis: "legendre" }, time: { steps: 150_000 } },
  "an implicit run": { ...burgers, time: { steps: 1600, method: "gauss4" } },
  "a typed flux with steps by cfl": { ...traffic, time: { steps: null, cfl: 2e-4 }, output: { snapshots: 3 } },
  "a source": { ...burgers, source: "-u + cos(pi*(x - t))", time: { steps: 15_000 } },
  "boundaries": { boundary: inflow, time: { steps: 130_000 } },
  "uneven edges": { space: { elements: null, edges: [-1, -0.6, -0.3, -0.1, 0, 0.2, 0.5, 1] }, time: { steps: 50_000 } },
  "the subcell limiter": { ...subcell, initial: jump, time: { steps: 25_000 } },
  "the bounds limiter": { initial: jump, limiter: { type: "bounds", min: 0, max: 1 }, time: { steps: 80_000 } },
};
const cases = Object.entries(interrupted).map(([name, patch]) => ({ name, ...patch }));

async function addEndedJobs(server, admin) {
  const labels = { name: "Öffner's wave", notes: "kept", tags: ["a"] };
  await server.expect(201, "POST", "/jobs?wait=60", patched(base, { ...labels, output: { snapshots: 2 } }), {
    "Idempotency-Key": "first",
  });
  await server.finish(patched(base, { time: { end: 1000 } }));
  await admin.finish(patched(base, { ...traffic, source: "-u", limiter: { type: "bounds", min: 0 } }));
  await admin.finish(patched(base, { source: "log(0.25 - t)" }));
  await server.cancel((await server.submit(endlessJob({ space: { elements: 4 }, output: { samples: 8 } }))).id);
  await server.sweep({ name: "refined", base, vary: { "space.elements": [4, 8] } });
}

/** Null if a job had ended, or had hardly begun, when the server stopped. */
async function attempt() {
  const db = newDatabase();
  const [token, adminToken] = [await addUser(db, "owner"), await addUser(db, "admin", "--admin")];
  const flags = ["--workers", String(cases.length), "--checkpoint-interval", "0.001"];
  const server = await startServer(null, { db, token, flags, env: { FLUXLAB_ISA: "portable" } });
  await addEndedJobs(server, server.as(adminToken));
  const paths = [1, 2, 3, 4, 5, 6, 7].flatMap((id) => [`/jobs/${id}`, `/jobs/${id}/result`]);
  const replies = {};
  for (const path of [...paths, "/sweeps/1", "/jobs?q=wave&tag=a", "/session"]) replies[path] = await server.get(path);

  const { id, jobs } = await server.expect(201, "POST", "/sweeps", { name: "interrupted", base, cases });
  await until(async () => (await server.get(`/jobs?sweep=${id}`)).jobs.every((job) => job.progress > 0.05));
  await server.stop();
  const halfway = "SELECT count(*) FROM checkpoints JOIN jobs ON id = job WHERE progress BETWEEN 0.05 AND 0.9";
  return Number(sqlite(db, halfway)) === cases.length ? { db, token, replies, jobs } : null;
}

let written = null;
for (let attempts = 0; !written; attempts++) {
  assert.ok(attempts < 100, "the jobs' lengths differ too much for this program and machine; adjust their steps");
  written = await attempt();
}
const { db, token, replies, jobs } = written;
const uninterrupted = {};
for (const [i, { id }] of jobs.entries()) uninterrupted[id] = reproducible(await run(patched(base, cases[i])));

const lines = (object) =>
  Object.entries(object).map(([key, value]) => `"${key}": ${JSON.stringify(value)}`).join(",\n");
const stem = join(root, "tests/api/databases", `schema-${sqlite(db, "PRAGMA user_version")}`);
writeFileSync(`${stem}.db.gz`, gzipSync(readFileSync(db), { level: 9 }));
writeFileSync(
  `${stem}.json`,
  `{\n"token": "${token}",\n"replies": {\n${lines(replies)}\n},\n"uninterrupted": {\n${lines(uninterrupted)}\n}\n}\n`,
);
