// A real one-node Slurm on loopback, with all of its files in a temporary folder. The daemons run as root. Slurm
// exempts root from most limits, so the servers that use the cluster run as the user "nobody".
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, chownSync, copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import net from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { program, temporaryFolder } from "./program.js";
import { until } from "./server.js";

const PATH = `${process.env.PATH}:/usr/sbin`;
const isInstalled = (name) => PATH.split(":").some((folder) => existsSync(join(folder, name)));
const node = hostname().split(".")[0];

export const user = { name: "nobody", uid: 65534, gid: 65534 };

/** Why Slurm cannot be started here, or false. */
export const obstacle =
  (process.getuid() !== 0 && "starting Slurm needs root") ||
  (!["munged", "slurmctld", "slurmd", "slurmdbd", "mariadbd", "sbatch"].every(isInstalled) && "Slurm is not installed");

export const giveToUser = (path) => chownSync(path, user.uid, user.gid);

/** A new folder that belongs to the ordinary user. */
export function userFolder() {
  const folder = temporaryFolder();
  giveToUser(folder);
  return folder;
}

// Clusters start side by side, so a port must stay free until its daemon is up. These lie below the range from which
// the kernel picks ports for other sockets.
let nextPort = 20_000 + (process.pid % 200) * 50;

async function freePort() {
  const port = nextPort++;
  const probe = net.createServer().listen(port, "127.0.0.1");
  if (!(await once(probe, "listening").catch(() => false))) return freePort();
  await once(probe.close(), "close");
  return port;
}

const settingLines = (settings) => Object.entries(settings).map(([key, value]) => `${key}=${value}\n`).join("");

async function slurmConfiguration(folder, { settings, scheduler, nodeSettings, partitions }) {
  const all = {
    ClusterName: "test",
    SlurmctldHost: `${node}(127.0.0.1)`,
    SlurmctldPort: await freePort(),
    SlurmdPort: await freePort(),
    CommunicationParameters: "NoCtldInAddrAny,NoInAddrAny",
    SlurmUser: "root",
    AuthInfo: `socket=${folder}/munge.socket`,
    ProctrackType: "proctrack/linuxproc",
    TaskPlugin: "task/none",
    MailProg: "/bin/true",
    SelectType: "select/cons_tres",
    SelectTypeParameters: "CR_CPU",
    SchedulerParameters: ["batch_sched_delay=0", "sched_min_interval=0", "sched_interval=1", ...scheduler].join(),
    SlurmdParameters: "config_overrides",
    ReturnToService: 2,
    StateSaveLocation: `${folder}/state`,
    SlurmdSpoolDir: `${folder}/spool`,
    SlurmctldPidFile: `${folder}/slurmctld.pid`,
    SlurmdPidFile: `${folder}/slurmd.pid`,
    SlurmctldLogFile: `${folder}/slurmctld.log`,
    SlurmdLogFile: `${folder}/slurmd.log`,
    ...settings,
    NodeName: `${node} NodeAddr=127.0.0.1 ${nodeSettings}`,
  };
  const partitionLines = Object.entries({ main: "Default=YES", ...partitions }).map(
    ([name, options]) => `PartitionName=${name} Nodes=ALL ${options}\n`,
  );
  return settingLines(all) + partitionLines.join("");
}

const everyDaemon = [];
process.on("exit", () => everyDaemon.forEach((child) => child.kill("SIGKILL")));

/** The processes of one cluster. */
class Daemons {
  #children = new Map();

  constructor(env) {
    this.env = env;
  }

  start(name, ...args) {
    const child = spawn(name, args, { env: this.env, stdio: "ignore" });
    this.#children.set(name, child);
    everyDaemon.push(child);
  }

  async stop(name, signal = "SIGTERM") {
    const child = this.#children.get(name);
    this.#children.delete(name);
    if (child?.kill(signal)) await once(child, "close");
  }

  /** Runs a command as root, and resolves to its output. */
  call = async (name, ...args) => (await promisify(execFile)(name, args, { env: this.env })).stdout.trim();

