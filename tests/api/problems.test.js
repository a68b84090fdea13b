// Users' own problems: typed fluxes, sources, boundaries, meshes, tables and limiters.
import assert from "node:assert/strict";
import { test } from "node:test";
import { faultsOf, jsonFiles, run } from "../support/program.js";
import { assertBudgetCloses, assertClose, inflow, patched, reproducible, smallJob } from "../support/specs.js";

const examples = Object.fromEntries(jsonFiles("schema/examples"));
const typed = (flux) => ({ type: "scalar", flux });
const outflow = { type: "outflow" };
const edges = (list) => ({ elements: null, edges: list });
const runCases = ({ base, cases }) => Promise.all(cases.map((patch) => run(patched(base, patch))));
const variation = (u) => u.slice(1).reduce((sum, value, i) => sum + Math.abs(value - u[i]), 0);

test("everything composes, and the filled-in spec gives the same result", async () => {
  const result = await run({
    parameters: { top: 1 },
    equation: typed("u*(top - u)"),
    domain: [0, "pi"],
    initial: { x: [0, 1, "pi/2", 4], u: [0, 0, "top", 0] },
    boundary: inflow("0.4*tanh(t)"),
    source: "-u/10",
    space: { edges: [0, 0.5, 1.2, "pi/2", 2, 3.14159265358979], degree: 4, basis: "Lobatto", form: "split" },
    time: { end: 1, cfl: 0.1, method: "ssprk22" },
    stabilization: { type: "filter" },
    limiter: { type: "bounds", min: 0, max: "top" },
  });
  assert.equal(result.status, "succeeded");
  assertBudgetCloses(result.summary);
  for (const share of ["budget_source", "budget_limiter", "budget_stabilization"]) {
    assert.ok(result.summary[share] < 0, share);
    assert.equal(result.history[share].at(-1), result.summary[share]);
  }
  assert.ok(Math.min(...result.history.min) >= 0);
  assert.deepEqual([result.state.x[4], result.state.x.at(-1)], [0.5, Math.PI]);
  assert.deepEqual(reproducible(await run(result.spec)), reproducible(result));
});

test("a plain job is periodic, and has no share for a source or a limiter", async () => {
  const { spec, summary } = await run(smallJob());
  assert.equal(spec.boundary, "periodic");
  assert.ok(!("budget_source" in summary || "budget_limiter" in summary));
});

const refusals = [
  [{ equation: typed(null) }, "/equation/flux", /is missing; expected an expression/],
  [{ equation: typed("u*v") }, "/equation/flux", /position 3: unknown name 'v'/],
  [{ equation: { flux: "u" } }, "/equation/flux", /the type "scalar"/],
  [{ equation: { ...typed("u"), speed: 2 } }, "/equation/speed", /only advection/],
  [{ equation: typed("u^3"), space: { flux: "upwind" } }, "/space/flux", /"godunov"/],
  [{ equation: typed("u^3"), space: { form: "split" } }, "/space/form", /set space.basis to "lobatto"/],
  [{ source: "y" }, "/source", /allowed here are u, x, t/],
  [{ boundary: "outflow" }, "/boundary", /expected "periodic", or both ends/],
  [{ boundary: { left: outflow } }, "/boundary/right", /is missing/],
  [{ boundary: { left: "periodic", right: outflow } }, "/boundary/left", /joins both ends/],
  [{ boundary: inflow("u") }, "/boundary/left/value", /unknown name 'u'/],
  [{ boundary: { left: outflow, right: { ...outflow, value: 1 } } }, "/boundary/right/value", /does not apply/],
  [{ boundary: { left: { type: "dirichlt", value: 1 }, right: outflow } }, "/boundary/left/type", /did you mean/],
  [{ space: { edges: [-1, 0, 1] } }, "/space/elements", /one of the two/],
  [{ space: { elements: null } }, "/space/elements", /or space.edges/],
  [{ space: edges([-1]) }, "/space/edges", /a list of 2 to 1000001 numbers/],
  [{ space: edges(new Array(1000002).fill(0)) }, "/space/edges", /a list of 2 to 1000001 numbers/],
  [{ space: edges([-1, 0.5, 0.5, 1]) }, "/space/edges/2", /must increase/],
  [{ space: edges([-1, 0, 2]) }, "/space/edges", /run from -1 to 2; .* \[-1, 1\]/],
  [{ space: edges([-1, 0.5, 0.5000000000000001, 1]) }, "/space/edges/2", /too narrow/],
  [{ initial: [1, 2] }, "/initial", /or a table/],
  [{ initial: { x: [-1, 1], u: [1, 2, 3] } }, "/initial/u", /found 3 values; expected 2/],
  [{ initial: { x: [-1, 1], u: [1, "1/0"] } }, "/initial/u/1", /finite/],
  [{ initial: { x: [-1, 0.5], u: [1, 2] } }, "/initial/x", /span the domain/],
  [{ initial: { x: [-1, 2, 1], u: [1, 2, 3] } }, "/initial/x/2", /must increase/],
  [{ limiter: {} }, "/limiter/type", /is missing/],
  [{ limiter: { type: "subcell" } }, "/limiter/type", /set space.basis to "lobatto"/],
  [{ limiter: { type: "subcell", alpha_max: 2 }, space: { basis: "lobatto" } }, "/limiter/alpha_max", /0 to 1/],
  [{ limiter: { type: "subcell", min: 0 }, space: { basis: "lobatto" } }, "/limiter/min", /does not apply/],
  [{ limiter: { type: "bounds" } }, "/limiter/min", /min, max or both/],
  [{ limiter: { type: "bounds", min: 1, max: 0 } }, "/limiter/max", /more than min/],
  [{ limiter: { type: "bounds", max: 0.5 } }, "/limiter/max", /initial data goes up to 0.99/],
];

