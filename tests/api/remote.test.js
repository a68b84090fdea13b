// The command line as a client: submit, jobs, get and cancel.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { fluxlab, program, run, temporaryFolder } from "../support/program.js";
import { addUser, newDatabase, startServer, until } from "../support/server.js";
import { endlessJob, reproducible, smallJob } from "../support/specs.js";

/** The program, as a client of the server at this address. */
function clientOf(url, token = "") {
  const env = { FLUXLAB_SERVER: url, FLUXLAB_TOKEN: token };
  return (args, input, onStart) => fluxlab(args, { input, onStart, env });
}

async function succeeded(running) {
  const { code, stdout, stderr } = await running;
  assert.equal(code, 0, stderr);
  return stdout;
}

/** Passes requests on. `answer(request, reply, response)` gets the server's whole reply, and may spoil it. */
async function startProxy(t, server, answer) {
  const proxy = http.createServer(async (request, response) => {
    const parts = [];
    for await (const part of request) parts.push(part);
    const headers = { ...request.headers, host: new URL(server.url).host };
    answer(request, await server.request(request.method, `~${request.url}`, Buffer.concat(parts), headers), response);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => proxy.close());
  return `http://127.0.0.1:${proxy.address().port}`;
}

const passOn = (reply, response) => response.writeHead(reply.status).end(reply.bytes);
const breakOff = (reply, response) =>
  response.writeHead(200).write(reply.bytes.subarray(0, reply.bytes.length >> 1), () => response.destroy());

test("submit prints the id, and get gives what run gives", async (t) => {
  const server = await startServer(t);
  const client = clientOf(server.url);
  const spec = smallJob({ name: "Öffner", output: { snapshots: 3 } });
  assert.equal(await succeeded(client(["submit", "-"], spec)), "1\n");
  const result = JSON.parse(await succeeded(client(["get", "1", "--wait"])));
  assert.deepEqual(reproducible(result), reproducible(await run(spec)));
  for (const flags of [["--format", "csv"], ["--part", "State"], ["--part", "snapshots", "--format", "npy"]]) {
    const local = await fluxlab(["run", "-", ...flags], { input: spec });
    assert.deepEqual((await client(["get", "1", ...flags])).bytes, local.bytes, flags.join(" "));
  }
  const chosen = await succeeded(client(["get", "1", "--snapshot", "1", "--points-per-element", "2"]));
  assert.deepEqual(JSON.parse(chosen), await server.get("/jobs/1/state?snapshot=1&points_per_element=2"));
  await succeeded(clientOf("not an address")(["get", "1", "--server", `${server.url}/api/v1/`]));
});

test("submit --wait ends with the words and the exit code of run", async (t) => {
  const client = clientOf((await startServer(t)).url);
  const diverging = smallJob({ time: { end: 50, steps: 10 } });
  const faulty = smallJob({ initial: "1/2x", space: { degre: 2 } });
  const codes = [];
  for (const input of [smallJob(), diverging, faulty, { base: faulty }, '{"domain": [0, 1,]}', "[]"]) {
    const local = await fluxlab(["run", "-", "--format", "csv"], { input });
    assert.deepEqual(await client(["submit", "-", "--wait", "--format", "csv"], input), local);
    codes.push(local.code);
  }
  assert.deepEqual(codes, [0, 1, 2, 2, 2, 2]);
  await succeeded(client(["get", "2"])); // without --wait, the code is that of the download
});

test("a sweep comes back as run writes it", async (t) => {
  const server = await startServer(t);
  const client = clientOf(server.url);
  const sweep = { name: "refined", base: smallJob(), vary: { "space.elements": [4, 8, 16] } };
  const comparable = (result) => ({ ...result, jobs: result.jobs.map(reproducible) });
  const result = JSON.parse(await succeeded(client(["submit", "-", "--wait"], sweep)));
  assert.deepEqual(comparable(result), comparable(await run(sweep)));
  const table = await succeeded(client(["get", "--sweep", "1", "--format", "csv"]));
  assert.equal(table, (await server.request("GET", "/sweeps/1?format=csv")).text);

  const endless = await client(["submit", "-"], { base: endlessJob(), vary: { "space.degree": [1, 2] } });
  assert.equal(endless.stdout, "2\n");
  assert.match(endless.stderr, /need --sweep/);
  await succeeded(client(["cancel", "--sweep", "2"]));
  assert.equal((await server.get("/sweeps/2?wait=100")).counts.cancelled, 2);
});

test("jobs filters, follows pages, and keeps control characters off the terminal", async (t) => {
  const server = await startServer(t);
  const client = clientOf(server.url);
  await server.finish(smallJob({ name: "a&b \u009b2J wave", tags: ["x y"] }));
  await server.submit(endlessJob());
  const cases = Array.from({ length: 1001 }, () => ({}));
  await server.cancel(2);
  await server.expect(201, "POST", "/sweeps", { base: smallJob({ space: { degree: 0 }, time: { steps: 4 } }), cases });
  const ids = async (...flags) =>
    JSON.parse(await succeeded(client(["jobs", "--format", "json", ...flags]))).jobs.map((job) => job.id);
  assert.deepEqual(await ids("--sweep", "0"), [2, 1]);
  assert.deepEqual(await ids("--tag", "x y", "-q", "a&b", "--status", "succeeded"), [1]);
  assert.deepEqual(await ids("--owner", "nobody"), []);
  assert.deepEqual(await ids("--limit", "1002"), Array.from({ length: 1002 }, (_, i) => 1003 - i));
  assert.match(await succeeded(client(["jobs", "--tag", "x y"])), /^ +ID .*\n +1 +succeeded +100% .* a&b +2J wave\n$/);
  assert.match((await client(["jobs"])).stderr, /the newest 50; --limit shows more/);
});

test("mistakes are named, and an earlier output file stays", async (t) => {
  const server = await startServer(t);
  const client = clientOf(server.url);
  await server.finish(smallJob());
  await server.submit(endlessJob());
  const folder = temporaryFolder();
  const output = ["-o", join(folder, "kept")];
  writeFileSync(output[1], "earlier");
  for (const [args, code, message] of [
    [["get", "9", ...output], 1, /no job 9/],
    [["get", "2", ...output], 1, /job 2 is still (queued|running); add --wait/],
    [["get", "1", "--format", "xlsx", ...output], 2, /xlsx/],
    [["get", "1", "--part", "energy", ...output], 2, /has no "energy"/],
    [["get", "1", "--part", "../2"], 2, /expected a word/],
    [["get", "--sweep", "1", "--part", "state"], 2, /for single jobs/],
    [["cancel", "1x"], 2, /expected an id/],
    [["jobs", "--status", "done"], 2, /succeeded/],
    [["jobs", "--server", "ftp://127.0.0.1"], 2, /expected an address/],
    [["submit", "-", "--format", "csv"], 2, /without --wait/],
    [["submit", "-", "-o", join(folder, "no/folder")], 2, /cannot write/],
  ]) {
    const outcome = await client(args, smallJob());
    assert.match(outcome.stderr, message);
    assert.deepEqual([outcome.code, outcome.stdout], [code, ""], args.join(" "));
  }
  assert.deepEqual(readdirSync(folder), ["kept"]);
  assert.equal(readFileSync(output[1], "utf8"), "earlier");
  assert.equal((await server.get("/jobs")).jobs.length, 2);
  assert.equal(await succeeded(client(["cancel", "1"])), "job 1 has ended: succeeded\n");
});

test("the token is sent, over TLS to a server that is trusted", async (t) => {
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(temporaryFolder(), name));
  const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
  const newKey = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", key];
  execFileSync("openssl", ["req", "-x509", ...newKey, "-out", cert, ...subject], { stdio: "ignore" });
  const db = newDatabase();
  const token = await addUser(db, "student");
  const { url } = await startServer(t, { db, flags: ["--tls-cert", cert, "--tls-key", key] });
  const submit = (given, ...flags) => clientOf(url, given)(["submit", "-", ...flags], smallJob());
  assert.match((await submit(token)).stderr, /certificate/);
  assert.match((await submit("", "--ca-cert", cert)).stderr, /put yours into FLUXLAB_TOKEN/);
  assert.match((await submit("wrong", "--ca-cert", cert)).stderr, /does not accept the token/);
  assert.match((await submit("two\nlines", "--ca-cert", cert)).stderr, /one word/);
  assert.equal(await succeeded(submit(`${token}\r\n`, "--ca-cert", cert)), "1\n");
});

