// Sites that hide things from ordinary users, and limit what they may submit.
import assert from "node:assert/strict";
import { test } from "node:test";
import { user } from "../support/cluster.js";
import { assertEqualsLocal, ownCluster, remoteJob, serve, suiteCluster, wideJob } from "./support.js";

const endTimes = (count) => Array.from({ length: count }, (_, i) => 0.1 + i / 100);
const sweepOf = (count) => ({ base: remoteJob(), vary: { "time.end": endTimes(count) } });
const requestOf = (cluster, { provenance }) => cluster.call("scontrol", "show", "job", provenance.slurm_job);

/** Runs a sweep as the server's first work, and resolves to its results. */
async function finishSweep(server, count) {
  const { jobs } = await server.expect(201, "POST", "/sweeps", sweepOf(count));
  const results = [];
  for (const { id } of jobs) results.push(await assertEqualsLocal(server, id));
  assert.equal(results.length, count);
  return results;
}

async function finishJob(server, spec) {
  return assertEqualsLocal(server, (await server.submit(spec)).id);
}

export function siteSettingTests() {
  test("with PrivateData=nodes, a job asks for its memory and its cores", async (t) => {
    const cluster = await ownCluster(t, { settings: { PrivateData: "nodes,jobs" } });
    const result = await finishJob(await serve(t, cluster), remoteJob(wideJob));
    assert.match(await requestOf(cluster, result), /CPUs\/Task=2 .*MinMemoryNode=2\d\dM/s);
  });

  test("where nodes declare no memory, a job of any size asks for none", async (t) => {
    const cluster = await ownCluster(t, { settings: { PrivateData: "nodes" }, nodeSettings: "CPUs=2" });
    const server = await serve(t, cluster, { flags: ["--slurm-partition", "main"] });
    await cluster.call("scontrol", "update", "PartitionName=main", "State=DOWN");
    await server.submit(remoteJob({ space: { elements: 1e7 }, time: { method: "dec8" } }));
    assert.match((await server.jobWhen(1, (job) => job.message || /PENDING/.test(job.waiting))).waiting, /PENDING/);
    await server.cancel(1);
    await cluster.call("scontrol", "update", "PartitionName=main", "State=UP");
    await finishJob(server, remoteJob());
  });

  for (const enforce of ["NO", "ALL"]) {
    test(`the limits of hidden partitions are found by trying, with EnforcePartLimits=${enforce}`, async (t) => {
      const cluster = await ownCluster(t, {
        settings: { PrivateData: "nodes,partitions", EnforcePartLimits: enforce },
        nodeSettings: "CPUs=2",
        partitions: { main: "Default=YES MaxTime=3" },
      });
      const result = await finishJob(await serve(t, cluster), remoteJob(wideJob));
      assert.match(await requestOf(cluster, result), /TimeLimit=00:02:00.*CPUs\/Task=2 /s);
    });
  }

  test("arrays keep to max_array_tasks", async (t) => {
    const cluster = await ownCluster(t, { scheduler: ["max_array_tasks=3"] });
    const results = await finishSweep(await serve(t, cluster), 5);
    assert.deepEqual(results.map((result) => result.provenance.slurm_job.split("_")[1]), ["0", "1", "2", "0", "1"]);
  });

  test("a site without arrays gets a sweep's jobs one by one", async (t) => {
    const cluster = await ownCluster(t, { settings: { MaxArraySize: 0 } });
    const results = await finishSweep(await serve(t, cluster), 2);
    for (const { provenance } of results) assert.match(provenance.slurm_job, /^\d+$/);
  });

  test("a sweep larger than MaxJobCount finishes", async (t) => {
    const cluster = await ownCluster(t, { settings: { MaxJobCount: 5, MinJobAge: 2 } });
    await finishSweep(await serve(t, cluster), 7);
  });
}

export function accountLimitTests() {
  const account = (name, { own = "", members = "" }) => [
    `add account ${name} ${own}`.trim(),
    `add user ${user.name} Account=${name} ${members}`.trim(),
  ];
  const cluster = suiteCluster({
    partitions: { paused: "State=DOWN" },
    accounting: [
      "add qos strict MaxWall=3 MaxTRESPerJob=cpu=1 Flags=DenyOnLimit",
      "add qos few MaxSubmitJobsPerUser=2",
      ...account("submit", { members: "MaxSubmitJobs=3" }),
      ...account("group", { own: "GrpSubmitJobs=2" }),
      ...account("quality", { members: "QOS=few DefaultQOS=few" }),
      ...account("small", { members: "MaxWall=3 MaxTRESPerJob=cpu=1" }),
      ...account("denying", { members: "QOS=strict DefaultQOS=strict" }),
      ...account("shared", { own: "GrpTRES=cpu=1" }),
    ],
  });
  const serveAccount = (t, name, ...flags) => serve(t, cluster, { flags: ["--slurm-account", name, ...flags] });

  test("a sweep larger than MaxSubmitJobs finishes through a restart, and lets a later job pass", async (t) => {
    const first = await serveAccount(t, "submit", "--slurm-partition", "paused");
    await first.expect(201, "POST", "/sweeps", sweepOf(10));
    await first.jobWhen(3, (job) => /PartitionDown/.test(job.waiting));
    const full = await first.jobWhen(10, (job) => /takes no more jobs for now/.test(job.waiting));
    assert.match(full.waiting, /AssocMaxSubmitJobLimit/);
    assert.equal((await cluster.call("squeue", "-h", "--array")).split("\n").length, 3);

    const server = await first.restart();
    const later = await server.submit(remoteJob());
    await cluster.call("scontrol", "update", "PartitionName=paused", "State=UP");
    const ids = [];
    for (let id = 1; id <= later.id; id++) {
      ids.push(parseInt((await assertEqualsLocal(server, id)).provenance.slurm_job));
    }
    assert.ok(ids[10] < ids[9], `the later job came last: ${ids}`);
    assert.equal((await cluster.call("squeue", "-h", "--array", "-t", "all")).split("\n").length, 11);
  });

  test("a sweep larger than its group's submit limit finishes", async (t) => {
    await finishSweep(await serveAccount(t, "group"), 4);
  });

  test("a sweep larger than the submit limit of its quality of service finishes", async (t) => {
    await finishSweep(await serveAccount(t, "quality"), 3);
  });

  for (const [name, limit, expected] of [
    ["small", "its account's limits on time and cores", /TimeLimit=00:02:00.*CPUs\/Task=1 /s],
    ["denying", "limits that make sbatch refuse", /TimeLimit=00:02:00.*CPUs\/Task=1 /s],
    ["shared", "the cores of its whole group", /CPUs\/Task=1 /],
  ]) {
    test(`a job keeps to ${limit}`, async (t) => {
      const result = await finishJob(await serveAccount(t, name), remoteJob(wideJob));
      assert.match(await requestOf(cluster, result), expected);
    });
  }
}
