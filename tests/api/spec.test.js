// What a spec may look like, and how a bad one is refused.
import assert from "node:assert/strict";
import { test } from "node:test";
import { faultsOf, fluxlab, run } from "../support/program.js";
import { reproducible, smallJob } from "../support/specs.js";

test("a spec as people save it gives the same result", async () => {
  const text = JSON.stringify(smallJob({ name: "Öffner 😀" }), null, 2);
  const expected = reproducible(await run(text));
  const utf16 = (string) => Buffer.from(string, "utf16le");
  const utf32 = (string) => Buffer.from(Uint32Array.from([...string], (c) => c.codePointAt(0)).buffer);
  for (const input of [
    `\ufeff${text}`,
    text.replaceAll("\n", "\r\n"),
    utf16(`\ufeff${text}`),
    utf16(`\ufeff${text}`).swap16(),
    utf16(text),
    utf32(`\ufeff${text}`),
    text.replace("200", "2e2"),
    text.replace("200", '" 200 "'),
    text.replace('"euler"', '" EULER "').replace('"advection"', '"Advection"'),
    text.replace("{", '{"exact": null,'),
  ]) {
    assert.deepEqual(reproducible(await run(input)), expected);
  }
});

test("expressions may be typeset, and numbers may be expressions", async () => {
  const plain = await run(smallJob({ domain: [-Math.PI, Math.PI], initial: "sin(-x*pi)^2" }));
  const typeset = await run(smallJob({ domain: ["−π", "pi"], initial: " sin(−x · π)²", space: { degree: "0.3/0.1" } }));
  assert.deepEqual(typeset.state, plain.state);
});

test("all faults are named at once", async () => {
  const spec = smallJob({
    equation: { type: "burger" },
    initial: "1/(x+1)^0 + log(x)",
    space: { basis: "gauss", flux: 3, elemnts: 2 },
    time: { dt: 0.1, method: "rk5" },
    stabilization: { order: 2 },
    tags: ["fine", 7],
  });
  const faults = await faultsOf(JSON.stringify(spec).replace('"end":0.5', '"end":0.5,"end":1e999'));
  const expected = {
    "/time/end": /duplicate key "end"/,
    "/tags/1": /found 7; expected text/,
    "/equation/type": /did you mean "burgers"/,
    "/space/elemnts": /did you mean "elements"/,
    "/space/flux": /found 3; expected upwind, llf, central, godunov, ec or hll/,
    "/time/dt": /steps and dt, which contradict/,
    "/time/method": /did you mean "rk4"/,
    "/stabilization/order": /found 2, but order does not apply/,
    "/initial": /is not a number at x = -0\.98/,
  };
  assert.deepEqual(Object.keys(faults).sort(), Object.keys(expected).sort());
  for (const [pointer, detail] of Object.entries(expected)) assert.match(faults[pointer], detail);
});

const stabilized = (method, stabilization) => ({ time: { method }, stabilization });
const tableau = (method) => ({ time: { method } });