  async listeningSockets() {
    const pids = [...this.#children.values()].map(({ pid }) => `pid=${pid},`);
    return (await this.call("ss", "-Hltnp")).split("\n").filter((line) => pids.some((pid) => line.includes(pid)));
  }
}

/** Starts slurmdbd, which holds the limits of users and accounts. Resolves to the settings that point Slurm at it. */
async function startAccounting(folder, daemons) {
  const data = join(folder, "mariadb");
  mkdirSync(data, { mode: 0o700 });
  daemons.env.MYSQL_UNIX_PORT = join(data, "socket");
  const common = ["--no-defaults", `--datadir=${data}`, "--innodb-log-file-size=4M", "--innodb-flush-method=nosync"];
  await daemons.call("mariadb-install-db", ...common, "--skip-test-db");
  daemons.start("mariadbd", ...common, "--user=root", "--skip-networking", `--socket=${data}/socket`);
  await until(() => existsSync(join(data, "socket")), "mariadbd");

  const port = await freePort();
  const own = {
    DbdHost: node,
    DbdAddr: "127.0.0.1",
    DbdPort: port,
    CommunicationParameters: "NoInAddrAny",
    SlurmUser: "root",
    AuthInfo: `socket=${folder}/munge.socket`,
    StorageType: "accounting_storage/mysql",
    StorageHost: "localhost",
    PidFile: `${folder}/slurmdbd.pid`,
    LogFile: `${folder}/slurmdbd.log`,
  };
  writeFileSync(join(folder, "slurmdbd.conf"), settingLines(own), { mode: 0o600 });
  daemons.start("slurmdbd", "-D");
  await until(async () => (await daemons.listeningSockets()).length > 0, "slurmdbd");
  return {
    AccountingStorageType: "accounting_storage/slurmdbd",
    AccountingStorageHost: "127.0.0.1",
    AccountingStoragePort: port,
    AccountingStoragePass: `${folder}/munge.socket`,
    AccountingStorageEnforce: "associations,limits,qos",
  };
}

/**
 * `settings` are lines of slurm.conf, `scheduler` further SchedulerParameters, and `partitions` maps names to options.
 * `accounting` is a list of sacctmgr commands; with it, the cluster has a slurmdbd.
 */
export async function startCluster(options = {}) {
  assert.ok(!obstacle, obstacle);
  const { settings = {}, scheduler = [], nodeSettings = "CPUs=2 RealMemory=2000", partitions, accounting } = options;
  const folder = temporaryFolder();
  chmodSync(folder, 0o755);
  for (const name of ["state", "spool"]) mkdirSync(join(folder, name));
  copyFileSync(program, join(folder, "fluxlab")); // the user may not be allowed into the build's folder
  const env = { ...process.env, PATH, SLURM_CONF: join(folder, "slurm.conf") };
  const daemons = new Daemons(env);
  const { call } = daemons;
  const isUp = () => call("sinfo", "-h", "-o", "%t").then((states) => /^(idle|mix|alloc)$/m.test(states), () => false);

  writeFileSync(join(folder, "munge.key"), randomBytes(64), { mode: 0o600 });
  const mungeFiles = ["key", "pid", "log", "seed"].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
  daemons.start("munged", "--foreground", "--force", `--socket=${folder}/munge.socket`, ...mungeFiles);
  await until(() => existsSync(join(folder, "munge.socket")), "munged");
  const allSettings = { ...(accounting && (await startAccounting(folder, daemons))), ...settings };
  const text = await slurmConfiguration(folder, { settings: allSettings, scheduler, nodeSettings, partitions });
  writeFileSync(env.SLURM_CONF, text);
  for (const command of accounting ? ["add cluster test", ...accounting] : []) {
    await call("sacctmgr", "--immediate", ...command.split(" "));
  }
  daemons.start("slurmctld", "-D");
  daemons.start("slurmd", "-D");
  await until(isUp, "Slurm");
  const sockets = await daemons.listeningSockets();
  assert.ok(sockets.length > 0 && sockets.every((line) => /\s127\.\d+\.\d+\.\d+:/.test(line)), `not on loopback: ${sockets}`);

  return {
    env,
    call,
    node,
    asUser: ["setpriv", `--reuid=${user.uid}`, `--regid=${user.gid}`, "--clear-groups", "env", "--chdir=/"],
    program: join(folder, "fluxlab"),
    awaitNode: () => until(isUp, "the node"),
    stopDaemon: (name, signal) => daemons.stop(name, signal),
    startDaemon: (name) => daemons.start(name, "-D"),
    async stop() {
      for (const name of [user.name, "root"]) await call("scancel", `--user=${name}`).catch(() => {});
      await until(() => call("squeue", "-h").then((jobs) => !jobs, () => true), "Slurm's jobs to end");
      for (const name of ["slurmd", "slurmctld", "slurmdbd", "mariadbd", "munged"]) await daemons.stop(name, "SIGKILL");
    },
  };
}
