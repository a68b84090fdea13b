// Starts the real daemon on a free loopback port, and talks to it.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fluxlab, program, temporaryFolder } from "./program.js";

export const newDatabase = () => join(temporaryFolder(), "test.db");

/** The new user's token. */
export async function addUser(db, name, ...flags) {
  const { code, stdout, stderr } = await fluxlab(["user", "add", name, "--db", db, ...flags]);
  assert.equal(code, 0, stderr);
  return stdout.trim();
}

/** Polls until `probe` gives something true, and returns that. The limit only keeps a broken test from hanging. */
export async function until(probe, what = "the condition") {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(15)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${what}`);
}

class Client {
  constructor(url, { token, ca } = {}) {
    Object.assign(this, { url, token, ca });
  }

  as(token) {
    return new Client(this.url, { token, ca: this.ca });
  }

  /** The response as a stream. `path` is under /api/v1, or under the root if it starts with "~". */
  open(method, path, body, headers = {}) {
    const raw = body === undefined || typeof body === "string" || Buffer.isBuffer(body);
    const address = this.url + (path.startsWith("~") ? path.slice(1) : `/api/v1${path}`);
    const authorization = this.token ? { Authorization: `Bearer ${this.token}` } : {};
    const options = { method, headers: { ...authorization, ...headers }, ca: this.ca, agent: false };
    return new Promise((done, fail) => {
      const request = (this.ca ? https : http).request(address, options, done).on("error", fail);
      request.end(raw ? body : JSON.stringify(body));
    });
  }

  /** Resolves to {status, headers, bytes, text, body}; `body` is the parsed JSON. */
  async request(method, path, body, headers) {
    const response = await this.open(method, path, body, headers);
    const parts = [];
    for await (const part of response) parts.push(part);
    const bytes = Buffer.concat(parts);
    const text = bytes.toString();
    const isJson = text && /json/.test(response.headers["content-type"]);
    return { status: response.statusCode, headers: response.headers, bytes, text, body: isJson && JSON.parse(text) };
  }

  /** The body of a reply that must have this status. */
  async expect(status, method, path, body, headers) {
    const reply = await this.request(method, path, body, headers);
    assert.equal(reply.status, status, `${method} ${path}: ${reply.text.slice(0, 400)}`);
    return reply.body;
  }

  get = (path) => this.expect(200, "GET", path);
  submit = (spec) => this.expect(201, "POST", "/jobs", spec);
  finish = (spec) => this.expect(201, "POST", "/jobs?wait=300", spec);
  sweep = (spec) => this.expect(201, "POST", "/sweeps?wait=300", spec);
  cancel = (id) => this.expect(200, "POST", `/jobs/${id}/cancel`);

  async metric(name) {
    return Number(RegExp(`^fluxlab_${name} (.*)$`, "m").exec((await this.request("GET", "/metrics")).text)[1]);
  }

  /** The job, once `holds` does. */
  jobWhen(id, holds) {
    return until(async () => {
      const job = await this.get(`/jobs/${id}`);
      return holds(job) && job;
    }, `job ${id}: ${holds}`);
  }
}

const running = new Set();
process.on("exit", () => running.forEach((child) => child.kill("SIGKILL")));

/**
 * A client with `db`, `pid`, `log()`, `stop()` and `kill()`. Given a test's context, it stops when that test ends.
 * `launcher` is a command that runs the program, such as prlimit, and `executable` a copy of the program to run.
 */
export async function startServer(context, options = {}) {
  const { db = newDatabase(), flags = [], env, launcher = [], executable = program, ...client } = options;
  const [command, ...args] = [...launcher, executable, "serve", "--db", db, "--port", "0", ...flags];
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
  running.add(child);
  let log = "";
  child.stderr.on("data", (data) => (log += data));
  const closed = once(child, "close").finally(() => running.delete(child));
  const [line] = await Promise.race([once(child.stdout, "data"), closed]);
  const url = /^listening on (\S+)\n/.exec(line)?.[1];
  assert.ok(url, `the server did not start: ${log}`);

  let ended = false;
  const end = async (signal) => {
    if (ended) return;
    ended = true;
    child.kill(signal);
    const [code] = await closed;
    assert.doesNotMatch(log, /Sanitizer|runtime error/);
    if (signal !== "SIGKILL") assert.equal(code, 0, `the server did not stop cleanly: ${log.slice(-2000)}`);
  };
  const stop = (signal = "SIGTERM") => end(signal);
  context?.after(() => stop());
  const kill = () => end("SIGKILL");
  return Object.assign(new Client(url, client), { db, pid: child.pid, log: () => log, stop, kill });
}

/** Runs SQL on a database with SQLite's own shell, and returns what that prints. */
export function sqlite(db, sql) {
  return execFileSync("sqlite3", [db, sql], { encoding: "utf8" }).trim();
}

/** Holds the counts behind the storage quotas against the data itself. */
export function assertStorageAddsUp(db) {
  const ofJobs = `SELECT count(*) FROM jobs JOIN specs ON job = id
    WHERE stored_bytes <> 1024 + length(CAST(spec AS BLOB))
    + coalesce(length(CAST(notes AS BLOB)), 0) + (SELECT total(length(data)) FROM chunks WHERE chunks.job = jobs.id)`;
  assert.equal(sqlite(db, ofJobs), "0");
  assert.equal(
    sqlite(db, "SELECT * FROM owner_storage WHERE stored_bytes OR claimed_bytes ORDER BY 1"),
    sqlite(db, "SELECT coalesce(owner, ''), sum(stored_bytes), sum(claimed_bytes) FROM jobs GROUP BY 1 ORDER BY 1"),
  );
}
