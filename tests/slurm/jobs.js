// Submitting, following and cancelling, on a site without limits.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { run } from "../support/program.js";
import { until } from "../support/server.js";
import { endlessJob, smallJob } from "../support/specs.js";
import {
  assertEqualsLocal, assertEqualsUninterrupted, batchFolders, instanceOf, longJob, remoteJob, serve, stateOf,
  submissionsOf, suiteCluster, wideJob, wrapCommand,
} from "./support.js";

export function jobTests() {
  const cluster = suiteCluster({
    settings: { MaxArraySize: 3, MessageTimeout: 3 },
    partitions: { closed: "State=DOWN", narrow: "MaxCPUsPerNode=1" },
  });

  test("a job gives the local result, a small one stays here, and no user's text reaches Slurm", async (t) => {
    const server = await serve(t, cluster);
    const name = '"; touch marker; $(touch marker) #SBATCH';
    const job = await server.finish(remoteJob({ name, stabilization: { type: "filter" }, output: { snapshots: 3 } }));
    const { provenance } = await assertEqualsLocal(server, job.id);
    assert.equal(provenance.node, cluster.node);
    const request = await cluster.call("scontrol", "show", "job", provenance.slurm_job);
    assert.match(request, /TimeLimit=00:06:00.*MinMemoryNode=25\dM/s);
    assert.doesNotMatch(request + readFileSync(join(server.folder, instanceOf(server), "job.sh")), /marker/);
    assert.equal((await server.finish(smallJob())).provenance.slurm_job, undefined);
    await until(() => batchFolders(server).length === 0, "the files to go");
    assert.equal(await stateOf(cluster, provenance.slurm_job), "COMPLETED");
  });

  test("a job that continues another gets that job's state on its node", async (t) => {
    const server = await serve(t, cluster);
    const { id } = await server.finish(smallJob({ time: { end: 0.25 } }));
    const state = await server.get(`/jobs/${id}/state`);
    const job = await server.finish(remoteJob({ initial: { job: id } }));
    assert.equal(job.provenance.node, cluster.node);
    assert.deepEqual(await server.get(`/jobs/${job.id}/state`), (await run(remoteJob({ initial: state }))).state);
    await until(() => batchFolders(server).length === 0, "the files to go");
  });

  test("a sweep runs as job arrays, cut to the cluster's limit", async (t) => {
    const server = await serve(t, cluster);
    const sweep = await server.sweep({ base: remoteJob(), vary: { "time.end": [0.1, 0.2, 0.3, 1e4] } });
    assert.deepEqual(sweep.jobs.map((job) => job.status), ["succeeded", "succeeded", "succeeded", "diverged"]);
    const results = await Promise.all(sweep.jobs.map((job) => assertEqualsLocal(server, job.id)));
    assert.deepEqual(results.map((result) => result.provenance.slurm_job.split("_")[1]), ["0", "1", "2", "0"]);
    assert.equal(await submissionsOf(server), 2);
  });

  test("progress, Slurm's reason for waiting, and cancelling from here and from outside", async (t) => {
    const server = await serve(t, cluster);
    const base = endlessJob({ output: { samples: 9e6 } });
    await server.expect(201, "POST", "/sweeps", { base, cases: [{}, {}, {}] });
    await server.submit(endlessJob());
    const [first, second] = await Promise.all([1, 2].map((id) => server.jobWhen(id, (job) => job.progress > 0)));
    assert.ok(first.seconds_left > 0);
    await until(async () => (await server.get("/jobs/1/history")).t.length > 1);
    const pending = await Promise.all([3, 4].map((id) => server.jobWhen(id, (j) => /Resources|Priority/.test(j.waiting))));
    const [task, single] = pending.map((job) => /^Slurm job (\S+) is PENDING/.exec(job.waiting)[1]);

    await cluster.call("scancel", task);
    assert.match((await server.get("/jobs/3?wait=60")).message, /Slurm ended the job: CANCELLED/);
    assert.equal((await server.cancel(4)).status, "cancelled");
    await until(async () => (await stateOf(cluster, single)) === "CANCELLED");

    assert.match((await server.cancel(1)).message, /^Cancelled on request/);
    await until(async () => /CANCELLED|FAILED/.test(await stateOf(cluster, first.provenance.slurm_job)));
    await cluster.call("scancel", second.provenance.slurm_job);
    const outside = await server.get("/jobs/2?wait=60");
    assert.equal(outside.status, "cancelled");
    assert.match(outside.message, /^Slurm ended the job: CANCELLED.* It stopped after step \d+/);
    assert.equal((await server.get("/jobs/2/history")).step.at(-1), outside.summary.steps);
  });

  test("a server that is killed in mid-run finds its job again", async (t) => {
    const server = await serve(t, cluster);
    await server.submit(await longJob());
    const { provenance } = await server.jobWhen(1, (job) => job.progress > 0);
    const again = await server.restart();
    assert.equal((await again.get("/jobs/1?wait=200")).provenance.slurm_job, provenance.slurm_job);
    await assertEqualsUninterrupted(again, 1);
    assert.equal(await submissionsOf(again), 1);
  });

  test("a server that is killed while sbatch runs submits nothing twice", async (t) => {
    const { env, script } = wrapCommand(cluster, "sbatch", 'touch "$0.ran"; sleep 1; exec sbatch "$@"');
    const server = await serve(t, cluster, { env });
    await server.submit(remoteJob());
    await until(() => existsSync(`${script}.ran`));
    const again = await server.restart();
    assert.equal((await again.get("/jobs/1?wait=200")).status, "succeeded");
    assert.equal(await submissionsOf(again), 1);
  });

  test("a rejected submission and a missing program each end the job with the reason", async (t) => {
    const rejected = await (await serve(t, cluster, { flags: ["--slurm-partition", "nowhere"] })).finish(remoteJob());
    assert.deepEqual([rejected.status, /^Slurm rejected.*nvalid partition/.test(rejected.message)], ["failed", true]);
    const broken = await (await serve(t, cluster, { flags: ["--slurm-program", "/no/fluxlab"] })).finish(remoteJob());
    assert.match(broken.message, /^Slurm ended the job: FAILED.*\/no\/fluxlab: not found/);

  });

  test("a job that needs more memory than a node has is rejected without the rest of its sweep", async (t) => {
    const server = await serve(t, cluster, { flags: ["--slurm-partition", "narrow"] });
    const huge = { space: { elements: 1e7 }, time: { method: "dec8" } };
    const { jobs } = await server.sweep({ base: remoteJob(), cases: [{}, huge, {}] });
    assert.deepEqual(jobs.map((job) => job.status), ["succeeded", "failed", "succeeded"]);
    assert.match((await server.get("/jobs/2")).message, /^Slurm rejected.*Memory/);
  });

  test("an unreachable controller only delays a job, and a cancellation reaches it later", async (t) => {
    const closed = await serve(t, cluster, { flags: ["--slurm-partition", "closed"] });
    await closed.submit(remoteJob());
    const [, held] = /job (\d+)/.exec((await closed.jobWhen(1, (job) => /PartitionDown/.test(job.waiting))).waiting);
    const server = await serve(t, cluster);
    await server.finish(remoteJob());
    await cluster.stopDaemon("slurmctld");
    await server.submit(remoteJob());
    await server.jobWhen(2, (job) => /controller does not answer/.test(job.waiting));
    assert.equal((await closed.cancel(1)).status, "cancelled");
    cluster.startDaemon("slurmctld");
    assert.equal((await server.get("/jobs/2?wait=200")).status, "succeeded");
    assert.equal(await submissionsOf(server), 2);
    await until(async () => (await stateOf(cluster, held)) === "CANCELLED");
  });

  test("a large job gets as many of a node's cores as it can use, and the others of its sweep get one", async (t) => {
    const server = await serve(t, cluster);
    const { jobs } = await server.sweep({ base: remoteJob(), cases: [{}, wideJob, {}] });
    const results = await Promise.all(jobs.map((job) => assertEqualsLocal(server, job.id)));
    assert.deepEqual(results.map((result) => result.provenance.threads), [1, 2, 1]);
    const coresOf = (id) => cluster.call("squeue", "-h", "-t", "all", "-j", id, "-o", "%C");
    assert.deepEqual(await Promise.all(results.map((result) => coresOf(result.provenance.slurm_job))), ["1", "2", "1"]);
    assert.equal(await submissionsOf(server), 2);
  });

  // A federation needs several clusters, so squeue is made to say what it says on the one that gave the job away.
  test("a job that is REVOKED runs elsewhere, and gives its result", async (t) => {
    const { env } = wrapCommand(cluster, "squeue", `squeue "$@" | sed -E 's/[|](PENDING|RUNNING)[|]/|REVOKED|/'`);
    const server = await serve(t, cluster, { env, flags: ["--slurm-partition", "closed"] });
    await server.submit(remoteJob());
    const job = await server.jobWhen(1, ({ waiting, message }) => /REVOKED/.test(waiting ?? message));
    assert.equal(job.status, "queued");
    await cluster.call("scontrol", "update", `JobId=${/job (\d+)/.exec(job.waiting)[1]}`, "Partition=main");
    await assertEqualsLocal(server, 1);
    assert.equal(await submissionsOf(server), 1);
  });
}
