// Servers that use a cluster as an ordinary user, and the jobs that they are given.
import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before } from "node:test";
import { startCluster, userFolder } from "../support/cluster.js";
import { run } from "../support/program.js";
import { startServer, until } from "../support/server.js";
import { patched, reproducible, smallJob } from "../support/specs.js";

/** A cluster for the tests of the suite that is being declared. It is filled in before they run. */
export function suiteCluster(options) {
  const cluster = {};
  before(async () => Object.assign(cluster, await startCluster(options)));
  after(() => cluster.stop?.());
  return cluster;
}

/** A cluster for one test. */
export async function ownCluster(t, options) {
  const cluster = await startCluster(options);
  t.after(() => cluster.stop());
  return cluster;
}

/** All but the smallest jobs go to Slurm. `restart()` kills the server, and starts another with the same files. */
export async function serve(t, cluster, options = {}) {
  const { db = join(userFolder(), "test.db"), folder = join(userFolder(), "a b's $folder") } = options;
  const flags = ["--slurm-dir", folder, "--slurm-threshold", "0.002", ...(options.flags ?? [])];
  const env = options.env ?? cluster.env;
  const server = await startServer(t, { db, flags, env, launcher: cluster.asUser, executable: cluster.program });
  const restart = () => server.kill().then(() => serve(t, cluster, { ...options, db, folder }));
  return Object.assign(server, { cluster, folder, restart });
}

/** A shell script that belongs to the ordinary user. */
export function writeScript(name, text) {
  const script = join(userFolder(), name);
  writeFileSync(script, `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  return script;
}

/** An environment in which a script stands in for one of Slurm's commands. The script can call the real one. */
export function wrapCommand(cluster, name, text) {
  const script = writeScript(name, `PATH=\${PATH#*:}\n${text}`);
  return { script, env: { ...cluster.env, PATH: `${join(script, "..")}:${cluster.env.PATH}` } };
}

export const remoteJob = (patch = {}) => smallJob(patched({ space: { elements: 64 }, time: { steps: 1e5 } }, patch));

/** Makes a job large enough for three threads. */
export const wideJob = { space: { elements: 50_000 }, time: { end: 1e-6, steps: 100 }, output: { samples: 2 } };

export const instanceOf = (server) => readdirSync(server.folder)[0];
export const batchFolders = (server) =>
  readdirSync(join(server.folder, instanceOf(server))).filter((name) => name.startsWith("fluxlab-"));
export const stateOf = (cluster, id) => cluster.call("squeue", "-h", "-t", "all", "-j", id, "-o", "%T");

export async function submissionsOf(server) {
  const lines = (await server.cluster.call("squeue", "-h", "-t", "all", "-o", "%j %F")).split("\n");
  return new Set(lines.filter((line) => line.startsWith(instanceOf(server)))).size;
}

async function resultOf(server, id) {
  const { status, message, waiting } = await server.get(`/jobs/${id}?wait=200`);
  assert.match(status, /succeeded|diverged/, `job ${id} is ${status}: ${message ?? waiting}`);
  return server.get(`/jobs/${id}/result`);
}

/** Waits for the job, and compares its result with that of `fluxlab run`. */
export async function assertEqualsLocal(server, id) {
  const result = await resultOf(server, id);
  assert.deepEqual(reproducible(result), reproducible(await run(result.spec)));
  return result;
}

async function sizeLongJob() {
  const withSteps = (steps, output) => remoteJob({ stabilization: { type: "filter" }, time: { steps }, output });
  // The quickest of several short runs hardly depends on the machine's load. Output would slow them down.
  const probe = withSteps(20_000, { samples: 2 });
  let seconds = Infinity;
  for (let i = 0; i < 8; i++) seconds = Math.min(seconds, (await run(probe)).summary.solve_seconds);
  return withSteps(Math.ceil((4 * probe.time.steps) / seconds), { samples: 5000, snapshots: 40 });
}

let longSpec, longResult;

/** A spec that takes a few seconds, with output in every series. */
export const longJob = () => (longSpec ??= sizeLongJob());

/** Waits for a long job, and compares its result with that of one local run. */
export async function assertEqualsUninterrupted(server, id) {
  longResult ??= longJob().then((spec) => run(spec));
  const result = await resultOf(server, id);
  assert.deepEqual(reproducible(result), reproducible(await longResult));
  return result;
}

async function isHalted(cluster, slurmJob) {
  const pids = (await cluster.call("scontrol", "listpids", slurmJob)).match(/^\d+/gm) ?? [];
  return pids.some((pid) => /^State:\tT/m.test(readFileSync(`/proc/${pid}/status`, "utf8")));
}

/** Halts a running job's process until Slurm ends it, so that waiting costs no work. Resolves to its id in Slurm. */
export async function halt(server, id) {
  const { provenance } = await server.jobWhen(id, (job) => job.progress > 0 && job.provenance);
  await signal(server.cluster, provenance.slurm_job, "STOP");
  // The controller passes the signal on in its own time.
  await until(() => isHalted(server.cluster, provenance.slurm_job), "the run to halt");
  return provenance.slurm_job;
}

export const signal = (cluster, slurmJob, name) => cluster.call("scancel", "--batch", `--signal=${name}`, slurmJob);