test("a submission whose replies are lost makes one job", async (t) => {
  const server = await startServer(t);
  const mishaps = [(response) => response.destroy(), (response) => response.writeHead(504).end("<html>")];
  const url = await startProxy(t, server, (_, reply, response) =>
    mishaps.length ? mishaps.shift()(response) : passOn(reply, response),
  );
  assert.equal(await succeeded(clientOf(url)(["submit", "-"], smallJob())), "1\n");
  assert.equal(mishaps.length, 0);

  mishaps.push((response) => response.destroy());
  const givenUp = await clientOf(url)(["submit", "-", "--retry-time", "0"], smallJob());
  assert.equal(givenUp.code, 1);
  const key = /--key (\w+)/.exec(givenUp.stderr)[1];
  assert.equal(await succeeded(clientOf(url)(["submit", "-", "--key", key], smallJob())), "2\n");
  assert.equal((await server.get("/jobs")).jobs.length, 2);
});

test("a download that breaks off goes on, unless its data has changed", async (t) => {
  const server = await startServer(t);
  await server.finish(smallJob());
  let mishaps = [];
  const url = await startProxy(t, server, (request, reply, response) =>
    ((request.url.endsWith("/result") && mishaps.shift()) || passOn)(reply, response),
  );
  const client = clientOf(url);
  mishaps = [breakOff, breakOff];
  assert.equal(await succeeded(client(["get", "1"])), (await server.request("GET", "/jobs/1/result")).text);
  assert.equal(mishaps.length, 0);

  const folder = temporaryFolder();
  for (const change of [(text) => ` ${text}`, () => "{}"]) {
    mishaps = [breakOff, (reply, response) => response.end(change(reply.text))];
    const { code, stderr } = await client(["get", "1", "-o", join(folder, "result.json")]);
    assert.match(stderr, /the data has changed/);
    assert.deepEqual([code, readdirSync(folder)], [1, []]);
  }
});

