// Ordinary input: pasted expressions, tables with jumps, and times that miss the end by round-off.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { faultsOf, root, run } from "../support/program.js";
import { assertClose, smallJob } from "../support/specs.js";

/** A job whose final state is its initial data. */
const atRest = (patch) => smallJob({ equation: { speed: 0 }, time: { steps: 1 }, ...patch });
const valuesOf = async (spec) => (await run(spec)).state.variables.u;

test("the manual's pasted expressions run, and its ambiguous ones are refused", async () => {
  const section = readFileSync(join(root, "docs/expressions.md"), "utf8").split("## Pasted")[1].split("\n## ")[0];
  const [pasted, ambiguous] = section.split("| refused |").map((table) => table.match(/^\|.*`.*$/gm));
  const quoted = (row) => [...row.split(". `")[0].matchAll(/`(.*?)`/g)].map((match) => match[1]);
  assert.ok(pasted.length >= 5 && ambiguous.length >= 5);
  const working = [...pasted.flatMap(quoted), ...ambiguous.flatMap((row) => quoted(row).slice(1))];
  const sweep = await run({ base: atRest({ domain: [0.1, 1] }), vary: { initial: working } });
  assert.equal(sweep.status, "succeeded");
  for (const row of ambiguous) assert.match((await faultsOf(atRest({ initial: quoted(row)[0] })))["/initial"], /write/);
});

test("every field takes pasted text, and a parameter hides a function", async () => {
  const problem = (flux, initial, source, end) =>
    smallJob({ parameters: { gamma: 0.5 }, equation: { type: "scalar", flux }, initial, source, time: { end } });
  assert.deepEqual(
    await valuesOf(problem("gamma.*u.^2", "np.exp(-x**2)", "0 < x < 0.5 ? -u : 0", "math.pi/32")),
    await valuesOf(problem("0.5*u^2", "exp(-x^2)", "if(x > 0 and x < 0.5, -u, 0)", "pi/32")),
  );
});

test("at a table's jump on an edge, each element gets its own side", async () => {
  for (const basis of ["gauss", "lobatto"]) {
    // No edge of this mesh is exactly 0.3.
    const initial = { x: [0, 0.3, 0.3, 0.9], u: [2, 2, -1, -1] };
    const u = await valuesOf(atRest({ domain: [0, "0.3*3"], initial, space: { elements: 9, degree: 2, basis } }));
    u.forEach((value, node) => assertClose(value, node < 9 ? 2 : -1, 1e-13, `${basis} node ${node}`));
  }
});

test("a jump at an end of the table counts with its inner side", async () => {
  const initial = { x: [-1, -1, 1, 1], u: [9, 1, 1, 9] };
  const u = await valuesOf(atRest({ initial, space: { basis: "lobatto" } }));
  u.forEach((value) => assertClose(value, 1, 1e-13));
});

test("Burgers has no derived exact solution once a table jumps down, however little", async () => {
  const spec = (drop) =>
    smallJob({ equation: { type: "burgers" }, initial: { x: [-1, 0, 0, 1], u: [1, 1.1, 1.1 - drop, 1] } });
  assert.ok((await run(spec(0))).summary.errors);
  assert.ok(!(await run(spec(1e-9))).summary.errors);
});

test("a table's x may not fall, or stand three times", async () => {
  const faultOf = async (x) => (await faultsOf(atRest({ initial: { x, u: x } })))["/initial/x/3"];
  assert.match(await faultOf([-1, 0, 0, 0, 1]), /found 0 a third time/);
  assert.match(await faultOf([-1, 0, 0.5, 0.25, 1]), /must increase, or repeat an x for a jump/);
});

test("a snapshot time within round-off of the end is the end", async () => {
  for (const [end, last] of [
    [0.3, 0.1 + 0.2],
    [0.1 + 0.2, 0.3],
  ]) {
    const { snapshots, state } = await run(smallJob({ time: { end }, output: { snapshots: [0.1, last] } }));
    assert.deepEqual(snapshots.t, [0.1, end]);
    assert.deepEqual(snapshots.variables.u[1], state.variables.u);
  }
  assert.match((await faultsOf(smallJob({ output: { snapshots: [0.500001] } })))["/output/snapshots/0"], /0 to 0.5/);
});

test("snapshots begin at the start, also at a time that misses it by round-off", async () => {
  const later = (snapshots) => smallJob({ time: { start: "0.1 + 0.2" }, output: { snapshots } });
  assert.deepEqual((await run(later([0.3, 0.4]))).snapshots.t, [0.1 + 0.2, 0.4]);
  assert.deepEqual((await run(later(3))).snapshots.t, [0.1 + 0.2, 0.4, 0.5]);
});
