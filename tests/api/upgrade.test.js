// Databases that released versions wrote. NAME.json holds what the program answered when it wrote NAME.db.gz.
import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { jsonFiles, root } from "../support/program.js";
import { assertStorageAddsUp, newDatabase, sqlite, startServer } from "../support/server.js";
import { assertClose, smallJob } from "../support/specs.js";

const ROUND_OFF = 1e-11; // after up to a million steps, on values near 1

/** Replies may gain fields, and keep the rest. */
function assertHolds(found, expected, at, tolerance = 0) {
  if (typeof expected === "number" && tolerance) return assertClose(found ?? NaN, expected, tolerance, at);
  if (expected === null || typeof expected !== "object") return assert.equal(found, expected, at);
  if (Array.isArray(expected)) assert.equal(found?.length, expected.length, at);
  for (const key of Object.keys(expected)) assertHolds(found?.[key], expected[key], `${at} ${key}`, tolerance);
}

function unpack(name) {
  const db = newDatabase();
  writeFileSync(db, gunzipSync(readFileSync(join(root, "tests/api/databases", `${name}.db.gz`))));
  return db;
}

for (const [name, { token, replies, unfinished = {}, uninterrupted }] of jsonFiles("tests/api/databases")) {
  test(`a database of ${name} opens whole, and takes new jobs`, async (t) => {
    const server = await startServer(t, { db: unpack(name), token });
    for (const [path, expected] of Object.entries(replies)) assertHolds(await server.get(path), expected, path);
    for (const [id, progress] of Object.entries(unfinished)) {
      assert.ok((await server.get(`/jobs/${id}`)).progress >= progress);
      await server.jobWhen(id, (job) => job.progress > progress);
    }
    assert.equal((await server.finish(smallJob())).status, "succeeded");
    await server.stop();
    assertStorageAddsUp(server.db);
    assert.equal(sqlite(server.db, "PRAGMA integrity_check; PRAGMA foreign_key_check"), "ok");
    const migrations = readdirSync(join(root, "schema/migrations"));
    assert.equal(Number(sqlite(server.db, "PRAGMA user_version")), migrations.length);
  });

  if (!uninterrupted) continue;
  test(`the jobs of ${name} go on from their checkpoints, and end as an uninterrupted run did`, async (t) => {
    const db = unpack(name);
    // A job that starts over would end with the same numbers, but would lose this solving time.
    const marked = sqlite(db, "UPDATE checkpoints SET solve_seconds = 1000; SELECT changes()");
    assert.equal(Number(marked), Object.keys(uninterrupted).length);
    const server = await startServer(t, { db, token });
    for (const [id, expected] of Object.entries(uninterrupted)) {
      await t.test(expected.spec.name, async () => {
        await server.get(`/jobs/${id}?wait=300`);
        const result = await server.get(`/jobs/${id}/result`);
        assertHolds(result, expected, expected.spec.name, ROUND_OFF);
        assert.ok(result.summary.solve_seconds >= 1000, "it started over instead of reading its checkpoint");
      });
    }
  });
}
