// What the program loads as it starts, and how it treats OpenBLAS's threads and memory.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { program } from "../support/program.js";
import { startServer, until } from "../support/server.js";
import { smallJob } from "../support/specs.js";

const libraries = `/usr/lib/${execFileSync("gcc", ["-print-multiarch"], { encoding: "utf8" }).trim()}`;
const isSanitized = /__[at]san_init/.test(readFileSync(program, "latin1"));
/** Its steps are long enough to be held against the scheme's eigenvalues, which OpenBLAS finds. */
const eigenvalueJob = smallJob({ space: { elements: 6, degree: 32 }, time: { end: 0.01, steps: 20, method: "rk4" } });

test("the program starts without loading OpenBLAS or libcurl", () => {
  const loaded = execFileSync("ldd", [program], { encoding: "utf8" });
  assert.match(loaded, /libcjson/);
  assert.doesNotMatch(loaded, /openblas|curl/);
});

for (const build of ["pthread", "openmp"]) {
  const folder = `${libraries}/openblas-${build}`;
  const env = { LD_LIBRARY_PATH: folder, OMP_NUM_THREADS: "4", OPENBLAS_NUM_THREADS: "4" };
  const missing = !existsSync(folder) && !process.env.CI && `needs libopenblas0-${build}`;

  /** The time limit only ends a hang. */
  const within = (kibibytes, args, spec) =>
    spawnSync("prlimit", [`--as=${kibibytes * 1024}`, program, ...args], {
      input: JSON.stringify(spec),
      env: { ...process.env, ...env },
      encoding: "utf8",
      timeout: 30_000,
      killSignal: "SIGKILL",
    });

  const skip = missing || (isSanitized && "a sanitizer reserves terabytes");
  test(`under a limit on address space, OpenBLAS's ${build} build never hangs`, { skip }, () => {
    assert.match(within(150_000, ["--version"]).stdout, /^fluxlab \d/);
    assert.equal(within(150_000, ["run", "-"], smallJob()).status, 0);
    const outcomes = [150, 250, 300, 600].map((megabytes) => within(1000 * megabytes, ["run", "-"], eigenvalueJob));
    for (const { status, stderr } of outcomes) assert.ok(status === 0 || /not enough memory for OpenBLAS/.test(stderr));
    assert.deepEqual([outcomes[0].status, outcomes.at(-1).status], [1, 0]);
  });

  test(`OpenBLAS's ${build} build starts no threads`, { skip: missing }, async (t) => {
    const server = await startServer(t, { env, flags: ["--workers", "1"] });
    const threads = () => readdirSync(`/proc/${server.pid}/task`).length;
    const before = threads();
    assert.equal((await server.finish(eigenvalueJob)).status, "succeeded");
    assert.match(readFileSync(`/proc/${server.pid}/maps`, "utf8"), RegExp(`openblas-${build}`));
    await until(() => threads() <= before, "the end of the threads that the job started");
  });
}
