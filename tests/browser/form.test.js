// Setting up runs and sweeps.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertClose, smallJob } from "../support/specs.js";
import { faultOf, json, specIn, unfold } from "./form-support.js";
import { chart, columnsOf, field, follow, legendOf, press, see, seeHeading, settle, withPage } from "./support.js";

test("an example is picked, edited and run to its energy and state", () => withPage(async ({ page, visit, server }) => {
  await visit("");
  await follow(page, "Edit The adaptive filter on a Gaussian");
  await field(page, "Initial u").fill("2*exp(-20*x^2)");
  await field(page, "Steps").fill("50");
  await see(page, "stability limit");
  await see(page.locator(".verdict"), "1 warning");
  await field(page, "Steps").fill("2e4");
  await field(page, "End time").fill("1/2");
  await settle(async () => Math.round(Math.max(...(await columnsOf(await chart(page, "Initial data")))[1])), 2);
  await see(page, "20,000 steps");
  await press(page, "Run");
  await see(page, "Succeeded");

  const { summary, spec } = await server.get("/jobs/1");
  assert.deepEqual([spec.initial, summary.t], ["2*exp(-20*x^2)", 0.5]);
  await settle(async () => (await columnsOf(await chart(page, "Energy")))[1].at(-1), summary.energy_final);
  await see(await chart(page, "Solution"), "t = 0.5");
  const [x, u, exact] = await columnsOf(await chart(page, "Solution"));
  assert.ok(x.length > 10 * summary.dof, "the polynomials are drawn, not the nodes");
  assertClose(x[u.indexOf(Math.max(...u))], 0.5, 0.01, "the peak's position");
  assertClose(Math.max(...exact), 2, 1e-3, "the exact peak");
  await see(page, "element edges");
}));

test("a bad field leads to its message, and nothing is lost", () => withPage(async ({ page, visit, server }) => {
  await visit("new");
  await field(page, "Degree").fill("3, 40");
  await field(page, "Left end").fill("5");
  await press(page, "Run");
  await see(page, "2 errors to fix");
  assert.match(await faultOf(field(page, "Degree")), /Found 40; expected .* 0 to 32/);
  assert.match(await faultOf(field(page, "Left end")), /empty/);
  assert.equal(await page.locator(":focus").getAttribute("aria-invalid"), "true");
  assert.deepEqual((await server.get("/jobs")).jobs, []);

  await page.reload();
  assert.equal(await field(page, "Degree").inputValue(), "3, 40");
  await field(page, "Degree").fill("3");
  await see(page, "1 error to fix");
  assert.equal(await faultOf(field(page, "Degree")), "");
}));

test("the JSON drives the form, and its own faults stand beside it", () => withPage(async ({ page, visit }) => {
  await visit("new");
  await json(page).fill('{"domain": [0, 1],\n "space" {}}');
  await settle(async () => /line 2/i.test(await faultOf(json(page))), true);
  assert.ok(await field(page, "Degree").isDisabled());

  await json(page).fill(JSON.stringify(smallJob({ equation: { type: "burgers" }, time: { stepz: 1 } })));
  assert.equal(await field(page, "Equation").inputValue(), "burgers");
  await field(page, "Degree").fill("4");
  await settle(async () => /\/time\/stepz.*"steps"/.test(await faultOf(json(page))), true);
}));

test("stabilising by stage is offered for the schema's SSP methods", () => withPage(async ({ page, visit }) => {
  await visit("new");
  for (const [method, offered] of Object.entries({ ssprk33: true, rk4: false, dec2: true, euler: false })) {
    await field(page, "Method").selectOption(method);
    assert.equal(await field(page, "Apply after").isVisible(), offered, method);
  }
}));