for (const [patch, pointer, detail] of refusals) {
  test(`refused at ${pointer}: ${detail.source}`, async () => {
    const faults = await faultsOf(smallJob(patch));
    assert.deepEqual(Object.keys(faults), [pointer]);
    assert.match(faults[pointer], detail);
  });
}

test("a source that stops being finite fails the job with the expression, x and t", async () => {
  const result = await run(smallJob({ source: "sqrt(0.251 - t)" }));
  assert.equal(result.status, "failed");
  assert.match(result.message, /^The source "sqrt\(0.251 - t\)" is not finite at x = -0.98\d+, t = 0.2525,/);
  assertBudgetCloses(result.summary);
});

test("warnings name an inflow without data, and bounds that could not be kept", async () => {
  const open = await run(smallJob({ boundary: { left: outflow, right: outflow } }));
  assert.match(open.warnings.join(), /enter through an "outflow" boundary/);
  const driven = await run(smallJob({ source: "3", limiter: { type: "bounds", max: 1 } }));
  assert.match(driven.warnings.join(), /mean lay outside the limiter's bounds/);
});

test("the traffic light's queue dissolves in a fan", async () => {
  const { summary, history } = await run(examples["traffic-light"]);
  assert.ok(summary.errors.u.linf < 0.01);
  assert.deepEqual([Math.min(...history.min), Math.max(...history.max)], [0, 1]);
});

test("Buckley-Leverett's shock is the entropy one with subcells, and lags with bounds alone", async () => {
  const front = ({ state }) => state.x[state.variables.u.findLastIndex((u) => u > 0.3)];
  const [subcells, bounds] = await runCases(examples["buckley-leverett"]);
  assertClose(front(subcells), (1 + Math.sqrt(3)) / 4, 0.003, "the front");
  assert.ok(front(bounds) < front(subcells) - 0.015);
});

test("a pulse at a variable speed keeps its mass and regains its energy", async () => {
  const { summary, history } = await run(examples["variable-speed"]);
  assert.ok(summary.errors.u.linf < 1e-6);
  assertClose(summary.mass_final, summary.mass_initial, 1e-14);
  assertClose(summary.energy_final, summary.energy_initial, 1e-9);
  assertClose(Math.max(...history.max) / Math.min(...history.max), 3, 0.05, "the ratio of heights");
});

test("the manufactured solution converges with order p + 1", async () => {
  const { base, vary } = examples["manufactured-solution"];
  for (const degree of vary["space.degree"]) {
    const finest = vary["space.elements"].slice(-2).map((elements) => ({ space: { degree, elements } }));
    const [coarse, fine] = (await runCases({ base, cases: finest })).map(({ summary }) => summary.errors.u.l2);
    assertClose(Math.log2(coarse / fine), degree + 1, 0.15, "the order");
  }
});

test("subcells take the oscillations out of the paper's shock", async () => {
  const [ringing, clean] = await runCases(examples["shock-without-oscillations"]);
  const { u } = clean.state.variables;
  assertClose(variation(u), 2 * (Math.max(...u) - Math.min(...u)), 0.01, "the total variation");
  assert.ok(variation(ringing.state.variables.u) > 2 * variation(u));
  assertClose(clean.summary.budget_stabilization / clean.summary.budget_time, -1, 1e-3);
});

test("a system's flux that has a value only near the solution survives lanes without an element", async () => {
  const given = { type: "dirichlet" };
  const { status, message, state } = await run({
    equation: { type: "system", variables: ["a", "b"], flux: { a: "sqrt(a - x)", b: "b" }, speed: 10 },
    domain: [0, 3],
    initial: { a: "x + 0.01", b: 1 },
    boundary: { left: given, right: given },
    space: { elements: 3, degree: 2 },
    time: { end: 0.001, steps: 4 },
  });
  assert.equal(status, "succeeded", message);
  state.variables.a.forEach((a, i) => assertClose(a, state.x[i] + 0.01, 1e-12));
});