for (const [patch, pointer, detail] of [
  [{ domain: [1, 1] }, "/domain", /which is empty/],
  [{ domain: [0, 1, 2] }, "/domain", /found a list of 3/],
  [{ domain: [0, "1/0"] }, "/domain/1", /which is inf; expected a finite number/],
  [{ domain: [1e15, 1e15 + 1] }, "/space/elements", /too narrow/],
  [{ initial: "sin(x 2)" }, "/initial", /at position 7.*write \* to multiply/],
  [{ initial: "sin(u)" }, "/initial", /unknown name 'u'/],
  [{ initial: "x+".repeat(5000) + "x" }, "/initial", /limit on an expression's length/],
  [{ initial: "(".repeat(65) + "x" + ")".repeat(65) }, "/initial", /limit on depth/],
  [{ exact: "log(x - t)" }, "/exact", /not finite at x = /],
  [{ parameters: { pi: 3 } }, "/parameters/pi", /already has a meaning/],
  [{ equation: { type: "burgers", speed: 2 } }, "/equation/speed", /does not apply/],
  [{ equation: { type: "burgers" }, space: { flux: "upwind" } }, "/space/flux", /advection only/],
  [{ space: null }, "/space", /is missing/],
  [{ space: { degree: 2.5 } }, "/space/degree", /found 2.5; expected a whole number from 0 to 32/],
  [{ space: { elements: 12_500_001 } }, "/space/elements", /the limit is 50 million/],
  [{ time: { steps: null } }, "/time", /one of steps, dt and cfl/],
  [{ time: { steps: null, dt: 1e-20 } }, "/time/dt", /limit is 1e15/],
  [{ time: { energy_limit: 0.1 } }, "/time/energy_limit", /the initial energy is 0.28/],
  [{ time: { steps: 2e7 }, output: { samples: "all" } }, "/output/samples", /limit is 10 million/],
  [{ output: { snapshots: [0.2, 0.1] } }, "/output/snapshots/1", /must increase/],
  [{ output: { snapshots: [0.6] } }, "/output/snapshots/0", /from 0 to 0.5/],
  [{ name: "n".repeat(201) }, "/name", /the limit is 200/],
  [stabilized("euler", { type: "relaxation" }), "/stabilization/type", /order 2 or more.*"ssprk22"/],
  [stabilized("gauss2", { type: "relaxation" }), "/stabilization/type", /is implicit/],
  [stabilized("rk4", { type: "filter", apply: "stage" }), "/stabilization/apply", /SSP.*"ssprk104"/],
  [stabilized("gauss4", { type: "filter" }), "/stabilization/strength", /is implicit.*a number as strength/],
  [stabilized("rk4", { type: "filter", target: "implicit_euler" }), "/stabilization/target", /"euler"/],
  [stabilized("euler", { type: "viscosity", strength: "exact" }), "/stabilization/strength", /for the filter/],
  [stabilized("euler", { type: "filter", strength: 1, scope: "global" }), "/stabilization/scope", /does not apply/],
  [stabilized("euler", { type: "filter", fallback: "skip" }), "/stabilization/fallback", /only the projection/],
  [tableau({ A: [[0], [1, 0]], b: [0.5, 0.5] }), "/time/method/A/0", /square/],
  [tableau({ A: [[0]], b: [0.9] }), "/time/method/b", /sum to 0.9/],
  [tableau({ A: [[0]], b: [1], c: [1] }), "/time/method/c/0", /sums to 0/],
]) {
  test(`${JSON.stringify(patch).slice(0, 90)} is refused at ${pointer} alone`, async () => {
    const faults = await faultsOf(smallJob(patch));
    assert.deepEqual(Object.keys(faults), [pointer]);
    assert.match(faults[pointer], detail);
  });
}

test("a user's tableau runs like the built-in one, and its order is reported", async () => {
  for (const [name, method, order] of [
    ["ssprk22", { A: [[0, 0], [1, 0]], b: ["1/2", "1/2"], c: [0, 1] }, 2],
    ["implicit_euler", { A: [[1]], b: [1] }, 1],
  ]) {
    const own = await run(smallJob(tableau(method)));
    assert.equal(own.summary.method_order, order);
    assert.deepEqual(own.state, (await run(smallJob(tableau(name)))).state);
  }
});

test("broken JSON gets its line, column and cause", async () => {
  for (const [input, expected] of [
    ["", /line 1, column 1: expected a value, found the end/],
    ['{\r\n "π": 1,\r\n}', /line 2, column 8: remove this trailing comma/],
    ['{"a": 1} x', /column 10: expected nothing more/],
    ["{'a': 1}", /straight double quotes/],
    ["{“a”: 1}", /straight double quotes/],
    ['{"a": 1 // note\n}', /no comments/],
    ['{"a": NaN}', /must be finite/],
    ['{"a": 0,5}', /decimal point/],
    ['{"a": 01}', /leading zero/],
    ['{"a": "x\\u0000y"}', /cannot hold/],
    ['{"a": "\\ud83d"}', /surrogate/],
    ['{"a": "C:\\path"}', /starts no escape/],
    ['{"a": "open\n}', /column 7: this text has no closing quote/],
    [Buffer.from('{"a": "\xd6"}', "latin1"), /0xd6 is not UTF-8/],
    [Buffer.from("\ufeff{\ud800", "utf16le"), /not valid/],
    ["[".repeat(33) + "]".repeat(33), /column 33: .*limit on depth is 32/],
    [" ".repeat(8 * 2 ** 20) + "{}", /limit on a spec is 8 MiB/],
  ]) {
    const { code, stderr } = await fluxlab(["run", "-"], { input });
    assert.equal(code, 2);
    assert.match(stderr, expected);
  }
});

test("a sweep's faults point to where each value came from, once", async () => {
  const faults = await faultsOf({
    base: smallJob({ colour: 1 }),
    cases: [{}, { time: { method: "leapfrog" } }],
    vary: { "space.degree": [1, 40], "spaec.flux": ["llf"] },
  });
  const places = ["/base/colour", "/cases/1/time/method", "/vary/space.degree/1", "/vary/spaec.flux/0"];
  assert.deepEqual(Object.keys(faults).sort(), places);
  const many = Array.from({ length: 101 }, (_, i) => i + 1);
  const large = await faultsOf({ base: smallJob(), vary: { "space.elements": many, "time.steps": many } });
  assert.match(large["/vary"], /10201 jobs; the limit for a sweep is 10000/);
  const vast = { base: smallJob({ space: { elements: "10^7" } }), vary: { "time.steps": many } };
  assert.match((await faultsOf(vast))["the document"], /the limit is 2 billion/);
  assert.match((await faultsOf({ base: smallJob(), vary: { "time.steps": [] } }))["/vary/time.steps"], /at least one/);
});
