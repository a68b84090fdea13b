// Behind a real nginx: with its defaults, and with the block in the manual.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { readEvents } from "../support/formats.js";
import { startNginx } from "../support/nginx.js";
import { root } from "../support/program.js";
import { addUser, newDatabase, startServer } from "../support/server.js";
import { endlessJob, smallJob } from "../support/specs.js";

const blocks = {
  "its defaults": "location /fluxlab/ { proxy_pass http://127.0.0.1:8080; }",
  "the manual's block": /```nginx\n(.*?)```/s.exec(readFileSync(join(root, "docs/server.md"), "utf8"))[1],
};

async function startBoth(t, block) {
  const db = newDatabase();
  const token = await addUser(db, "owner");
  const server = await startServer(t, { db, token, flags: ["--public-url", "http://lab.test/fluxlab"] });
  assert.ok(block.includes("http://127.0.0.1:8080"));
  const send = await startNginx(t, block.replace("http://127.0.0.1:8080", server.url));
  const headers = { Host: "lab.test", Origin: "http://lab.test", Authorization: `Bearer ${token}` };
  return { server, proxied: (method, path, body) => send(method, `/fluxlab/api/v1${path}`, headers, body) };
}

const bodyOf = async (response) => Buffer.concat(await response.toArray());

const mishaps = {
  "its job is deleted": (server) => server.expect(204, "DELETE", "/jobs/1"),
  "the server stops": (server) => server.stop(),
  "the server is killed": (server) => server.kill(),
};

for (const [name, block] of Object.entries(blocks)) {
  for (const [mishap, happen] of Object.entries(mishaps)) {
    test(`nginx with ${name}: a download fails at the client if ${mishap}`, async (t) => {
      const { server, proxied } = await startBoth(t, block);
      await server.finish(smallJob({ space: { elements: 2000 }, time: { end: 1e-4 }, output: { snapshots: 100 } }));
      const whole = "/jobs/1/state?format=csv&points_per_element=40";
      assert.ok((await bodyOf(await proxied("GET", whole))).equals((await server.request("GET", whole)).bytes));

      // Gigabytes of text, which take far longer to write than the mishap takes.
      const response = await proxied("GET", "/jobs/1/snapshots?format=csv&points_per_element=1000");
      assert.equal(response.statusCode, 200);
      await once(response, "readable");
      const failed = assert.rejects(once(response.resume(), "end"), { code: "ECONNRESET" });
      await happen(server);
      await failed;
    });
  }
}

test("the manual's block passes large bodies, addresses and live events", async (t) => {
  const { server, proxied } = await startBoth(t, blocks["the manual's block"]);
  const padded = (bytes) => JSON.stringify(endlessJob()).padEnd(bytes);
  const made = await proxied("POST", "/jobs", padded(8 << 20));
  assert.deepEqual([made.statusCode, made.headers.location], [201, "/fluxlab/api/v1/jobs/1"]);
  assert.match(JSON.parse(await bodyOf(await proxied("POST", "/jobs", padded((8 << 20) + 1)))).detail, /8 MiB/);
  for await (const { type, data } of readEvents(await proxied("GET", "/events?job=1"))) {
    if (type === "status" && data.status === "cancelled") return;
    await server.cancel(1);
  }
  assert.fail("the stream ended early");
});
