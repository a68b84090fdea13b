// The database as a file: full, foreign and copied.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readFileSync, readdirSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fluxlab, run } from "../support/program.js";
import { addUser, newDatabase, sqlite, startServer, until } from "../support/server.js";
import { endlessJob, reproducible, smallJob } from "../support/specs.js";

const megabyte = smallJob({ space: { elements: 30_000 }, time: { end: 1e-6, steps: 20 } });
const bytesBeside = (db) => readdirSync(dirname(db)).reduce((sum, f) => sum + statSync(join(dirname(db), f)).size, 0);

for (const [cause, options] of [
  ["--max-db-size", { flags: ["--max-db-size", "6M"] }],
  ["a limit on file size", { launcher: ["prlimit", `--fsize=${6 << 20}`] }],
]) {
  test(`full by ${cause}: 507, reads and deletes work, and the waiting job is not lost`, async (t) => {
    const server = await startServer(t, options);
    let job;
    do {
      const { id } = await server.submit(megabyte);
      job = await server.jobWhen(id, ({ status, waiting }) => status === "succeeded" || /no room/.test(waiting));
      assert.ok(id < 8);
    } while (job.status === "succeeded");
    assert.match((await server.expect(507, "POST", "/jobs", megabyte)).detail, new RegExp(`job ${job.id} waits`));
    assert.equal((await server.finish(smallJob())).status, "succeeded");
    const expected = reproducible(await run(megabyte));
    assert.deepEqual(reproducible(await server.get("/jobs/1/result")), expected);

    for (const id of [1, 2, 3]) await server.expect(204, "DELETE", `/jobs/${id}`);
    await server.get(`/jobs/${job.id}?wait=100`);
    assert.deepEqual(reproducible(await server.get(`/jobs/${job.id}/result`)), expected);
    assert.equal((await server.finish(smallJob())).status, "succeeded");
    for (const { id } of (await server.get("/jobs")).jobs) await server.expect(204, "DELETE", `/jobs/${id}`);
    assert.ok(bytesBeside(server.db) < 600_000, "the space came back");
    await server.stop();
    assert.equal(sqlite(server.db, "PRAGMA integrity_check"), "ok");
  });
}

const skip = spawnSync("unshare", ["-rm", "mount", "-t", "tmpfs", "none", tmpdir()]).status !== 0 && "no namespaces";

test("on a disk that something else has filled to the last byte, reads and deletes work", { skip }, async (t) => {
  const { db, launcher, fill } = await smallDisk(t);
  const server = await startServer(t, { db, launcher });
  for (let i = 0; i < 3; i++) await server.finish(megabyte);
  // The write-ahead log holds some space, which the first sweeps may get.
  await until(async () => {
    fill();
    const { status } = await server.request("POST", "/sweeps", { base: endlessJob(), cases: Array(200).fill({}) });
    return status === 507;
  });
  fill();
  assert.equal((await server.get("/jobs/1/state")).x.length, 120_000);
  for (const id of [1, 2]) await server.expect(204, "DELETE", `/jobs/${id}`);
  for (const { id } of (await server.get("/sweeps")).sweeps) await server.expect(204, "DELETE", `/sweeps/${id}`);
  assert.equal((await server.finish(smallJob())).status, "succeeded");
});

/** A disk of 16 MiB that lasts for the test: `launcher` runs a program that sees it, and `outside` is its path here. */
async function smallDisk(t) {
  const folder = dirname(newDatabase());
  const script = 'mount -t tmpfs -o size=16m none "$0" && echo && exec cat';
  const holder = spawn("unshare", ["-rm", "sh", "-c", script, folder]);
  t.after(() => holder.kill());
  await once(holder.stdout, "data");
  const launcher = ["nsenter", "-t", String(holder.pid), "-U", "-m", "--preserve-credentials"];
  const outside = `/proc/${holder.pid}/root${folder}`;
  const fill = () => assert.throws(() => appendFileSync(`${outside}/filler`, Buffer.alloc(16 << 20)), /ENOSPC/);
  return { db: join(folder, "test.db"), launcher, outside, fill };
}

