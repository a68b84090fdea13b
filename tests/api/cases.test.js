// Pinned values from other codes and from closed forms; each file in cases/ names its source. Beside its spec, a
// case has any of: `summary`, figures by path within `tolerance`; `u` or `state`, the final values within ten times
// that; and `ranges`, each [variable, from x, to x, least, most].
import assert from "node:assert/strict";
import { test } from "node:test";
import { jsonFiles, run } from "../support/program.js";
import { assertBudgetCloses, assertClose } from "../support/specs.js";

function assertHolds(pinned, { status, message, summary, state }, isa) {
  assert.equal(status, "succeeded", message);
  for (const [path, expected] of Object.entries(pinned.summary ?? {})) {
    const found = path.split(".").reduce((node, key) => node[key], summary);
    assertClose(found, expected, pinned.tolerance, `${path} with ${isa}`);
  }
  for (const [name, values] of Object.entries(pinned.u ? { u: pinned.u } : pinned.state ?? {})) {
    const found = state.variables[name];
    assert.equal(found.length, values.length);
    values.forEach((value, i) => assertClose(found[i], value, 10 * pinned.tolerance, `${name}[${i}] with ${isa}`));
  }
  for (const [name, from, to, least, most] of pinned.ranges ?? []) {
    const values = state.variables[name].filter((_, i) => state.x[i] >= from && state.x[i] <= to);
    assert.ok(values.length > 0);
    const stray = values.find((value) => !(value >= least && value <= most));
    assert.equal(stray, undefined, `${name} on [${from}, ${to}] leaves [${least}, ${most}] with ${isa}`);
  }
  assertBudgetCloses(summary);
}

for (const [name, pinned] of jsonFiles("tests/api/cases")) {
  test(`${name} holds under every instruction set`, async () => {
    assert.ok(pinned.summary ?? pinned.u ?? pinned.ranges, "the case pins nothing");
    for (const isa of ["portable", "avx2", "avx512"]) {
      assertHolds(pinned, await run(pinned.spec, { env: { FLUXLAB_ISA: isa } }), isa);
    }
  });
}
