// No client can keep the others from being served by holding connections.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import net from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fluxlab, program, root } from "../support/program.js";
import { addUser, newDatabase, startServer, until } from "../support/server.js";
import { endlessJob, smallJob } from "../support/specs.js";

const head = (line) => `${line} HTTP/1.1\r\nHost: localhost\r\n`;
const unfinished = ["", head("GET /api/v1/jobs"), `${head("POST /api/v1/jobs")}Content-Length: 500\r\n\r\n{`];

async function connect(t, server, text) {
  const socket = net.connect(new URL(server.url).port, "127.0.0.1").on("error", () => {});
  t.after(() => socket.destroy());
  await once(socket, "connect");
  socket.write(text);
  return socket;
}

// A sanitizer needs terabytes of address space, and much memory for each thread.
const sanitized = /__[at]san_init/.test(readFileSync(program, "latin1")) && "built with a sanitizer";

for (const [limit, count, options, skip] of [
  ["the usual limit", 1100, {}, sanitized],
  ["a limit on address space", 400, { launcher: ["prlimit", "--as=2048000000"], flags: ["--workers", "2"] }, sanitized],
  ["a limit on open files", 250, { launcher: ["prlimit", "--nofile=200"] }, false],
]) {
  test(`${count} stalling connections under ${limit} lock no one out, and are logged`, { skip }, async (t) => {
    const server = await startServer(t, options);
    await server.submit(endlessJob());
    const waiter = server.get("/jobs/1?wait=600");
    await until(async () => (await server.metric("http_requests_in_flight")) === 2);
    const stalling = [];
    while (stalling.length < count) stalling.push((await connect(t, server, unfinished[stalling.length % 3])).resume());
    assert.equal((await server.finish(smallJob())).status, "succeeded");
    await until(() => stalling[0].destroyed, "the oldest to be dropped");
    assert.ok(!stalling.at(-1).destroyed);
    assert.match(server.log(), /connections: dropped one that had stalled/);
    await server.cancel(1);
    assert.equal((await waiter).status, "cancelled");
    stalling.forEach((socket) => socket.destroy());
  });
}

test("an unread download and dribbling uploads are dropped, and a brisk upload is not", async (t) => {
  const server = await startServer(t, { flags: ["--max-connections", "8"] });
  await server.finish(smallJob({ space: { elements: 2000 }, time: { end: 1e-4 } }));
  const upload = `${head("POST /api/v1/validate")}Content-Length: ${8 << 20}\r\n\r\n`;
  const brisk = await connect(t, server, upload);
  const unread = await server.open("GET", "/jobs/1/state?points_per_element=1000");
  const failed = assert.rejects(once(unread, "end"), { code: "ECONNRESET" });
  const dribbling = [];
  let sent = 0;
  // Each new upload takes the place of an older one, until the download is the one that has stalled longest.
  await until(async () => {
    dribbling.push((await connect(t, server, upload)).resume());
    dribbling.forEach((socket) => socket.write(" "));
    brisk.write(" ".repeat(1 << 15));
    sent += 1 << 15;
    await sleep(60);
    return dribbling[12]?.destroyed;
  });
  unread.resume();
  await failed;
  brisk.write(JSON.stringify(smallJob()).padEnd((8 << 20) - sent));
  assert.match(String(await once(brisk, "data")), /^HTTP\/1.1 200/);
  dribbling.forEach((socket) => socket.destroy());
});

test("a user's waits and event streams are limited, and a server that is full of them answers 503", async (t) => {
  const db = newDatabase();
  const tokens = [await addUser(db, "first"), await addUser(db, "second")];
  const server = await startServer(t, { db, flags: ["--max-connections", "8", "--max-waits", "4"] });
  const [first, second] = tokens.map((token) => server.as(token));
  const listen = async (user) => {
    const response = await user.open("GET", "/events");
    assert.equal(response.statusCode, 200);
    return response;
  };
  await first.submit(endlessJob());
  const streams = [await listen(first), await listen(first), await listen(first)];
  const waiter = first.get("/jobs/1?wait=600");
  await until(async () => (await second.metric("http_requests_in_flight")) === 5);
  assert.match((await first.expect(429, "GET", "/jobs/1")).detail, /Half of the server's connections/);
  assert.equal((await second.finish(smallJob())).status, "succeeded");

  streams.push(await listen(second), await listen(second), await listen(second));
  const full = await second.request("GET", "/jobs/1");
  assert.deepEqual([full.status, full.headers["retry-after"]], [503, "5"]);
  await until(() => /connections: full, with 7 requests/.test(server.log()));
  streams.forEach((stream) => stream.destroy());
  await until(async () => (await first.request("POST", "/jobs/1/cancel")).status === 200);
  assert.equal((await waiter).status, "cancelled");
});

test("beyond a quarter of the connections a user may not wait, but may do all else", async (t) => {
  const db = newDatabase();
  const tokens = [await addUser(db, "first"), await addUser(db, "second")];
  const server = await startServer(t, { db, flags: ["--max-connections", "12"] });
  const [first, second] = tokens.map((token) => server.as(token));
  await first.submit(endlessJob());
  const streams = await Promise.all([1, 2, 3].map(() => first.open("GET", "/events")));
  assert.match((await first.expect(429, "GET", "/events")).detail, /You have 3 waits and event streams/);
  await first.expect(429, "GET", "/jobs/1?wait=100");
  await first.expect(429, "POST", "/jobs?wait=100", smallJob());
  assert.equal((await first.get("/jobs")).jobs.length, 1);
  await until(() => /connections: first has 3 waits and event streams/.test(server.log()));
  assert.equal((await second.finish(smallJob())).status, "succeeded");
  streams[0].destroy();
  await until(async () => (await first.request("GET", "/jobs/2?wait=100")).status === 200);
});

test("HEAD on a streamed route sends nothing after its headers, and the next request works", async (t) => {
  const server = await startServer(t);
  await server.finish(smallJob({ output: { snapshots: 1 } }));
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  t.after(() => agent.destroy());
  const statusOf = async (method, path) => {
    const [response] = await once(http.request(`${server.url}/api/v1${path}`, { method, agent }).end(), "response");
    await response.toArray();
    return response.statusCode;
  };
  const parts = ["result", "history?format=csv", "state", "snapshots"];
  for (const path of [...parts.map((part) => `/jobs/1/${part}`), "/events"]) {
    const socket = await connect(t, server, `${head(`HEAD /api/v1${path}`)}\r\n`);
    socket.end(`${head("HEAD /api/v1/health")}Connection: close\r\n\r\n`);
    assert.match((await socket.toArray()).join(""), /^(HTTP\/1.1 200 OK\r\n(.+\r\n)+\r\n)+$/, path);
    assert.deepEqual([await statusOf("HEAD", path), await statusOf("GET", "/jobs/1")], [200, 200]);
  }
});

test("a name that does not resolve is a failure after which the systemd unit tries again", async () => {
  // An empty label is refused before any name server is asked.
  const { code, stderr } = await fluxlab(["serve", "--db", newDatabase(), "--host", "not..yet"]);
  assert.match(stderr, /cannot find the address not\.\.yet/);
  const unit = readFileSync(join(root, "install/fluxlab.service.in"), "utf8");
  const setting = (key) => RegExp(`^${key}=(.*)$`, "m").exec(unit)[1].split(" ");
  assert.ok(code !== 0 && !setting("RestartPreventExitStatus").includes(String(code)));
  for (const key of ["Wants", "After"]) assert.ok(setting(key).includes("network-online.target"));
});