for (const end of ["stop", "kill"]) {
  test(`after a ${end}, a server starts on a full disk, says so, and lets jobs be deleted`, { skip }, async (t) => {
    const { db, launcher, fill } = await smallDisk(t);
    let server = await startServer(t, { db, launcher });
    for (let i = 0; i < 4; i++) await server.finish(megabyte);
    await server.jobWhen((await server.submit(endlessJob())).id, (job) => job.status === "running");
    assert.equal((await server.get("/health")).read_only, null);
    for (const how of [end, "stop"]) {
      await server[how]();
      fill();
      server = await startServer(t, { db, launcher });
      fill();
    }
    assert.match((await server.expect(507, "POST", "/jobs", smallJob())).detail, /disk is full/);
    assert.equal((await server.get("/jobs/1/state")).x.length, 120_000);
    assert.match((await server.get("/health")).read_only, /disk is full/);
    await until(() => /The disk is full, so the database is read-only/.test(server.log()));
    for (const id of [5, 1, 2, 3]) await server.expect(204, "DELETE", `/jobs/${id}`);
    assert.equal((await server.finish(smallJob())).status, "succeeded");
    assert.equal((await server.get("/health")).read_only, null);
  });
}

test("a database that was copied to a full disk can be read, and written once there is room", { skip }, async (t) => {
  const { db, launcher, outside, fill } = await smallDisk(t);
  const original = await startServer(t);
  for (let i = 0; i < 2; i++) await original.finish(megabyte);
  await original.stop();
  writeFileSync(`${outside}/test.db`, readFileSync(original.db));
  fill();
  const server = await startServer(t, { db, launcher });
  assert.match((await server.get("/health")).read_only, /disk is full/);
  assert.equal((await server.get("/jobs/1/state")).x.length, 120_000);
  await server.expect(507, "DELETE", "/jobs/1");
  assert.match(server.log(), /Deleting jobs needs about 1 MiB/);
  truncateSync(`${outside}/filler`, statSync(`${outside}/filler`).size - (1 << 20));
  await server.expect(204, "DELETE", "/jobs/1");
  truncateSync(`${outside}/filler`, 0);
  assert.equal((await server.finish(smallJob())).status, "succeeded");
});

test("a second server is refused, and the first goes on", async (t) => {
  const server = await startServer(t);
  const { code, stderr } = await fluxlab(["serve", "--db", server.db, "--port", "0"]);
  assert.equal(code, 1);
  assert.match(stderr, /another server is already using/);
  const taken = await fluxlab(["serve", "--db", newDatabase(), "--port", new URL(server.url).port]);
  assert.match(taken.stderr, /in use; choose another with --port/);
  assert.equal((await server.finish(smallJob())).status, "succeeded");
});

test("a newer database, a foreign one and a text file are refused and left untouched", async () => {
  const [newer, foreign, text] = [newDatabase(), newDatabase(), newDatabase()];
  await addUser(newer, "owner");
  sqlite(newer, "PRAGMA user_version = 999");
  sqlite(foreign, "CREATE TABLE thesis (chapter)");
  writeFileSync(text, "three years of notes\n");
  for (const [db, cause] of [[newer, /newer version/], [foreign, /not one of Fluxlab's/], [text, /not a database/]]) {
    const before = readFileSync(db);
    for (const command of [["serve", "--port", "0"], ["user", "add", "admin"], ["backup", `${db}.copy`]]) {
      const { code, stderr } = await fluxlab([...command, "--db", db]);
      assert.equal(code, 1);
      assert.match(stderr, cause);
    }
    assert.ok(before.equals(readFileSync(db)));
    assert.deepEqual(readdirSync(dirname(db)), ["test.db"]);
  }
});

test("a backup of a busy server serves the same jobs, and overwrites nothing", async (t) => {
  const server = await startServer(t, { flags: ["--checkpoint-interval", "0.05"] });
  await server.submit(endlessJob());
  await server.finish(smallJob({ name: "findable" }));
  const target = newDatabase();
  const backup = (db) => fluxlab(["backup", "--db", db, target]);
  assert.equal((await backup(server.db)).code, 0);
  assert.match((await backup(server.db)).stderr, /exists already/);
  assert.match((await backup(newDatabase())).stderr, /No such file/);
  assert.equal(sqlite(target, "PRAGMA integrity_check; PRAGMA auto_vacuum"), "ok\n2");
  const restored = await startServer(t, { db: target });
  assert.deepEqual(await restored.get("/jobs/2/result"), await server.get("/jobs/2/result"));
  assert.equal((await restored.get("/jobs?q=findable")).jobs.length, 1);
  await restored.jobWhen(1, (job) => job.status === "running");
});
