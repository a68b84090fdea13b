// fluxlab run, and the command line in general.
import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { csvColumns, npyColumns, parseCsv } from "../support/formats.js";
import { fluxlab, run, temporaryFolder } from "../support/program.js";
import { until } from "../support/server.js";
import { endlessJob, reproducible, smallJob } from "../support/specs.js";

test("the result has every part, and its filled-in spec gives it again", async () => {
  const given = { name: "π", parameters: { k: 2 }, time: { end: "1/k" }, stabilization: { type: "filter" } };
  const result = await run(smallJob({ ...given, output: { samples: 7, snapshots: 3 } }));
  assert.deepEqual(result.spec.space, { elements: 8, degree: 3, basis: "gauss", flux: "upwind", form: "divergence" });
  assert.deepEqual(result.history.step, [0, 29, 58, 86, 115, 143, 172, 200]);
  assert.deepEqual(result.snapshots.t, [0, 0.25, 0.5]);
  assert.deepEqual(result.snapshots.variables.u[2], result.state.variables.u);
  assert.equal(result.state.x.length, result.summary.dof);
  assert.deepEqual(reproducible(await run(result.spec)), reproducible(result));
});

test("csv and npy hold the same bits as json", async () => {
  const input = smallJob({ output: { snapshots: 2 } });
  const { history, state, snapshots } = await run(input);
  const parts = {
    history,
    state: { x: state.x, u: state.variables.u },
    snapshots: {
      t: snapshots.t.flatMap((t) => state.x.map(() => t)),
      x: [...state.x, ...state.x],
      u: snapshots.variables.u.flat(),
    },
  };
  for (const [part, expected] of Object.entries(parts)) {
    const as = (format) => fluxlab(["run", "-", "--format", format, `--part=${part}`], { input });
    assert.deepEqual(csvColumns((await as("csv")).stdout), expected);
    assert.deepEqual(npyColumns((await as("NPY")).bytes), expected);
  }
});

test("divergence exits with 1, keeps the history, and says when and what to try", async () => {
  const { code, stdout, stderr } = await fluxlab(["run", "-"], { input: smallJob({ time: { end: 100 } }) });
  const result = JSON.parse(stdout);
  assert.equal(code, 1);
  assert.equal(result.status, "diverged");
  assert.match(result.message, new RegExp(`in step ${result.summary.steps}, at t = .* Try smaller steps`));
  assert.equal(result.history.step.at(-1), result.summary.steps);
  assert.match(result.warnings[0], /times this method's stability limit/);
  assert.ok(stderr.includes(result.message));
});

test("an overflow is still valid JSON", async () => {
  const result = await run(smallJob({ time: { end: 1e99, energy_limit: 1e308 } }));
  assert.equal(result.status, "diverged");
  assert.equal(result.history.energy.at(-1), null);
});

test("a warning counts the excess that stayed", async () => {
  const { warnings } = await run(smallJob({ initial: "abs(x) < 0.25", stabilization: { type: "projection" } }));
  assert.match(warnings.join(), /could not remove the excess energy \d+ times: \d+ times its equation had no root/);
});

test("at degree 0 the warning accounts for all of the excess", async () => {
  const constant = smallJob({ initial: "x", space: { elements: 11, degree: 0 }, stabilization: { type: "filter" } });
  const { warnings, summary } = await run(constant);
  const [, count, energy] = /(\d+) times the element was constant.* was (\S+) in all/.exec(warnings[1]);
  assert.deepEqual([Number(count), Number(energy)], [11 * 200, Number(summary.budget_time.toPrecision(3))]);
});

test("-o leaves an earlier file alone until the new one is whole, and Ctrl-C keeps the history", async () => {
  const folder = temporaryFolder();
  const file = join(folder, "result.json");
  writeFileSync(file, "earlier");
  assert.equal((await fluxlab(["run", "-", "-o", file], { input: "{" })).code, 2);

  let child;
  const ending = fluxlab(["run", "-", "-o", file], { input: endlessJob(), onStart: (started) => (child = started) });
  const userTicks = () => Number(readFileSync(`/proc/${child.pid}/stat`, "utf8").split(" ")[13]);
  await until(() => readdirSync(folder).length === 2 && userTicks() > 50);
  assert.equal(readFileSync(file, "utf8"), "earlier");
  child.kill("SIGINT");
  assert.equal((await ending).code, 1);
  const result = JSON.parse(readFileSync(file, "utf8"));
  assert.equal(result.status, "cancelled");
  assert.ok(result.history.step.at(-1) > 0);
  assert.deepEqual(readdirSync(folder), ["result.json"]);
});

test("a sweep gives each job's whole result, or a table", async () => {
  const input = { base: smallJob(), cases: [{ name: "=sound" }, { name: "unstable", time: { end: 100 } }] };
  const { code, stdout } = await fluxlab(["run", "-"], { input });
  const sweep = JSON.parse(stdout);
  assert.equal(code, 1);
  assert.equal(sweep.status, "diverged");
  assert.deepEqual(sweep.jobs[0].state, (await run(smallJob())).state);
  assert.deepEqual(sweep.jobs[1].varies, { "time.end": 100 });
  const table = parseCsv((await fluxlab(["run", "-", "--format", "csv"], { input })).stdout);
  assert.deepEqual(table.map((row) => row.slice(1, 4).join()), [
    "name,status,time.end",
    "'=sound,succeeded,",
    "unstable,diverged,100",
  ]);
});

test("FLUXLAB_ISA caps the instruction set", async () => {
  assert.equal((await run(smallJob(), { env: { FLUXLAB_ISA: "portable" } })).provenance.isa, "portable");
  const { code, stderr } = await fluxlab(["run", "-"], { input: smallJob(), env: { FLUXLAB_ISA: "sse" } });
  assert.equal(code, 2);
  assert.match(stderr, /expected portable, avx2 or avx512/);
});

test("bad usage exits with 2 and names the cause", async () => {
  const missing = join(temporaryFolder(), "missing");
  for (const [args, cause] of [
    [[], /Usage/],
    [["rnu"], /did you mean run/],
    [["run"], /too few arguments/],
    [["run", "a", "b"], /too many arguments/],
    [["run", missing], /cannot read .*No such file/],
    [["run", "-", "-o", join(missing, "out")], /cannot write .*No such file/],
    [["run", "-", "--fromat", "csv"], /did you mean --format/],
    [["run", "-", "--format", "xml"], /expected json, csv, npy or vtu/],
    [["run", "-", "--threads", "0"], /whole number from 1/],
    [["run", "-", "--threads"], /needs N/],
    [["serve", "--port", "70000"], /from 0 to 65535/],
    [["serve", "--max-memory", "much"], /a size such as/],
    [["serve", "--tls-key", missing], /go together/],
    [["serve", "--public-url", "lab/fluxlab"], /expected an address/],
    [["user", "add"], /takes a name/],
    [["user", "add", "a b", "--db", missing], /a name starts with/],
  ]) {
    const { code, stderr } = await fluxlab(args, { input: smallJob() });
    assert.equal(code, 2, args.join(" "));
    assert.match(stderr, cause);
  }
});

test("a full output device is an error", async () => {
  const { code, stderr } = await fluxlab(["run", "-", "-o", "/dev/full"], { input: smallJob() });
  assert.equal(code, 1);
  assert.match(stderr, /No space left/);
});
