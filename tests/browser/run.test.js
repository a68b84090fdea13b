// One run: following it, changing it, and its charts.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { promisify } from "node:util";
import { temporaryFolder } from "../support/program.js";
import { assertClose, endlessJob, smallJob } from "../support/specs.js";
import {
  chart, columnsOf, dragAcross, field, follow, legendOf, pixelsOf, press, save, see, seeHeading, settle, ticksOf,
  withPage,
} from "./support.js";

const FIRST_PEN = "#0072b2";

test("a running job shows its progress and is cancelled", () => withPage(async ({ page, visit, server }) => {
  await server.submit(endlessJob());
  await visit("runs/1");
  await see(page, /% done · about .* left/);
  await see(page, "The solution appears when the run ends.");
  await press(page, "Cancel");
  await see(page, "The charts show how far it came.");
  assert.equal((await server.get("/jobs/1")).status, "cancelled");
  assert.equal(await page.getByRole("button", { name: "Cancel" }).count(), 0);
  await page.getByText("The solution appears").waitFor({ state: "hidden" });
}));

test("a sweep is cancelled, with or without states to show", () => withPage(async ({ page, visit, server }) => {
  await server.expect(201, "POST", "/sweeps", { base: endlessJob(), vary: { "space.degree": [1, 2, 3, 4, 5, 6] } });
  await visit("sweeps/1");
  await see(page.locator(".progress"), "running");
  await press(page, "Cancel");
  await settle(() => page.locator("td .cancelled").count(), 6);
  const { jobs } = await server.get("/jobs");
  for (const job of jobs) await server.expect(job.has_state ? 200 : 409, "GET", `/jobs/${job.id}/state`);
  const curves = async () => (await page.locator('[aria-label="Solution"] .legend').textContent()).split("degree");
  await settle(async () => (await curves()).length - 1, jobs.filter((job) => job.has_state).length);
}));

test("labels are edited, and deleting asks first", () => withPage(async ({ page, visit, server }) => {
  await server.finish(smallJob({ tags: ["a, b"] }));
  await visit("runs/1");
  await press(page, "Edit labels");
  await field(page, "Name").fill("n".repeat(201));
  await field(page, "Notes").fill("Worth keeping");
  await press(page, "Save");
  await see(page.getByRole("dialog"), "200");
  await field(page, "Name").fill("Renamed");
  await field(page, "Tags").press("End");
  await page.keyboard.type(", c\n");
  await seeHeading(page, "Renamed");
  const { name, notes, tags } = await server.get("/jobs/1");
  assert.deepEqual([name, notes, tags], ["Renamed", "Worth keeping", ["a, b", "c"]]);

  await press(page, "Delete");
  await press(page, "Keep it");
  await server.get("/jobs/1");
  await press(page, "Delete");
  await press(page.getByRole("dialog"), "Delete");
  await see(page, "No runs yet");
  await server.expect(404, "GET", "/jobs/1");
}, { tolerated: /status of 422/ }));

test("markup, formulas and quotes in a name stay text everywhere", () => withPage(async ({ page, visit, server }) => {
  const name = `=1+1 <img src=x onerror="alert(1)"><b>it's</b> $(echo no) ../&amp;`;
  const tags = ["<b>tag</b>"];
  await server.sweep({ name, notes: name, tags, base: smallJob(), cases: [{ name, notes: name }, { name: "other" }] });
  const assertNoMarkup = async () => assert.equal(await page.locator("main img, main b, dialog b").count(), 0);

  await visit("sweeps/1");
  await seeHeading(page, name);
  const energy = await chart(page, "Energy");
  assert.deepEqual(await legendOf(energy), [name, "other"]);
  await energy.locator(".surface").hover();
  await see(energy.locator(".readout"), name);
  await assertNoMarkup();
  const csv = await save(energy, "CSV");
  assert.equal(csv.text.split("\r\n")[0], `"t","'${name.replaceAll('"', '""')}","other"`);
  assert.match(csv.name, /^[a-z0-9-]+\.csv$/);
  const textsOf = (source) =>
    [...new DOMParser().parseFromString(source, "image/svg+xml").querySelectorAll("text")].map((t) => t.textContent);
  assert.ok((await page.evaluate(textsOf, (await save(energy, "SVG")).text)).includes(name));

  await visit("runs");
  await follow(page.getByRole("row", { name }), tags[0]);
  await settle(() => field(page, "Tag").inputValue(), tags[0]);
  await assertNoMarkup();
  await follow(page, name);
  await seeHeading(page, name);
  assert.equal(await page.title(), `${name} · Fluxlab`);
  await press(page, "Delete");
  await see(page.getByRole("dialog"), name);
  await assertNoMarkup();

  const line = await page.locator(".command").textContent();
  const options = { cwd: temporaryFolder(), env: { PATH: process.env.PATH } };
  const repeated = JSON.parse((await promisify(execFile)("sh", ["-c", line], options)).stdout);
  assert.equal(repeated.name, name);
  assert.equal(repeated.summary.energy_final, (await server.get("/jobs/1")).summary.energy_final);
}));

