// Users, tokens, other sites, TLS and proxies.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import http from "node:http";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fluxlab, jsonFiles, temporaryFolder } from "../support/program.js";
import { addUser, newDatabase, startServer } from "../support/server.js";
import { smallJob } from "../support/specs.js";

const openapi = Object.fromEntries(jsonFiles("schema")).openapi;
const sweep = { base: smallJob({ output: { snapshots: 1 } }) };

async function lab(t, options) {
  const db = newDatabase();
  const tokens = { owner: await addUser(db, "owner"), colleague: await addUser(db, "colleague") };
  tokens.admin = await addUser(db, "admin", "--admin");
  return { server: await startServer(t, { db, ...options }), tokens };
}

test("every route, with no token, a wrong one, a colleague's, the owner's and an admin's", async (t) => {
  const { server, tokens } = await lab(t);
  const bodies = { "/jobs": smallJob(), "/validate": smallJob(), "/sweeps": sweep, "/jobs/{id}": { name: "new" } };
  for (const [pattern, operations] of Object.entries(openapi.paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      const success = Number(Object.keys(operation.responses)[0]);
      const changes = method !== "get" && pattern.includes("{id}");
      const stranger = operation.security ? success : 401;
      for (const [token, expected] of [
        [undefined, stranger],
        ["0".repeat(64), stranger],
        [tokens.colleague, changes ? 403 : success],
        [tokens.owner, success],
        [tokens.admin, success],
      ]) {
        const made = pattern.includes("{id}") && (await server.as(tokens.owner).sweep(sweep));
        const id = made && (pattern.startsWith("/jobs") ? made.jobs[0].id : made.id);
        const path = pattern.replace("{id}", id).replace("{name}", "figure-2a");
        const body = operation.requestBody && (bodies[pattern] ?? { token: tokens.owner });
        const response = await server.as(token).open(method.toUpperCase(), path, body);
        response.destroy();
        assert.equal(response.statusCode, expected, `${method} ${path}`);
        if (expected === 401) assert.equal(response.headers["www-authenticate"], "Bearer");
      }
    }
  }
  const page = await server.request("GET", "~/");
  assert.equal(page.status, 200);
  assert.match(page.headers["content-security-policy"], /^default-src 'none'; script-src 'self';/);
  await server.expect(401, "GET", "/nothing");
  const { jobs } = await server.as(tokens.admin).get("/jobs?owner=colleague");
  assert.deepEqual(jobs.map((job) => job.owner), ["colleague", "colleague"]);
});

test("adding, rotating and removing take effect at once, and no token is stored or logged", async (t) => {
  const server = await startServer(t);
  const user = (...args) => fluxlab(["user", ...args, "--db", server.db]);
  await server.finish(smallJob());
  const first = await addUser(server.db, "owner");
  await addUser(server.db, "admin", "--admin");
  assert.match(first, /^[0-9a-f]{64}$/);
  await server.expect(401, "GET", "/jobs");
  await server.as(first).expect(403, "DELETE", "/jobs/1");
  assert.match((await user("list")).stdout, /^admin\tadmin\t.*\nowner\tuser\t.*\n$/);
  assert.match((await user("add", "Owner")).stderr, /exists already/);
  assert.equal((await user("rotate", "nobody")).code, 1);

  const events = await server.as(first).open("GET", "/events");
  const second = (await user("rotate", "owner")).stdout.trim();
  await server.as(first).expect(401, "GET", `/jobs?token=${first}`);
  await server.as(second).get("/jobs");
  await events.toArray(); // ends with the token
  const folder = dirname(server.db);
  const everything = [server.log(), ...readdirSync(folder).map((file) => readFileSync(join(folder, file), "latin1"))];
  assert.ok(!everything.some((text) => text.includes(first) || text.includes(second)));
  await user("remove", "owner");
  await server.as(second).expect(401, "GET", "/jobs");
});

