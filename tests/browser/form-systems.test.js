// Setting up gas, water, typed systems, the plane and studies, without touching the JSON.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertClose } from "../support/specs.js";
import { lake, sodTube } from "../support/systems.js";
import { choose, faultOf, fillIn, json, optionsOf, runJob, specIn, unfold } from "./form-support.js";
import { chart, columnsOf, field, legendOf, press, see, settle, withPage } from "./support.js";

const preview = (page) => chart(page, "Initial data");
const previewColumns = async (page) => columnsOf(await preview(page));
const seeFault = (page, label, pattern) => settle(async () => pattern.test(await faultOf(field(page, label))), true);

test("Sod's tube is built from the first form, and gives the spec's own result", () => withPage(async (session) => {
  const { page, visit, server } = session;
  await visit("new");
  await field(page, "Equation").selectOption("euler");
  await fillIn(page, { "Left end": "0", "Initial rho": "if(x < 0.5, 1, 0.125)", "Initial p": "if(x < 0.5, 1, 0.1)",
    Elements: "40", Degree: "3", "End time": "0.2" });
  for (const option of ["Riemann problem", "Two ends", "CFL"]) await press(page, option);
  await field(page, "CFL number").fill("0.3");
  const menus = { "Left boundary": "outflow", "Right boundary": "outflow", Method: "rk4", Stabiliser: "none",
    Limiter: "subcell", "Second limiter": "positivity" };
  for (const [label, option] of Object.entries(menus)) await field(page, label).selectOption(option);
  assert.equal(await field(page, "Method").inputValue(), "ssprk33", "positivity needs an SSP method");
  await settle(async () => legendOf(await preview(page)), ["rho", "rho_v", "rho_e", "v", "p"]);
  await settle(async () => (await previewColumns(page)).map((column) => column.at(-1)), [1, 0.125, 0, 0.1]);
  await field(page, "Variable to preview").selectOption("rho_e");
  await settle(async () => (await previewColumns(page)).map((column) => column[0].toFixed(9)),
    ["0.000000000", "2.500000000"]);
  const { summary } = await runJob(session);
  assert.deepEqual(summary.errors, (await server.finish(sodTube())).summary.errors);
}));

test("menus offer what fits the equation, and limiters come and go", () => withPage(async ({ page, visit }) => {
  await visit("new?example=sod");
  assert.deepEqual(await optionsOf(page, "Limiter"), ["none", "subcell", "positivity"]);
  assert.deepEqual(await optionsOf(page, "Basis"), ["lobatto"]);
  await field(page, "Numerical flux").selectOption("hllc");
  await field(page, "Volume flux").selectOption("shima");
  await field(page, "Limiter").selectOption("none");
  assert.deepEqual((await specIn(page)).limiter, { type: "positivity" });
  await field(page, "Basis").selectOption("gauss");
  assert.equal(await field(page, "Volume flux").count(), 0);
  await field(page, "Second limiter").selectOption("subcell");
  assert.deepEqual((await specIn(page)).space, { elements: 100, degree: 3, flux: "hllc", volume_flux: "shima" });

  await field(page, "Equation").selectOption("shallow_water");
  assert.deepEqual(await optionsOf(page, "Volume flux"), ["central", "ec", "fjordholm"]);
  assert.ok(!(await optionsOf(page, "Numerical flux")).includes("hllc"));
  assert.ok(!(await optionsOf(page, "Method")).includes("gauss2"));
  await field(page, "Equation").selectOption("burgers");
  assert.deepEqual(await optionsOf(page, "Left boundary"), ["dirichlet", "outflow"]);
  assert.deepEqual(await optionsOf(page, "Second limiter"), ["none", "bounds"]);
}));

test("a state stays the same when it is given by other variables", () => withPage(async ({ page, visit }) => {
  await visit("new?example=sod");
  await fillIn(page, { "Initial rho": "2 + x", "Initial v": "1 - x", "Initial p": "3" });
  await choose(page, "Exact solution", "None");
  await field(page, "Initial: rho_v or v").selectOption("rho_v");
  await field(page, "Initial: rho_e or p").focus();
  await field(page, "Initial: rho_e or p").selectOption("rho_e");
  assert.equal(await page.locator(":focus").inputValue(), "rho_e");
  assert.deepEqual(Object.keys((await specIn(page)).initial), ["rho", "rho_v", "rho_e"]);
  const atLeftEnd = async () => (await previewColumns(page)).map((column) => Number(column[0].toFixed(9)));
  await settle(atLeftEnd, [0, 2, 2, 8.5]);
  await field(page, "Initial: rho_e or p").selectOption("p");
  assert.deepEqual((await specIn(page)).initial, { rho: "2 + x", rho_v: "(2 + x)*(1 - x)", p: 3 });
  await field(page, "Initial rho_v").fill("4");
  await field(page, "Initial: rho_v or v").selectOption("v");
  await settle(atLeftEnd, [0, 2, 2, 3]);
}));