test("what is not a Fluxlab server is called so, and a redirection is not followed", async (t) => {
  const server = await startServer(t);
  const page = await startProxy(t, server, (_, __, response) => response.end("<html>Sign in"));
  assert.match((await clientOf(page)(["get", "1"])).stderr, /does not answer like a Fluxlab server/);
  const moved = await startProxy(t, server, (_, __, response) => response.writeHead(301, { Location: page }).end());
  assert.match((await clientOf(moved)(["jobs"])).stderr, /redirects to/);
});

test("waiting outlasts a restart of the server", async (t) => {
  const first = await startServer(t);
  let complaints = "";
  const listen = (child) => child.stderr.on("data", (data) => (complaints += data));
  const waiting = clientOf(first.url)(["submit", "-", "--wait"], endlessJob(), listen);
  await until(async () => (await first.get("/jobs?status=running")).jobs.length);
  await first.kill();
  await until(() => /trying again/.test(complaints));
  const second = await startServer(t, { db: first.db, flags: ["--port", new URL(first.url).port] });
  assert.match(await succeeded(clientOf(second.url)(["cancel", "1"])), /job 1 is (being )?cancelled/);
  const { code, stdout } = await waiting;
  assert.deepEqual([code, JSON.parse(stdout).status], [1, "cancelled"]);
});

test("a terminal shows a bar, and Ctrl-C leaves the job running", async (t) => {
  const server = await startServer(t);
  await server.submit(endlessJob());
  const folder = temporaryFolder();
  const env = { ...process.env, PROGRAM: program, FLUXLAB_SERVER: server.url };
  const command = 'exec "$PROGRAM" get 1 --wait -o result.json';
  const terminal = spawn("script", ["--quiet", "--return", "--command", command, "/dev/null"], { env, cwd: folder });
  let screen = "";
  terminal.stdout.on("data", (data) => (screen += data));
  const closed = once(terminal, "close");
  await until(() => /\[ +\] +0%, .* left/.test(screen), "the bar");
  terminal.stdin.write("\x03");
  assert.equal((await closed)[0], 1);
  assert.match(screen, /job 1 stays on the server.*fluxlab get --wait 1/);
  assert.equal((await server.get("/jobs/1")).status, "running");
  assert.deepEqual(readdirSync(folder), []);
});