test("a browser's cookie works until it signs out or the token is rotated", async (t) => {
  const { server, tokens } = await lab(t);
  const signIn = async () => {
    const [cookie] = (await server.request("POST", "/session", { token: ` ${tokens.owner}\n` })).headers["set-cookie"];
    assert.match(cookie, /; HttpOnly; SameSite=Strict$/);
    assert.ok(!cookie.includes(tokens.owner));
    return { Cookie: cookie.split(";")[0] };
  };
  await server.expect(401, "POST", "/session", { token: "guess" });
  const [one, other] = [await signIn(), await signIn()];
  assert.equal((await server.expect(201, "POST", "/jobs", smallJob(), one)).owner, "owner");
  await server.expect(403, "POST", "/jobs", smallJob(), { ...one, Origin: "http://other.example" });
  await server.expect(204, "DELETE", "/session", undefined, one);
  await server.expect(401, "GET", "/jobs", undefined, one);
  await server.expect(200, "GET", "/jobs", undefined, other);
  await fluxlab(["user", "rotate", "owner", "--db", server.db]);
  await server.expect(401, "GET", "/jobs", undefined, other);
});

test("an open server refuses other origins, other hosts and other addresses", async (t) => {
  const server = await startServer(t);
  const post = (status, headers) => server.expect(status, "POST", "/jobs", smallJob(), headers);
  for (const Origin of ["http://other.example", "null", "http://127.0.0.1:1", `${server.url}.other.example`]) {
    await post(403, { Origin });
  }
  for (const Host of ["other.example", "127.0.0.1.other.example:80", "localhost.other.example"]) {
    await post(403, { Host, Origin: `http://${Host}` });
    await server.expect(403, "GET", "~/", undefined, { Host });
  }
  assert.deepEqual((await server.get("/jobs")).jobs, []);
  await post(201, { Origin: server.url });
  await post(201, { Host: "localhost:9000", Origin: "http://localhost:9000" });

  const { code, stdout, stderr } = await fluxlab(["serve", "--db", newDatabase(), "--host", "0.0.0.0", "--port", "0"]);
  assert.deepEqual([code, stdout], [2, ""]);
  assert.match(stderr, /fluxlab user add NAME/);
});

test("TLS", async (t) => {
  const [key, cert] = ["key", "cert"].map((name) => join(temporaryFolder(), `${name}.pem`));
  const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
  const newKey = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", key];
  execFileSync("openssl", ["req", "-x509", ...newKey, "-out", cert, ...subject], { stdio: "ignore" });
  const { server, tokens } = await lab(t, { flags: ["--tls-cert", cert, "--tls-key", key], ca: readFileSync(cert) });
  assert.match(server.url, /^https:/);
  assert.equal((await server.as(tokens.owner).finish(smallJob())).status, "succeeded");
  assert.match((await server.request("POST", "/session", { token: tokens.owner })).headers["set-cookie"][0], /Secure/);
  const swapped = await fluxlab(["serve", "--db", newDatabase(), "--port", "0", "--tls-cert", key, "--tls-key", cert]);
  assert.equal(swapped.code, 1);
  assert.match(swapped.stderr, /--tls-cert and --tls-key/);
});

for (const strips of [true, false]) {
  test(`behind a proxy that ${strips ? "strips" : "keeps"} its path prefix`, async (t) => {
    const proxy = http.createServer().listen(0, "127.0.0.1");
    await once(proxy, "listening");
    t.after(() => proxy.close());
    const origin = `http://127.0.0.1:${proxy.address().port}`;
    const { server, tokens } = await lab(t, { flags: ["--public-url", `${origin}/lab/flux/`] });
    proxy.on("request", (request, response) => {
      const headers = { ...request.headers, host: new URL(server.url).host };
      const path = strips ? request.url.slice("/lab/flux".length) : request.url;
      const forward = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      request.pipe(http.request(server.url + path, { method: request.method, headers }, forward));
    });
    const client = Object.assign(server.as(tokens.owner), { url: `${origin}/lab/flux` });
    const { status, headers } = await client.request("POST", "/jobs", smallJob(), { Origin: origin });
    assert.deepEqual([status, headers.location], [201, "/lab/flux/api/v1/jobs/1"]);
    assert.equal((await client.request("GET", "~/")).status, 200);

    for (const name of Object.keys(tokens)) await fluxlab(["user", "remove", name, "--db", server.db]);
    await client.expect(401, "GET", "/jobs"); // without users it must not fall open
  });
}