test("water gets a bottom, an inflow, a source and a definition", () => withPage(async (session) => {
  const { page, visit } = session;
  await visit("new?example=dam-break");
  await choose(page, "Exact solution", "None");
  await choose(page, "Bottom given as", "Table");
  await field(page, "Initial: h or level").selectOption("level");
  await unfold(page, "definitions");
  await field(page, "Left boundary").selectOption("dirichlet");
  await choose(page, "Left state", "Formulas");
  await field(page, "Left value: h_v or v").selectOption("h_v");
  await fillIn(page, { "Bottom heights": "0, 0.25, 0", Gravity: "1", Definitions: "rain = if(x >= 0, 2, 0)",
    "Initial level": "1", "Source of h": "rain", "Left value level": "level", "Left value h_v": "0", Elements: "10" });
  await settle(async () => (await legendOf(await preview(page))).at(-1), "bottom");
  const { spec, summary } = await runJob(session);
  assert.deepEqual(spec.equation.bottom, { x: [0, 0.5, 1], bottom: [0, 0.25, 0] });
  assert.deepEqual(spec.boundary.left, { type: "dirichlet", value: { level: "level", h_v: "0" } });
  assertClose(summary.total_h_initial, 0.875, 1e-12);
  assertClose(summary.total_h_final, 0.875 + 2 * 0.08, 1e-3);
}));

test("a system is typed, and renaming a variable loses no formula", () => withPage(async (session) => {
  const { page, visit } = session;
  await visit("new?example=euler-convergence");
  await fillIn(page, { Elements: "8", Degree: "3", "End time": "0.1" });
  await field(page, "Equation").selectOption("system");
  await field(page, "Flux of q1").fill("4*q2");
  await field(page, "Variables").fill("x");
  await field(page, "Variables").blur();
  await seeFault(page, "Variables", /'x'/);
  await field(page, "Variables").clear();
  await field(page, "Variables").pressSequentially("p, xi, tracer");
  await fillIn(page, { "Wave speed": "2", Entropy: "p^2 + 4*xi^2 + tracer^2", "Flux of tracer": "tracer" });
  assert.ok(!(await optionsOf(page, "Numerical flux")).includes("ec"));
  await choose(page, "Two-point flux", "Given");
  await field(page, "Numerical flux").selectOption("ec");
  assert.equal(await field(page, "Two-point flux of p").inputValue(), "(4*xi_l + 4*xi_r)/2");
  const { spec, summary, warnings } = await runJob(session);
  assert.deepEqual(spec.equation.flux, { p: "4*xi", xi: "p", tracer: "tracer" });
  assert.deepEqual([spec.space.form, spec.initial.p, warnings], ["split", "1 + 0.5*sin(pi*x)", []]);
  assertClose(summary.entropy_final, summary.entropy_initial, 1e-6);
}));

test("the plane has its own fields, and a map of each variable", () => withPage(async (session) => {
  const { page, visit } = session;
  await visit("new?example=sod");
  await choose(page, "Dimensions", "Two");
  await choose(page, "Bottom and top", "Two sides");
  await field(page, "Top boundary").selectOption("dirichlet");
  await fillIn(page, { "Top end": "2", "Initial rho": "1 + x", "Initial vy": "-y/8", Elements: "4 x 3",
    Probes: "0.5, 1.5", "End time": "0.01" });
  /** The largest difference between the map and a function of x and y. */
  const deviation = async (expected) => {
    const [x, y, values] = await previewColumns(page);
    return values && Math.max(...values.map((value, i) => Math.abs(value - expected(x[i], y[i]))));
  };
  await settle(async () => (await deviation((x) => 1 + x)) < 1e-12, true);
  await field(page, "Variable to preview").selectOption("vy");
  await settle(async () => (await deviation((_, y) => -y / 8)) < 1e-12, true);
  const { status, spec } = await runJob(session);
  assert.deepEqual([status, spec.domain, spec.space.elements, spec.output.probes],
    ["succeeded", [[0, 1], [0, 2]], [4, 3], [[0.5, 1.5]]]);
  assert.deepEqual(Object.values(spec.boundary).map(({ type }) => type), ["outflow", "outflow", "wall", "dirichlet"]);
}));

