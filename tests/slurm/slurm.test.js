// The Slurm executor against a real cluster. Where CI is set, not being able to start one is a failure.
import assert from "node:assert/strict";
import { chmodSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { obstacle, startCluster } from "../support/cluster.js";
import { run, temporaryFolder } from "../support/program.js";
import { startServer, until } from "../support/server.js";
import { endlessJob, patched, reproducible, smallJob } from "../support/specs.js";

const skip = !process.env.CI && obstacle && `skipped the Slurm tests: ${obstacle}`;
let cluster;

/** All but the smallest jobs go to Slurm. */
function serve(t, { folder = join(temporaryFolder(), "a b's $folder"), flags = [], ...options } = {}) {
  const all = ["--slurm-dir", folder, "--slurm-threshold", "0.002", ...flags];
  return startServer(t, { env: cluster.env, flags: all, ...options }).then((s) => Object.assign(s, { folder }));
}

const remoteJob = (patch = {}) => smallJob(patched({ space: { elements: 64 }, time: { steps: 1e5 } }, patch));
const instanceOf = (server) => readdirSync(server.folder)[0];
const batchFolders = (s) => readdirSync(join(s.folder, instanceOf(s))).filter((name) => name.startsWith("fluxlab-"));
const stateOf = (id) => cluster.call("squeue", "-h", "-t", "all", "-j", id, "-o", "%T");

async function submissionsOf(server) {
  const lines = (await cluster.call("squeue", "-h", "-t", "all", "-o", "%j %F")).split("\n");
  return new Set(lines.filter((line) => line.startsWith(instanceOf(server)))).size;
}

async function assertEqualsLocal(server, id) {
  const result = await server.get(`/jobs/${id}/result`);
  assert.deepEqual(reproducible(result), reproducible(await run(result.spec)));
  return result;
}

function withCluster(nodeSettings) {
  before(async () => {
    assert.ok(!obstacle, obstacle);
    cluster = await startCluster(nodeSettings);
  });
  after(() => cluster?.stop());
}

describe("Slurm", { skip }, () => {
  withCluster("RealMemory=2000");

  test("a job gives the local result, a small one stays here, and no user's text reaches Slurm", async (t) => {
    const server = await serve(t);
    const name = '"; touch marker; $(touch marker) #SBATCH';
    const job = await server.finish(remoteJob({ name, stabilization: { type: "filter" }, output: { snapshots: 3 } }));
    const { provenance } = await assertEqualsLocal(server, job.id);
    assert.equal(provenance.node, cluster.node);
    const request = await cluster.call("scontrol", "show", "job", provenance.slurm_job);
    assert.match(request, /TimeLimit=00:06:00.*MinMemoryNode=25\dM/s);
    assert.doesNotMatch(request + readFileSync(join(server.folder, instanceOf(server), "job.sh")), /marker/);
    assert.equal((await server.finish(smallJob())).provenance.slurm_job, undefined);
    await until(() => batchFolders(server).length === 0, "the files to go");
    assert.equal(await stateOf(provenance.slurm_job), "COMPLETED");
  });

  test("a sweep runs as job arrays, cut to the cluster's limit", async (t) => {
    const server = await serve(t);
    const sweep = await server.sweep({ base: remoteJob(), vary: { "time.end": [0.1, 0.2, 0.3, 1e4] } });
    assert.deepEqual(sweep.jobs.map((job) => job.status), ["succeeded", "succeeded", "succeeded", "diverged"]);
    const results = await Promise.all(sweep.jobs.map((job) => assertEqualsLocal(server, job.id)));
    assert.deepEqual(results.map((result) => result.provenance.slurm_job.split("_")[1]), ["0", "1", "2", "0"]);
    assert.equal(await submissionsOf(server), 2);
  });

  test("progress, Slurm's reason for waiting, and cancelling from here and from outside", async (t) => {
    const server = await serve(t);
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
    await until(async () => (await stateOf(single)) === "CANCELLED");

    assert.match((await server.cancel(1)).message, /^Cancelled on request/);
    await until(async () => /CANCELLED|FAILED/.test(await stateOf(first.provenance.slurm_job)));
    await cluster.call("scancel", second.provenance.slurm_job);
    const outside = await server.get("/jobs/2?wait=60");
    assert.equal(outside.status, "cancelled");
    assert.match(outside.message, /^Slurm ended the job: CANCELLED.* It stopped after step \d+/);
    assert.equal((await server.get("/jobs/2/history")).step.at(-1), outside.summary.steps);
  });

  test("a server that is killed in mid-run finds its job again", async (t) => {
    const probe = await run(remoteJob());
    const server = await serve(t);
    await server.submit(remoteJob({ time: { steps: Math.ceil((3 * 1e5) / probe.summary.solve_seconds) } }));
    const { provenance } = await server.jobWhen(1, (job) => job.progress > 0);
    await server.kill();
    const again = await serve(t, { db: server.db, folder: server.folder });
    assert.equal((await again.get("/jobs/1?wait=200")).provenance.slurm_job, provenance.slurm_job);
    await assertEqualsLocal(again, 1);
    assert.equal(await submissionsOf(again), 1);
  });

  test("a server that is killed while sbatch runs submits nothing twice", async (t) => {
    const tools = temporaryFolder();
    writeFileSync(join(tools, "sbatch"), `#!/bin/sh\ntouch "$0.ran"\nsleep 1\nPATH=\${PATH#*:} exec sbatch "$@"\n`);
    chmodSync(join(tools, "sbatch"), 0o755);
    const server = await serve(t, { env: { ...cluster.env, PATH: `${tools}:${cluster.env.PATH}` } });
    await server.submit(remoteJob());
    await until(() => readdirSync(tools).includes("sbatch.ran"));
    await server.kill();
    const again = await serve(t, { db: server.db, folder: server.folder });
    assert.equal((await again.get("/jobs/1?wait=200")).status, "succeeded");
    assert.equal(await submissionsOf(again), 1);
  });

  test("a rejected submission, a missing program and a lost node each end the job with the reason", async (t) => {
    const rejected = await (await serve(t, { flags: ["--slurm-partition", "nowhere"] })).finish(remoteJob());
    assert.deepEqual([rejected.status, /^Slurm rejected.*nvalid partition/.test(rejected.message)], ["failed", true]);
    const broken = await (await serve(t, { flags: ["--slurm-program", "/no/fluxlab"] })).finish(remoteJob());
    assert.match(broken.message, /^Slurm ended the job: FAILED.*\/no\/fluxlab: not found/);

    const server = await serve(t);
    assert.match((await server.finish(remoteJob({ space: { elements: 1e7 }, time: { method: "dec8" } }))).message, /Memory/);
    const { id } = await server.submit(endlessJob());
    await server.jobWhen(id, (job) => job.progress > 0);
    await cluster.call("scontrol", "update", `NodeName=${cluster.node}`, "State=DOWN", "Reason=test");
    const lost = await server.get(`/jobs/${id}?wait=100`);
    assert.deepEqual([lost.status, /^Slurm ended the job: NODE_FAIL/.test(lost.message)], ["failed", true]);
    await cluster.call("scontrol", "update", `NodeName=${cluster.node}`, "State=RESUME").catch(() => {}); // or is back
    await cluster.awaitNode();
  });

  test("an unreachable controller only delays a job, and a cancellation reaches it later", async (t) => {
    const closed = await serve(t, { flags: ["--slurm-partition", "closed"] });
    await closed.submit(remoteJob());
    const [, held] = /job (\d+)/.exec((await closed.jobWhen(1, (job) => /PartitionDown/.test(job.waiting))).waiting);
    const server = await serve(t);
    await server.finish(remoteJob());
    await cluster.stopController();
    await server.submit(remoteJob());
    await server.jobWhen(2, (job) => /controller does not answer/.test(job.waiting));
    assert.equal((await closed.cancel(1)).status, "cancelled");
    cluster.startController();
    assert.equal((await server.get("/jobs/2?wait=200")).status, "succeeded");
    assert.equal(await submissionsOf(server), 2);
    await until(async () => (await stateOf(held)) === "CANCELLED");
  });
});

describe("Slurm whose nodes declare no memory", { skip }, () => {
  withCluster("");

  test("a job runs without a request for memory", async (t) => {
    assert.equal((await (await serve(t)).finish(remoteJob())).status, "succeeded");
  });
});
