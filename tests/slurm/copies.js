// A server on a copy of a database must never touch the original's Slurm jobs or files.
import assert from "node:assert/strict";
import { copyFileSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterEach, test } from "node:test";
import { giveToUser, user, userFolder } from "../support/cluster.js";
import { fluxlab } from "../support/program.js";
import { sqlite, until } from "../support/server.js";
import {
  assertEqualsLocal, assertEqualsUninterrupted, halt, instanceOf, longJob, remoteJob, serve, signal, stateOf,
  suiteCluster,
} from "./support.js";

async function backUp(db) {
  const copy = join(userFolder(), "copy.db");
  const { code, stderr } = await fluxlab(["backup", "--db", db, copy]);
  assert.equal(code, 0, stderr);
  giveToUser(copy);
  return copy;
}

/** Leaves the database as the migration from schema 2 does. */
const forgetFile = (db) => sqlite(db, "UPDATE instance SET host = NULL, path = NULL, file_id = NULL");

export function copyTests() {
  const cluster = suiteCluster({ partitions: { closed: "State=DOWN" } });
  afterEach(() => cluster.call("scancel", `--user=${user.name}`));
  const serveClosed = (t, options) => serve(t, cluster, { ...options, flags: ["--slurm-partition", "closed"] });

  /** Resolves to the job's id in Slurm. */
  async function submitPending(server) {
    const { id } = await server.submit(remoteJob());
    return /job (\d+)/.exec((await server.jobWhen(id, (job) => /PENDING/.test(job.waiting))).waiting)[1];
  }

  /** A stopped server with two pending jobs, and a backup that knows only the first. */
  async function originalAndBackup(t) {
    const original = await serveClosed(t);
    const ids = [await submitPending(original)];
    const backup = await backUp(original.db);
    ids.push(await submitPending(original));
    await original.stop();
    return { original, backup, ids };
  }

  /** Has a server on `db` cancel the job that it knows, and run one of its own. */
  async function assertLeavesAlone(t, db, { original, ids }) {
    const part = join(original.folder, instanceOf(original));
    const files = readdirSync(part, { recursive: true });
    const copy = await serve(t, cluster, { db, folder: original.folder });
    await copy.cancel(1);
    assert.equal((await copy.get("/jobs/1?wait=100")).status, "cancelled");
    await assertEqualsLocal(copy, (await copy.submit(remoteJob())).id);
    await copy.stop();
    assert.deepEqual(await Promise.all(ids.map((id) => stateOf(cluster, id))), ["PENDING", "PENDING"]);
    assert.deepEqual(readdirSync(part, { recursive: true }), files);
    assert.match(copy.log(), /this database is a copy/);
  }

  async function assertOwnsItsJobs(t, db, { original, ids }) {
    const server = await serveClosed(t, { db, folder: original.folder });
    await server.cancel(2);
    await until(async () => (await stateOf(cluster, ids[1])) === "CANCELLED");
    assert.equal(await stateOf(cluster, ids[0]), "PENDING");
    assert.doesNotMatch(server.log(), /is a copy/);
  }

  test("a backup leaves the original's jobs alone, and the original keeps them when it is renamed", async (t) => {
    const setup = await originalAndBackup(t);
    await assertLeavesAlone(t, setup.backup, setup);
    renameSync(setup.original.db, `${setup.original.db}.moved`);
    await assertOwnsItsJobs(t, `${setup.original.db}.moved`, setup);
  });

  test("so does a copy made with cp", async (t) => {
    const setup = await originalAndBackup(t);
    copyFileSync(setup.original.db, setup.backup);
    giveToUser(setup.backup);
    await assertLeavesAlone(t, setup.backup, setup);
  });

  test("so does a backup that is written over the original file", async (t) => {
    const setup = await originalAndBackup(t);
    for (const suffix of ["-wal", "-shm"]) rmSync(setup.original.db + suffix, { force: true });
    copyFileSync(setup.backup, setup.original.db);
    await assertLeavesAlone(t, setup.original.db, setup);
  });

  test("an original and a backup from before the file was recorded are told apart", async (t) => {
    const setup = await originalAndBackup(t);
    copyFileSync(setup.original.db, setup.backup);
    for (const db of [setup.original.db, setup.backup]) forgetFile(db);
    await assertLeavesAlone(t, setup.backup, setup);
    await assertOwnsItsJobs(t, setup.original.db, setup);
  });

  test("a copy beside the running original runs a job itself once the original has cancelled it", async (t) => {
    const original = await serveClosed(t);
    await submitPending(original);
    const copy = await serve(t, cluster, { db: await backUp(original.db), folder: original.folder });
    await copy.jobWhen(1, (job) => /PENDING|copy/.test(job.waiting));
    await original.cancel(1);
    await assertEqualsLocal(copy, 1);
  });

  test("a restored backup collects the result of a job that is still running", async (t) => {
    const original = await serve(t, cluster);
    await original.submit(await longJob());
    const id = await halt(original, 1);
    const db = await backUp(original.db);
    await original.kill();
    const restored = await serve(t, cluster, { db, folder: original.folder });
    await signal(cluster, id, "CONT");
    assert.equal((await assertEqualsUninterrupted(restored, 1)).provenance.slurm_job, id);
  });
}