test("faults stand at the fields of variables, axes, sides and limiters", () => withPage(async ({ page, visit }) => {
  await visit("new?example=four-quadrants");
  await unfold(page, "floor");
  const wrong = { "Initial vy": "2*zz", "Top end": "zz", Floor: "-1", "Largest blend": "7", Elements: "4 x 0",
    Definitions: "east = x > 0.8\nnorth = y >", Probes: "[1]" };
  await fillIn(page, wrong);
  await see(page.locator(".verdict"), "errors to fix");
  await seeFault(page, "Probes", /coordinates/);
  for (const label of Object.keys(wrong)) assert.notEqual(await faultOf(field(page, label)), "", label);
  assert.match(await faultOf(field(page, "Definitions")), /^In north: /);
  assert.equal(await faultOf(json(page)), "");

  await visit("new?example=sod");
  await field(page, "Initial p").fill("x - 0.5");
  await seeFault(page, "Initial p", /^p is -0.5 at x = 0/);
  await field(page, "Initial: rho_e or p").selectOption("rho_e");
  await see(page.getByRole("group", { name: "Initial fields" }).locator("> .fault"), /^p is /);
  await field(page, "Initial: rho_e or p").selectOption("p");
  await field(page, "Initial p").fill("1 + x");
  await see(page.locator(".alternatives", { hasText: "Exact solution" }).locator(".fault"), /constant/);

  await visit("new?example=solid-body-rotation");
  await field(page, "Flux function along y").fill("u +");
  await seeFault(page, "Flux function along y", /position/);
}));

test("a study sets a tolerance, a largest step, a start, a steady end and probes", () => withPage(async (session) => {
  const { page, visit } = session;
  await visit("new");
  await field(page, "Stabiliser").selectOption("none");
  await press(page, "Tolerance");
  assert.deepEqual(await optionsOf(page, "Method"), ["ssprk43", "bs3", "dp5", "rdpk49"]);
  await press(page, "Count");
  assert.deepEqual((await specIn(page)).time, { end: 4, steps: 20000, method: "euler" });
  await press(page, "Tolerance");
  await press(page, "Separate");
  await unfold(page, "start time");
  await fillIn(page, { "Relative tolerance": "1e-4", "Largest step": "0.01", "Start time": "3.5",
    "Steady below": "1e-9", Probes: "0, 2" });
  await seeFault(page, "Probes", /outside the domain/);
  await field(page, "Probes").fill("0, 0.5");
  const { spec, summary } = await runJob(session);
  const { tolerance, max_dt: largest, start, method } = spec.time;
  assert.deepEqual([tolerance, largest, start, method, spec.output.probes, summary.steady],
    [{ absolute: 1e-6, relative: 1e-4 }, 0.01, 3.5, "rdpk49", [0, 0.5], false]);
}));

test("a continued run names its origin, and two halves make the whole", () => withPage(async (session) => {
  const { page, visit, server } = session;
  const half = lake({ name: "First half", initial: { level: "1 + x/10" }, time: { cfl: null, steps: 64, end: 0.125 },
    boundary: { left: { type: "dirichlet" }, right: { type: "wall" } }, output: { snapshots: [0.0625] } });
  await server.finish(half);
  const whole = await server.finish({ ...half, time: { steps: 128, end: 0.25 } });
  await visit("new?continue=1");
  await see(page, "Starts at t = 0.125, where First half ended.");
  assert.equal(await page.locator(":focus").inputValue(), "0.25");
  assert.ok((await page.locator(":focus").boundingBox()).y < 800, "the end time is in view");
  await field(page, "Run to continue").fill("7");
  await seeFault(page, "Run to continue", /7/);
  await field(page, "Run to continue").fill("1");
  const { spec, summary } = await runJob(session);
  assert.deepEqual([spec.initial, spec.output.snapshots], [{ job: 1 }, [0.1875]]);
  assertClose(summary.total_h_v_final, whole.summary.total_h_v_final, 1e-12);

  const state = await server.get("/jobs/1/state");
  await visit("new");
  await json(page).fill(JSON.stringify({ ...half, initial: state, time: { steps: 8, end: 0.13 }, output: {} }));
  await see(page, "The state that the JSON holds, at t = 0.125.");
  await choose(page, "Initial data", "Formulas");
  await press(page, "Earlier run");
  assert.deepEqual((await specIn(page)).initial, { job: "" });
}, { tolerated: /404.*jobs\/7/ }));
