// Pinned values from other codes; each file in cases/ names its source.
import assert from "node:assert/strict";
import { test } from "node:test";
import { jsonFiles, run } from "../support/program.js";
import { assertBudgetCloses, assertClose } from "../support/specs.js";

for (const [name, pinned] of jsonFiles("tests/api/cases")) {
  test(`${name} holds under every instruction set`, async () => {
    for (const isa of ["portable", "avx2", "avx512"]) {
      const { status, summary, state } = await run(pinned.spec, { env: { FLUXLAB_ISA: isa } });
      assert.equal(status, "succeeded");
      for (const [path, expected] of Object.entries(pinned.summary)) {
        const found = path.split(".").reduce((node, key) => node[key], summary);
        assertClose(found, expected, pinned.tolerance, `${path} with ${isa}`);
      }
      if (pinned.u) assert.equal(state.variables.u.length, pinned.u.length);
      pinned.u?.forEach((u, i) => assertClose(state.variables.u[i], u, 10 * pinned.tolerance, `u[${i}] with ${isa}`));
      assertBudgetCloses(summary);
    }
  });
}