test("options come and go as they apply, and the spec stays sound", () => withPage(async ({ page, visit }) => {
  await visit("new");
  await field(page, "Order").fill("2");
  await field(page, "Stabiliser").selectOption("projection");
  assert.deepEqual((await specIn(page)).stabilization, { type: "projection" });
  assert.deepEqual([await field(page, "Order").isVisible(), await field(page, "Fallback").isVisible()], [false, true]);
  await field(page, "Stabiliser").selectOption("viscosity");
  assert.equal(await field(page, "Order").inputValue(), "2");

  await press(page, "Table");
  await press(page, "Formula");
  assert.equal(await field(page, "Initial u").inputValue(), "exp(-20*x^2)");
  await field(page, "Equation").selectOption("scalar");
  await field(page, "Flux function").fill("k*u*(1 - u)");
  await unfold(page, "parameters");
  await field(page, "Parameters").fill("k = 1/2");
  await field(page, "Source").fill("-u/10");
  for (const way of ["Table", "Two ends", "Given edges", "CFL", "As a tableau"]) await press(page, way);
  await field(page, "Edges").fill("-1, -1/3, 0, 1");
  await field(page, "Stabiliser").selectOption("none");
  await field(page, "Limiter").selectOption("bounds");
  await field(page, "Lower bound").fill("0");
  const spec = await specIn(page);
  assert.deepEqual(spec.space, { edges: [-1, "-1/3", 0, 1], degree: 9, basis: "gauss" });
  assert.deepEqual(spec.equation, { type: "scalar", flux: "k*u*(1 - u)" });
  await press(page, "As a tableau");
  await press(page, "By name");
  await press(page, "Run");
  await see(page, "Succeeded");
  assert.deepEqual((await legendOf(await chart(page, "Energy budget"))).slice(3, 5), ["Source", "Limiter"]);
}));

test("several values in a field make a sweep", () => withPage(async ({ page, visit, server }) => {
  await visit("new");
  await field(page, "Initial u").fill("if(x < 0, 1, 0), sin(pi*x)");
  await press(page, "Add a value to Basis");
  await see(page, "4 runs");
  await press(page, "Run");
  await seeHeading(page, "Sweep 1");
  const { spec } = await server.get("/sweeps/1");
  assert.deepEqual(spec.vary, { initial: ["if(x < 0, 1, 0)", "sin(pi*x)"], "space.basis": ["gauss", "lobatto"] });
  assert.equal((await legendOf(await chart(page, "Energy")))[3], "initial sin(pi*x), basis lobatto");
}));

test("a spec file opens in any encoding, and a picture is refused", () => withPage(async ({ page, visit }) => {
  await visit("new");
  const open = (buffer) => page.locator("[type=file]").setInputFiles({ name: "a.json", mimeType: "", buffer });
  const text = (name) => `\uFEFF${JSON.stringify(smallJob({ name }))}`;
  const files = {
    "π in UTF-8": Buffer.from(text("π in UTF-8")),
    "π in UTF-16": Buffer.from(text("π in UTF-16"), "utf16le").swap16(),
    "π in UTF-32": Buffer.from(Uint32Array.from(text("π in UTF-32"), (one) => one.codePointAt(0)).buffer),
  };
  for (const [name, buffer] of Object.entries(files)) {
    await open(buffer);
    await settle(() => field(page, "Name").inputValue(), name);
  }
  await open(Buffer.from("\x89PNG\r\n", "latin1"));
  await see(page, "“a.json” is not text");
  assert.equal((await specIn(page)).name, "π in UTF-32");
}));

test("a changed clone is overlaid on its original", () => withPage(async ({ page, visit, server }) => {
  await server.finish(smallJob({ initial: "10*sin(pi*x)", domain: [0, "2*1"] }));
  await server.finish(smallJob({ time: { energy_limit: 50 } }));
  await visit("new?run=2");
  assert.equal(await field(page, "Energy limit").inputValue(), "50");
  await visit("runs/1");
  await follow(page, "Clone and change");
  await unfold(page, "energy limit");
  assert.equal(await field(page, "Energy limit").inputValue(), "");
  await field(page, "Method").selectOption("rk4");
  await press(page, "Run");
  await seeHeading(page, "Comparing 2 runs");
  assert.deepEqual(await legendOf(await chart(page, "Energy")), ["method euler", "method rk4"]);
}));
