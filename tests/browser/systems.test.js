// What the page shows of systems in one dimension.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertClose, smallJob } from "../support/specs.js";
import { eulerWave, lake, sodTube } from "../support/systems.js";
import {
  chart, chartTitles, columnsOf, field, figuresOf, legendOf, parsed, press, save, see, seeHeading, withPage,
} from "./support.js";

const valueNear = ([x, ...columns], position, column = 0) => columns[column][x.findIndex((at) => at >= position)];

/** The red, green, blue and opacity of a chart at shares of its frame, counted from the bottom left. */
function pixelAt(figure, shares) {
  return figure.evaluate((card, [x, y]) => {
    const [canvas, { style }] = [card.querySelector(".graph canvas"), card.querySelector(".surface")];
    const [left, top, width, height] = [style.left, style.top, style.width, style.height].map(parseFloat);
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    return [...copy.getImageData(left + x * width, top + (1 - y) * height, 1, 1).data];
  }, shares);
}

test("Sod's tube shows variables, exact values and the limiter", () => withPage(async ({ page, visit, server }) => {
  await server.finish(sodTube({ output: { snapshots: 5 } }));
  await visit("runs/1");
  const solution = await chart(page, "Solution");
  assert.deepEqual(await chartTitles(page),
    ["Solution", "Space and time", "Entropy", "Entropy budget", "Totals", "Minima"]);
  assert.deepEqual(await legendOf(solution), ["Computed", "Exact", "Limiter acting"]);
  // Between the contact and the shock, from Toro's table 4.3.
  for (const [name, exact] of Object.entries({ v: 0.92745, p: 0.30313, rho: 0.26557 })) {
    await press(solution, name);
    const columns = await columnsOf(await chart(page, "Solution"));
    assertClose(valueNear(columns, 0.77), exact, 0.02, `the computed ${name}`);
    assertClose(valueNear(columns, 0.77, 1), exact, 1e-5, `the exact ${name}`);
    assert.equal(await solution.locator(".y-title").textContent(), name);
    await see(page.locator(".color-bar"), name);
  }

  const [x, , , blending] = await columnsOf(solution);
  const limited = x.filter((_, i) => blending[i] > 0);
  assert.ok(limited.some((at) => Math.abs(at - 0.85) < 0.03) && limited.every((at) => at > 0.2), `at ${limited}`);
  const tintAt = async (at) => {
    const [red, , blue, opacity] = await pixelAt(solution, [at, 0.9]);
    return opacity > 0 && red > blue + 50;
  };
  assert.deepEqual([await tintAt(limited.at(-5)), await tintAt(0.96)], [true, false]);
  await press(solution, "Limiter acting");
  assert.equal(await tintAt(limited.at(-5)), false);

  await field(page, "Time").press("Home");
  await see(solution, /^t = 0$/);
  assertClose(valueNear(await columnsOf(solution), 0.77), 0.125, 1e-12, "the initial density");
}));

test("a system has its entropy budget, totals, minima and errors", () => withPage(async ({ page, visit, server }) => {
  const { summary } = await server.finish(sodTube());
  const history = await server.get("/jobs/1/history");
  await visit("runs/1");
  const lastRow = async (title) => (await columnsOf(await chart(page, title))).slice(1).map((column) => column.at(-1));
  assert.deepEqual(await lastRow("Entropy"), [summary.entropy_final]);
  const budget = await lastRow("Entropy budget");
  assertClose(budget.slice(0, -1).reduce((a, b) => a + b), budget.at(-1), 1e-12, "the sum of the shares");
  assert.ok(budget.at(-1) < 0);
  assert.deepEqual(await legendOf(await chart(page, "Totals")), ["rho", "rho_v", "rho_e"]);
  // The pressures at the two ends push the gas with 1 − 0.1.
  (await lastRow("Totals")).forEach((change, i) => assertClose(change, [0, 0.9 * 0.2, 0][i], 1e-6));
  assert.deepEqual(await lastRow("Minima"), [history.min_rho.at(-1), history.min_p.at(-1)]);

  assertClose(parsed((await figuresOf(page))["L2 error of rho"]), summary.errors.rho.l2, 1e-5);
  const cells = await page.getByRole("row", { name: "rho_v" }).getByRole("cell").allTextContents();
  const { l1, l2, linf } = summary.errors.rho_v;
  [0, 0.18, l1, l2, linf].forEach((figure, i) => assertClose(parsed(cells[i + 1]), figure, 1e-3 * figure));
}));

