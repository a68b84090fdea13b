// Jobs that Slurm ends before their time go on from their checkpoints.
import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { startServer, until } from "../support/server.js";
import { patched } from "../support/specs.js";
import {
  assertEqualsLocal, assertEqualsUninterrupted, batchFolders, halt, instanceOf, longJob, ownCluster, remoteJob,
  serve, signal, stateOf, suiteCluster, writeScript,
} from "./support.js";

const checkpointOf = (s) => join(s.folder, instanceOf(s), batchFolders(s)[0], "0.journal.checkpoint");

/** The server logs this when a node reports that its run has started from a checkpoint. */
const RESUMED = /job 1 goes on from its checkpoint/;

/** Resolves once the job waits in a new batch, after a run that ended in this state. */
async function awaitResubmission(server, state) {
  const expected = RegExp(`PENDING.*goes on after ${state}`);
  const job = await server.jobWhen(1, ({ finished_at, waiting }) => finished_at || expected.test(waiting));
  assert.match(job.waiting ?? `${job.status}: ${job.message}`, expected);
}

async function assertWentOn(server, assertResult = assertEqualsUninterrupted) {
  const result = await assertResult(server, 1);
  assert.match(server.log(), RESUMED);
  await until(() => batchFolders(server).length === 0, "the files to go");
  return result;
}