test("a million rows open thinned, and zooming fetches the detail", () => withPage(async ({ page, visit, server }) => {
  const patch = { space: { elements: 2, degree: 1 }, time: { end: 1, steps: 1e6 }, output: { samples: "all" } };
  const { summary } = await server.finish(smallJob(patch));
  const fetched = [];
  page.on("response", (reply) => reply.url().includes("/history?") && fetched.push(reply.json()));
  await visit("runs/1");
  const energy = await chart(page, "Energy");
  const [times, values] = await columnsOf(energy);
  assert.deepEqual([times[0], times.at(-1), values.at(-1)], [0, 1, summary.energy_final]);
  assert.ok((await pixelsOf(energy, [FIRST_PEN]))[0] > 300);
  assert.equal(fetched.length, 1, "the charts share one overview");

  await dragAcross(energy, 0.5, 0.54);
  await dragAcross(await chart(page, "Energy"), 0.5, 0.54);
  const [closer] = await columnsOf(await chart(page, "Energy"));
  assertClose(closer[0], 0.52, 0.01, "the first time in view");
  assertClose(closer.length, (closer.at(-1) - closer[0]) * 1e6, 2, "the rows in view");
  for (const { t } of await Promise.all(fetched)) assert.ok(t.length <= 3000, `${t.length} rows were fetched`);
  await press(energy, "Show all");
  assert.deepEqual((await columnsOf(await chart(page, "Energy")))[0], times);
}));

test("charts stay readable at 1 ± 1e-13 and with constant data", () => withPage(async ({ page, visit, server }) => {
  for (const [initial, title] of [["1 + 1e-13*sin(pi*x)", "u − 1"], ["0", "u"]]) {
    const { id } = await server.finish(smallJob({ initial }));
    await visit(`runs/${id}`);
    await seeHeading(page, `Run ${id}`);
    assert.equal(await (await chart(page, "Solution")).locator(".y-title").textContent(), title);
    for (const figure of [await chart(page, "Solution"), await chart(page, "Energy")]) {
      const ticks = await ticksOf(figure, "y");
      assert.ok(new Set(ticks).size === ticks.length && ticks.length >= 3, `the ticks are ${ticks}`);
      assert.ok(ticks.every((tick) => tick.length <= 8), `the ticks are ${ticks}`);
      assert.ok((await pixelsOf(figure, [FIRST_PEN]))[0] > 100);
    }
  }
  await press(await chart(page, "Energy"), "Log");
  await see(page, "No value is above zero");
}));

test("snapshots play, and make a heat map that zooms and saves", () => withPage(async ({ page, visit, server }) => {
  await server.finish(smallJob({ output: { snapshots: 6 } }));
  await visit("runs/1");
  const solution = await chart(page, "Solution");
  await field(page, "Time").press("Home");
  await page.keyboard.press("ArrowRight");
  await see(solution, "t = 0.1");
  await page.reload();
  await see(await chart(page, "Solution"), "t = 0.1");
  const [x, u] = await columnsOf(solution);
  assertClose(x[u.indexOf(Math.max(...u))], 0.1, 0.02, "the peak's position");
  await field(page, "Time").fill("4");
  await press(solution, "Play");
  await see(solution, "t = 0.5");

  const map = await chart(page, "Space and time");
  const [low, high] = await pixelsOf(map, ["#440154", "#fde725"]);
  assert.ok(low > high && high > 100, `${low} low and ${high} high pixels`);
  await map.locator(".surface").press("+");
  const [times, positions] = await columnsOf(await chart(page, "Space and time"));
  assert.equal(new Set(times).size, 6);
  assertClose(positions[0], -0.5, 0.01, "the first position in view");
  const { bytes } = await save(map, "PNG");
  assert.deepEqual([bytes.toString("latin1", 1, 4), bytes.readUInt32BE(16)], ["PNG", 2160]);
}));