test("water lies over its bottom", () => withPage(async ({ page, visit, server }) => {
  await server.finish(lake());
  await visit("runs/1");
  const water = await chart(page, "Water");
  const [x, surface, bottom] = await columnsOf(water);
  assert.ok(surface.every((level) => Math.abs(level - 1) < 1e-12));
  assert.ok(bottom.every((height, i) => Math.abs(height - 0.5 * Math.sin(Math.PI * x[i]) ** 2) < 1e-3));
  const isBlue = async (point) => pixelAt(water, point).then(([red, , blue]) => blue > red);
  assert.deepEqual([await isBlue([0.45, 0.8]), await isBlue([0.45, 0.3]), await isBlue([0.05, 0.3])],
    [true, false, true]);
  assert.equal((await save(water, "SVG")).text.match(/<path d="[^"]*Z" fill="#/g).length, 2);
  assert.match(await (await chart(page, "Solution")).locator(".y-title").textContent(), /^level/);
}));

test("wider labels leave nothing of the old curve behind", () => withPage(async ({ page, visit, server }) => {
  await server.finish(eulerWave({ initial: { p: "1 + 1e-4*sin(pi*x)" } }));
  await visit("runs/1");
  const solution = await chart(page, "Solution");
  const left = async () => (await chart(page, "Solution")).locator(".surface").evaluate((frame) => frame.offsetLeft);
  const before = await left();
  await press(solution, "p");
  const after = await left();
  assert.ok(after > before + 10);
  const paintedLeftOf = (canvas, width) => {
    const copy = new OffscreenCanvas(width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    return copy.getImageData(0, 0, width, canvas.height).data.filter(Boolean).length;
  };
  assert.equal(await solution.locator(".graph canvas").first().evaluate(paintedLeftOf, after - 1), 0);
}));

test("a typed system's variables may have any name", () => withPage(async ({ page, visit, server }) => {
  const variables = ["constructor", "value", "blending", "job"];
  const byVariable = (valueOf) => Object.fromEntries(variables.map((name, i) => [name, valueOf(name, i)]));
  await server.finish(smallJob({ equation: { type: "system", variables, flux: byVariable((name) => name), speed: 1 },
    initial: byVariable((_, i) => i + 1), limiter: { type: "subcell" }, time: { steps: 10 } }));
  await visit("runs/1?variable=blending");
  const [, values, blending] = await columnsOf(await chart(page, "Solution"));
  assert.ok(values.every((value) => Math.abs(value - 3) < 1e-12) && blending.every((value) => value === 0));
  assert.deepEqual(await legendOf(await chart(page, "Totals")), variables);
  assert.equal(await page.getByText("continues run").count(), 0);
}));

test("a sweep of a system overlays any variable, with its orders", () => withPage(async ({ page, visit, server }) => {
  const base = eulerWave({ space: { flux: "hllc" } });
  const { jobs, convergence: [{ errors }] } = await server.sweep({ base, vary: { "space.elements": [8, 16] } });
  await visit("sweeps/1");
  const convergence = await chart(page, "Convergence");
  await press(convergence, "rho_e");
  await see(convergence, "L2 error of rho_e");
  assert.deepEqual((await columnsOf(convergence))[1], errors.rho_e.l2);

  const solution = await chart(page, "Solution");
  assert.deepEqual(await legendOf(solution), ["elements 8", "elements 16", "Exact"]);
  await press(solution, "p");
  const [, ...pressures] = await columnsOf(await chart(page, "Solution"));
  assert.ok(pressures.flat().every((p) => Math.abs(p - 1) < 1e-9));

  const totals = await chart(page, "Totals");
  await press(totals, "Value");
  await press(totals, "rho_e");
  const [, ...energies] = await columnsOf(await chart(page, "Totals"));
  assert.deepEqual(energies.map((column) => column.at(-1)), jobs.map(({ summary }) => summary.total_rho_e_final));
  await page.getByRole("columnheader", { name: "Final entropy" }).waitFor();
}));

test("runs of different equations are compared", () => withPage(async ({ page, visit, server }) => {
  const plane = { domain: [[0, 1], [0, 1]], space: { elements: 2 } };
  for (const spec of [smallJob(), sodTube(), smallJob(plane)]) await server.finish(spec);
  await visit("compare?runs=1,2,3");
  await seeHeading(page, "Comparing 3 runs");
  assert.equal((await legendOf(await chart(page, "Energy or entropy"))).length, 3);
  await chart(page, "Map");
  await press(await chart(page, "Solution"), "rho");
  assertClose(valueNear(await columnsOf(await chart(page, "Solution")), 0.05), 1, 1e-6, "the density on the left");
}));

test("a run that lost positivity shows its last good state", () => withPage(async ({ page, visit, server }) => {
  await server.finish(sodTube({ initial: { p: "if(x < 0.5, 1000, 0.01)" }, limiter: null }));
  await visit("runs/1");
  await see(page, "The charts show the run up to its last good state.");
  assertClose(valueNear(await columnsOf(await chart(page, "Solution")), 0.05), 1, 1e-6, "the density on the left");
}));
