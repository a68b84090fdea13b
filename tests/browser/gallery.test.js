// From the gallery to curves, and on to comparing runs.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertClose, smallJob } from "../support/specs.js";
import {
  chart, chartTitles, columnsOf, curvePixels, field, follow, legendOf, press, see, seeHeading, settle, ticksOf,
  withPage,
} from "./support.js";

const FIGURE_4A = ["Explicit Euler", "Implicit Euler", "Filtered once", "Filtered twice"];

async function runExample({ page, visit }, title) {
  await visit("");
  await page.getByRole("button", { name: `Run ${title}` }).click();
  await page.locator(".heading .status:not(.queued, .running)").waitFor();
}

test("figure 4a is one click from its four energy curves", () => withPage(async ({ page, visit, server }) => {
  await runExample({ page, visit }, "Figure 4a");
  const energy = await chart(page, "Energy");
  const { jobs } = await server.get("/sweeps/1");
  const finalEnergies = async () => (await columnsOf(energy)).slice(1).map((column) => column.at(-1));
  await settle(finalEnergies, jobs.map(({ summary }) => summary.energy_final));
  assert.deepEqual(await legendOf(energy), FIGURE_4A);
  for (const pixels of await curvePixels(energy)) assert.ok(pixels > 100, `a curve has ${pixels} pixels`);
  assert.equal((await chartTitles(page))[0], "Energy");

  await press(energy, "Change");
  await page.reload();
  assert.deepEqual((await columnsOf(await chart(page, "Energy"))).map((column) => column[0]), [0, 0, 0, 0, 0]);
  await page.goBack();
  await see(page, "The paper’s figures");
  assert.equal((await server.get("/sweeps")).sweeps.length, 1);
}));

test("every example has a card in its group, and Sod's tube is one click away", () => withPage(async (session) => {
  const { page, visit, server } = session;
  await visit("");
  const { examples } = await server.get("/examples");
  const cards = page.locator(".example h3 button");
  await settle(async () => (await cards.evaluateAll((all) => all.map((one) => one.ariaLabel))).sort(),
    examples.map(({ title }) => `Run ${title}`).sort());
  await press(page.getByRole("navigation", { name: "Sections" }), "Two dimensions");
  const plane = page.locator("section", { has: page.locator("h2:focus") });
  assert.equal(await plane.locator(".example").count(),
    examples.filter(({ spec }) => Array.isArray((spec.base ?? spec).domain[0])).length);
  const { y } = await plane.getByRole("heading", { name: "Two dimensions" }).boundingBox();
  assert.ok(y > 40 && y < 120, `the heading stands at ${y}, and should be just below the shortcuts`);
  await plane.locator(".thumbnail image").first().waitFor();

  await runExample(session, "Sod's shock tube");
  assert.equal((await server.get("/jobs/1")).status, "succeeded");
}));

test("figure 2b leads with its solutions, in the dark and on a phone", () => withPage(async ({ page, visit }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.emulateMedia({ colorScheme: "dark" });
  await runExample({ page, visit }, "Figure 2b");
  const solution = await chart(page, "Solution");
  await settle(async () => (await legendOf(solution)).length, 5);
  assert.equal((await chartTitles(page))[0], "Solution");
  const firstColor = () => solution.locator(".legend path").first().getAttribute("stroke");
  const inTheDark = await firstColor();
  await press(page, "Switch between light and dark");
  assert.notEqual(await firstColor(), inTheDark);

  const views = { "sweeps/1": "Summary", "": "Recent runs", new: "of memory", "runs/2": "Unknowns" };
  for (const [route, text] of Object.entries(views)) {
    await visit(route);
    await see(page, text);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, `#/${route} is too wide`);
  }
}));

test("a diverged run leaves the sound ones readable", () => withPage(async ({ page, visit }) => {
  await runExample({ page, visit }, "Figure 4b");
  await see(page, "The run diverged.");
  for (const title of ["Energy", "Solution"]) {
    const figure = await chart(page, title);
    await settle(async () => (await ticksOf(figure, "y")).every((tick) => /^−?[01](\.\d+)?$/.test(tick)), true);
  }
  await follow(page.getByRole("table"), "Explicit Euler");
  await see(page, "grew without bound");
  assert.ok((await ticksOf(await chart(page, "Energy"), "y")).includes("1e6"), "the scale is logarithmic");
}));

test("a convergence study shows its orders on log-log axes", () => withPage(async ({ page, visit }) => {
  await runExample({ page, visit }, "Convergence in space");
  const convergence = await chart(page, "Convergence");
  const orders = async () => (await legendOf(convergence)).map((label) => Math.round(label.split("order ")[1]));
  await settle(orders, [2, 3, 4, 5]);
  assert.deepEqual(await ticksOf(convergence, "x"), ["4", "8", "16", "32", "64"]);
  const labels = convergence.locator(".dygraph-axis-label-x");
  const lefts = await labels.evaluateAll((all) => all.map((label) => label.getBoundingClientRect().left));
  assertClose(lefts[4] - lefts[3], lefts[1] - lefts[0], 1, "the width of a doubling");
  assert.ok((await ticksOf(convergence, "y")).includes("1e−6"));
}));

test("picked runs are compared by just what differs", () => withPage(async ({ page, visit, server }) => {
  await server.finish(smallJob({ name: "plain" }));
  await server.finish(smallJob({ name: "unpicked", space: { basis: "lobatto" } }));
  await server.finish(smallJob({ name: "filtered", space: { degree: 5 }, stabilization: { type: "filter" } }));
  await visit("runs");
  await field(page, "Pick plain").check();
  await field(page, "Pick filtered").check();
  await follow(page, "Compare 2 runs");
  await seeHeading(page, "Comparing 2 runs");
  const energy = await chart(page, "Energy");
  assert.deepEqual(await legendOf(energy), ["degree 3, stabiliser none", "degree 5, stabiliser filter"]);
  assert.ok((await curvePixels(energy)).every((pixels) => pixels > 100));
  const cells = await page.getByRole("row", { name: "filtered" }).getByRole("cell").allTextContents();
  assert.deepEqual(cells.slice(2, 4), ["5", "filter"]);
  assertClose(Number(cells[4]), (await server.get("/jobs/3")).summary.energy_final, 1e-6);

  await press(energy, "degree 3, stabiliser none");
  assert.deepEqual((await curvePixels(energy)).map(Boolean), [false, true]);
}));

test("picked runs that only refine the mesh show their order", () => withPage(async ({ page, visit, server }) => {
  for (const elements of [32, 16]) {
    await server.finish(smallJob({ initial: "sin(pi*x)", space: { elements }, time: { method: "rk4" } }));
  }
  await visit("compare?runs=1,2");
  const [label] = await legendOf(await chart(page, "Convergence"));
  assertClose(Number(label.split("order ")[1]), 4, 0.2, "the order");
}));

test("a large sweep is overlaid a page at a time", () => withPage(async ({ page, visit, server }) => {
  const speeds = Array.from({ length: 13 }, (_, i) => i / 10);
  await server.sweep({ base: smallJob(), vary: { "space.degree": [1, 2], "equation.speed": speeds } });
  await visit("sweeps/1");
  assert.equal((await legendOf(await chart(page, "Energy"))).length, 24);
  await follow(page, "Next");
  await see(page, "Runs 25 to 26 of 26, all with degree 2");
  assert.deepEqual(await legendOf(await chart(page, "Energy")), ["speed 1.1", "speed 1.2"]);
}));