export function timeLimitTests() {
  const cluster = suiteCluster({ partitions: { short: "MaxTime=1" } });

  test("a job that is killed at the partition's MaxTime ends with the bits of an uninterrupted run", async (t) => {
    const server = await serve(t, cluster, { flags: ["--slurm-partition", "short"] });
    await server.submit(await longJob());
    const first = await halt(server, 1);
    assert.match(await cluster.call("scontrol", "show", "job", first), /TimeLimit=00:01:00/);
    const { provenance } = await assertWentOn(server);
    assert.equal(await stateOf(cluster, first), "TIMEOUT");
    assert.notEqual(provenance.slurm_job, first);
  });

  test("a job that has used up --max-run-time does not go on, and keeps its history", async (t) => {
    const server = await serve(t, cluster, { flags: ["--max-run-time", "20"] });
    await server.submit(await longJob());
    const id = await halt(server, 1);
    // A halt between two batches of steps would not count as solving time, so there are two.
    await sleep(25_000);
    await signal(cluster, id, "CONT");
    await signal(cluster, id, "STOP");
    const job = await server.get("/jobs/1?wait=200");
    assert.equal(job.status, "failed");
    assert.match(job.message, /^The job reached this server's limit on run time, 20 s\w*\. It stopped after step \d+/);
    assert.equal((await server.get("/jobs/1/history")).step.at(-1), job.summary.steps);
  });
}

const preempting = {
  settings: { PreemptType: "preempt/partition_prio", PreemptMode: "REQUEUE" },
  partitions: { urgent: "PriorityTier=9", graceful: "PreemptMode=CANCEL GraceTime=2" },
};

/** Takes the whole node away. Resolves to a function that gives it back. */
async function preempt(cluster) {
  const flags = ["--parsable", "--partition=urgent", "--cpus-per-task=2", "--output=/dev/null"];
  const id = await cluster.call("sbatch", ...flags, "--wrap=sleep 600");
  return () => cluster.call("scancel", id);
}

export function preemptionTests() {
  const cluster = suiteCluster(preempting);
  afterEach(() => cluster.call("scancel", "--partition=urgent"));

  /** A server whose long job has been preempted, and waits in a new batch. */
  async function preemptedJob(t, spec) {
    const server = await serve(t, cluster);
    await server.submit(spec ?? (await longJob()));
    const first = await halt(server, 1);
    const giveBack = await preempt(cluster);
    await awaitResubmission(server, "PREEMPTED");
    assert.equal(await stateOf(cluster, first), "PREEMPTED");
    return { server, giveBack };
  }

  test("a job goes on after two preemptions, of which the server misses one", async (t) => {
    // It runs on while the server is yet to notice it, and that happens twice.
    const spec = await longJob();
    const twiceAsLong = { ...spec, time: { ...spec.time, steps: 2 * spec.time.steps } };
    const { server, giveBack } = await preemptedJob(t, twiceAsLong);
    await giveBack();
    await until(() => RESUMED.test(server.log()), "the second run");
    const second = await cluster.call("squeue", "-h", "-p", "main", "-o", "%i");
    await signal(cluster, second, "STOP");
    await server.kill();
    const giveBackAgain = await preempt(cluster);
    await until(async () => (await stateOf(cluster, second)) === "PREEMPTED");
    await giveBackAgain();
    const again = await server.restart();
    await assertWentOn(again, assertEqualsLocal);
    assert.equal(again.log().match(RegExp(RESUMED, "g")).length, 2);
  });

  test("a job goes on after a preemption with a grace time", async (t) => {
    const server = await serve(t, cluster, { flags: ["--slurm-partition", "graceful"] });
    await server.submit(await longJob());
    await halt(server, 1);
    const giveBack = await preempt(cluster);
    await awaitResubmission(server, "(PREEMPTED|FAILED)");
    await giveBack();
    await assertWentOn(server);
  });

  test("a job whose checkpoint is damaged starts over", async (t) => {
    const { server, giveBack } = await preemptedJob(t);
    const bytes = readFileSync(checkpointOf(server));
    bytes[bytes.length - 3] ^= 1;
    writeFileSync(checkpointOf(server), bytes);
    await giveBack();
    await assertEqualsUninterrupted(server, 1);
    assert.doesNotMatch(server.log(), RESUMED);
  });

  test("a job that waits to go on starts over on a server without Slurm", async (t) => {
    const { server } = await preemptedJob(t);
    await server.stop();
    await cluster.call("scancel", "--partition=main");
    await assertEqualsUninterrupted(await startServer(t, { db: server.db }), 1);
  });
}

export function lostNodeTests() {
  const cluster = suiteCluster();
  const setNode = (...settings) => cluster.call("scontrol", "update", `NodeName=${cluster.node}`, ...settings);

  test("a job goes on from its last periodic checkpoint after its node is lost", async (t) => {
    const server = await serve(t, cluster);
    await server.submit(await longJob());
    await server.jobWhen(1, (job) => job.progress > 0);
    await until(() => existsSync(checkpointOf(server)), "a checkpoint");
    const first = await halt(server, 1);
    await cluster.stopDaemon("slurmd", "SIGKILL"); // so that no signal reaches the run
    await setNode("State=DOWN", "Reason=test");
    await awaitResubmission(server, "NODE_FAIL");
    assert.equal(await stateOf(cluster, first), "NODE_FAIL");
    cluster.startDaemon("slurmd");
    await setNode("State=RESUME").catch(() => {}); // or it is back already
    await assertWentOn(server);
  });

  test("a job that is stopped three times before any checkpoint fails with Slurm's reason", async (t) => {
    const server = await serve(t, cluster, { flags: ["--slurm-program", writeScript("stuck", "exec sleep 600")] });
    await server.submit(remoteJob());
    for (let losses = 0; losses < 3; losses++) {
      await cluster.awaitNode();
      await until(() => cluster.call("squeue", "-h", "-t", "running"), "a run");
      await setNode("State=DOWN", "Reason=test");
      await setNode("State=RESUME").catch(() => {});
    }
    const job = await server.get("/jobs/1?wait=100");
    assert.equal(job.status, "failed");
    assert.match(job.message, /^Slurm ended the job: NODE_FAIL.* 3 runs in a row reached no checkpoint/);
  });

  test("when Slurm has forgotten them, an interrupted job goes on and a cancelled one does not", async (t) => {
    const forgetful = await ownCluster(t, patched(preempting, { settings: { MinJobAge: 2 } }));
    const server = await serve(t, forgetful);
    for (let i = 0; i < 2; i++) await server.submit(await longJob());
    const [interrupted, cancelled] = await Promise.all([halt(server, 1), halt(server, 2)]);
    await server.kill();
    await forgetful.call("scancel", cancelled);
    const giveBack = await preempt(forgetful);
    await until(async () => !/RUNNING|STOPPED/.test(await stateOf(forgetful, interrupted)), "the preemption");
    await giveBack();
    while (await forgetful.call("squeue", "-h", "-t", "all")) await sleep(500);
    const again = await server.restart();
    await assertWentOn(again);
    assert.match((await again.get("/jobs/2")).message, /^Slurm ended the job: CANCELLED\. It stopped after/);
  });
}
