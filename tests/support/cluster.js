// A real one-node Slurm on loopback, with all of its files in a temporary folder.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import net from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { temporaryFolder } from "./program.js";
import { until } from "./server.js";

const PATH = `${process.env.PATH}:/usr/sbin`;
const isInstalled = (name) => PATH.split(":").some((folder) => existsSync(join(folder, name)));

/** Why Slurm cannot be started here, or false. */
export const obstacle =
  (process.getuid() !== 0 && "starting Slurm needs root") ||
  (!["munged", "slurmctld", "slurmd", "sbatch"].every(isInstalled) && "Slurm is not installed");

async function freePort() {
  const probe = net.createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

async function configuration(folder, nodeSettings) {
  const node = hostname().split(".")[0];
  return `ClusterName=test
SlurmctldHost=${node}(127.0.0.1)
SlurmctldPort=${await freePort()}
SlurmdPort=${await freePort()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=${folder}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MessageTimeout=2
MaxArraySize=3
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
NodeName=${node} NodeAddr=127.0.0.1 CPUs=2 ${nodeSettings}
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=closed Nodes=ALL State=DOWN
`;
}

export async function startCluster(nodeSettings) {
  const folder = temporaryFolder();
  chmodSync(folder, 0o755);
  for (const name of ["state", "spool"]) mkdirSync(join(folder, name));
  writeFileSync(join(folder, "munge.key"), randomBytes(64), { mode: 0o600 });
  writeFileSync(join(folder, "slurm.conf"), await configuration(folder, nodeSettings));
  const env = { ...process.env, PATH, SLURM_CONF: join(folder, "slurm.conf") };
  const daemons = new Map();
  process.on("exit", () => daemons.forEach((child) => child.kill("SIGKILL")));

  const start = (name, ...args) => daemons.set(name, spawn(name, args, { env, stdio: "ignore" }));
  const stop = async (name) => {
    const child = daemons.get(name);
    daemons.delete(name);
    if (child?.kill()) await once(child, "close");
  };
  const call = async (name, ...args) => (await promisify(execFile)(name, args, { env })).stdout.trim();
  const isUp = () => call("sinfo", "-h", "-p", "main", "-o", "%t").then((state) => /^(idle|mix|alloc)$/.test(state), () => false);

  const mungeFiles = ["key", "pid", "log", "seed"].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
  start("munged", "--foreground", "--force", `--socket=${folder}/munge.socket`, ...mungeFiles);
  await until(() => existsSync(join(folder, "munge.socket")), "munged");
  start("slurmctld", "-D");
  start("slurmd", "-D");
  await until(isUp, "Slurm");
  const sockets = (await call("ss", "-Hltnp")).split("\n").filter((line) => /"slurm(ctl)?d"/.test(line));
  const own = sockets.filter((line) => [...daemons.values()].some(({ pid }) => line.includes(`pid=${pid},`)));
  assert.ok(own.length > 0 && own.every((line) => /\s127\.\d+\.\d+\.\d+:/.test(line)), `not on loopback: ${own}`);

  return {
    env,
    call,
    node: hostname().split(".")[0],
    awaitNode: () => until(isUp, "the node"),
    stopController: () => stop("slurmctld"),
    startController: () => start("slurmctld", "-D"),
    async stop() {
      await call("scancel", "--me").catch(() => {});
      await until(() => call("squeue", "-h").then((jobs) => !jobs, () => true), "Slurm's jobs to end");
      for (const name of ["slurmd", "slurmctld", "munged"]) await stop(name);
    },
  };
}
