// What the service adds to the solver's time. Prints a Markdown table, and asserts no time.
import http from "node:http";
import { availableParallelism } from "node:os";
import { startServer } from "../support/server.js";
import { endlessJob, patched, smallJob } from "../support/specs.js";
import { figure3, filter, paperAdvection } from "./jobs.js";

const workers = availableParallelism();
const agent = new http.Agent({ keepAlive: true });
const counting = (count) => Array.from({ length: count }, (_, i) => i + 1);
const quantile = (values, share) => [...values].sort((a, b) => a - b)[Math.floor(share * (values.length - 1))];
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

async function milliseconds(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function repeated(count, work) {
  const times = [];
  while (times.length < count) times.push(await milliseconds(work));
  return times;
}

function fetchOnly(server, path) {
  return new Promise((done, fail) => {
    const read = (response) => response.resume().on("end", response.statusCode === 200 ? done : fail);
    http.get(`${server.url}/api/v1${path}`, { agent }, read).on("error", fail);
  });
}

/** From the request to the reply, which comes once the last result is on disk. */
async function sweepOverhead(label, base) {
  const server = await startServer(null);
  const sweep = { name: "study", base, vary: { "time.end": counting(1000).map((i) => base.time.end * (1 - i / 1e5)) } };
  const rounds = [];
  for (let round = 0; round < 5; round++) {
    let jobs;
    const wall = await milliseconds(async () => ({ jobs } = await server.sweep(sweep)));
    const solving = (1000 * jobs.reduce((sum, job) => sum + job.summary.solve_seconds, 0)) / workers;
    rounds.push({ wall, ratio: wall / solving });
  }
  const { wall, ratio } = rounds.sort((a, b) => a.ratio - b.ratio)[2];
  const what = `1,000 runs of figure ${label}: time over solver time per worker`;
  row(what, `${ratio.toFixed(2)} (${wall.toFixed(0)} ms)`);
  await server.stop();
}

async function filled(count) {
  const server = await startServer(null);
  const base = smallJob({ time: { steps: 1, end: 1e-3 }, output: { samples: 1 } });
  await server.finish({ ...base, name: "needle", tags: ["rare"] });
  for (let made = 0; made < count; made += 1000) {
    await server.sweep({ name: "hay", tags: ["common"], base, vary: { "parameters.k": counting(1000) } });
  }
  return server;
}

async function growth() {
  const servers = [await filled(1000), await filled(100_000)];
  const lists = ["", "status=failed", "owner=nobody", "tag=rare", "tag=common", "sweep=1", "q=needle", "cursor=500"];
  const groups = { listing: lists.map((query) => `/jobs?${query}`), reading: ["/jobs/500", "/jobs/500/result"] };
  for (const [label, paths] of Object.entries(groups)) {
    const figures = [];
    for (const path of paths) {
      const times = [[], []];
      for (let i = 0; i < 600; i++) times[i % 2].push(await milliseconds(() => fetchOnly(servers[i % 2], path)));
      const [few, many] = times.map((list) => quantile(list, 0.5));
      figures.push({ ratio: many / few, many });
    }
    const { ratio, many } = figures.sort((a, b) => b.ratio - a.ratio)[0];
    const what = `${label} with 100,000 jobs over 1,000, worst of ${paths.length} requests`;
    row(what, `${ratio.toFixed(2)} (${many.toFixed(2)} ms)`);
  }
  for (const server of servers) await server.stop();
}

async function underLoad() {
  const server = await startServer(null);
  await server.expect(201, "POST", "/sweeps", { base: endlessJob(), vary: { "parameters.k": counting(1000) } });
  await server.jobWhen(workers, (job) => job.progress > 0);
  const spread = (times) => [0.5, 1].map((share) => `${quantile(times, share).toFixed(1)} ms`).join(", ");
  const report = (what, times) => row(`${what}, every worker busy: median, worst`, spread(times));
  report("a status request", await repeated(1000, () => fetchOnly(server, "/jobs/1")));
  report("a small job behind 1,000 long ones", await repeated(40, () => server.finish(smallJob())));
  let id = 0;
  report("cancelling", await repeated(40, () => server.cancel(++id)));
  await server.stop();
}

/** Sweeps of 10,000 jobs on 25,000 elements. */
async function validation() {
  const server = await startServer(null, { flags: ["--max-queued", "5000", "--max-run-time", "1h"] });
  const base = smallJob({ parameters: { k: 20 }, initial: "exp(-k*x^2)", space: { elements: 25_000 } });
  const vary = { "time.steps": counting(10_000).map((i) => 100_000 + i) };
  const unshared = (last) => ({ base, cases: [...counting(9999).map((k) => ({ parameters: { k } })), last] });
  const table = { x: counting(2000).map((i) => i - 2), u: counting(2000) };
  const requests = [
    ["validating 10,000 jobs on one mesh of 25,000 elements", 200, "/validate", { base, vary }],
    ["refusing them as too many", 429, "/sweeps", { base, vary }],
    ["refusing them for 128 MiB of specs", 422, "/validate", { base: { ...base, initial: table }, vary }],
    ["with different data, refusing a typo in the last", 422, "/validate", unshared({ colour: 1 })],
    ["with different data, refusing the last as too long", 422, "/validate", unshared({ time: { steps: 1e12 } })],
  ];
  for (const [what, status, path, body] of requests) {
    const time = await milliseconds(() => server.expect(status, "POST", path, body));
    row(what, `${time.toFixed(0)} ms`);
  }
  await server.stop();
}

row(`the service, ${workers} workers`, "measured");
console.log("|---|---|");
for (const [figure, job] of [["2a", paperAdvection], ["3b", figure3(0.31)], ["3d", figure3(3)]]) {
  const base = patched(job, { output: null });
  await sweepOverhead(`${figure}, filtered`, patched(base, filter));
  await sweepOverhead(`${figure}, plain Euler`, base);
}
await validation();
await growth();
await underLoad();
agent.destroy();
