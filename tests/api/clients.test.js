// Many clients at once, and ill-mannered ones.
import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import { test } from "node:test";
import { readEvents } from "../support/formats.js";
import { startServer, until } from "../support/server.js";
import { endlessJob, smallJob } from "../support/specs.js";

const times = (count, make) => Array.from({ length: count }, make);

test("200 clients wait, listen, stall or vanish while others are served; then the server stops cleanly", async (t) => {
  const server = await startServer(t);
  const inFlight = async () => (await server.metric("http_requests_in_flight")) - 1;
  const send = async (text) => {
    const socket = net.connect(new URL(server.url).port, "127.0.0.1").on("error", () => {});
    t.after(() => socket.destroy());
    await once(socket, "connect");
    socket.write(text);
    return socket;
  };
  const head = (line) => `${line} HTTP/1.1\r\nHost: localhost\r\n`;
  await server.submit(endlessJob());
  await server.submit(endlessJob());
  await server.finish(smallJob({ time: { steps: 200_000 }, output: { samples: "all" } }));

  const waiters = times(50, () => server.get("/jobs/1?wait=600"));
  const lateWaiters = times(50, () => server.get("/jobs/2?wait=600"));
  const listeners = await Promise.all(times(100, () => server.open("GET", "/events?job=1")));
  const rude = await Promise.all([
    ...times(10, () => send(head("GET /api/v1/jobs"))),
    ...times(10, () => send(`${head("POST /api/v1/jobs")}Content-Length: 500\r\n\r\n{"name":`)),
    ...times(10, () => send(`${head("GET /api/v1/jobs/3/history?format=npy")}\r\n`)),
    ...times(10, () => send(`${head("GET /api/v1/jobs/2?wait=600")}\r\n`)),
    ...times(10, () => send(`${head("GET /api/v1/events")}\r\n`)),
  ]);
  await send("\x00\xff no HTTP at all\r\n\r\n");
  await until(async () => (await inFlight()) === 240);
  for (let i = 0; i < 10; i++) assert.equal((await server.finish(smallJob())).status, "succeeded");

  rude.filter((_, i) => i % 2).forEach((socket) => socket.resetAndDestroy());
  await until(async () => (await inFlight()) === 220, "the server to notice who left");
  await server.cancel(1);
  for (const job of await Promise.all(waiters)) assert.equal(job.status, "cancelled");

  const heard = listeners.map(async (response) => {
    let last;
    for await (const { type, data } of readEvents(response)) if (type === "status") last = data.status;
    return last;
  });
  await server.stop();
  for (const job of await Promise.all(lateWaiters)) assert.equal(job.status, "running");
  assert.deepEqual(new Set(await Promise.all(heard)), new Set(["cancelled"]));
});

test("submitting, reading, cancelling and deleting at once leave the books straight", async (t) => {
  const server = await startServer(t);
  const client = async (_, number) => {
    for (let round = 0; round < 8; round++) {
      const { id } = await server.submit((number + round) % 2 ? smallJob() : endlessJob());
      const replies = await Promise.all([
        server.request("POST", `/jobs/${id}/cancel`),
        server.request("GET", `/jobs/${id}?wait=100`),
        server.request("PATCH", `/jobs/${id}`, { tags: ["seen"] }),
        round % 2 && server.request("DELETE", `/jobs/${id}`),
      ]);
      for (const reply of replies) assert.ok(!reply || [200, 204, 404].includes(reply.status), reply.text);
    }
  };
  await Promise.all(times(8, client));
  const { jobs } = await server.get("/jobs?tag=seen");
  assert.equal(jobs.length, 32);
  const metrics = (await server.request("GET", "/metrics")).text;
  for (const status of ["queued", "running", "succeeded", "cancelled"]) {
    assert.ok(metrics.includes(`{status="${status}"} ${jobs.filter((job) => job.status === status).length}\n`), status);
  }
  assert.match(metrics, /^fluxlab_memory_used_bytes 0$/m);
});
