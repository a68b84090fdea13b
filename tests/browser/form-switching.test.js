// Switching the equation or the dimensions of a draft. The form's rules need no browser, so all examples can be tried.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Draft } from "../../web/form/draft.js";
import { SECTIONS } from "../../web/form/fields.js";
import { Rules } from "../../web/form/rules.js";
import { startServer } from "../support/server.js";

async function formOn(server) {
  const [schema, { equations }, { examples }] = await Promise.all(
    ["/schema", "/equations", "/examples"].map((path) => server.get(path)));
  const open = (spec) => {
    const [rules, draft] = [new Rules(schema, equations), new Draft(structuredClone(spec))];
    const set = (path, ...values) => rules.edit(draft, () => draft.set(path, values));
    const dimensions = () => SECTIONS.Problem(rules.factsOf(draft)).find(({ label }) => label === "Dimensions");
    const switchAxes = () =>
      rules.edit(draft, () => rules.choose(draft, dimensions(), dimensions().selected === "One" ? "Two" : "One"));
    return { set, switchAxes, spec: () => JSON.parse(JSON.stringify(draft.spec)) };
  };
  const openExample = (name) => open(examples.find(({ id }) => id === name).spec);
  return { equations, examples, open, openExample };
}

async function assertSound(server, spec, what) {
  const { body } = await server.request("POST", "/validate?report=true", spec);
  assert.deepEqual(body.errors, undefined, `${what}: ${JSON.stringify(body.errors)} in ${JSON.stringify(spec)}`);
}

test("each example is sound with each equation and in either dimension, and comes back whole", async (t) => {
  const server = await startServer(t);
  const { equations, examples, openExample } = await formOn(server);
  for (const [index, { id, spec }] of examples.entries()) {
    const ownType = (spec.base ?? spec).equation.type;
    for (const { type } of equations) {
      const form = openExample(id);
      form.set("equation.type", type);
      await assertSound(server, form.spec(), `${id} as ${type}`);
      form.set("equation.type", ownType);
      assert.deepEqual(form.spec(), spec, `${id} back from ${type}`);
    }
    const form = openExample(id);
    const { type: other } = equations[index % equations.length];
    form.switchAxes();
    await assertSound(server, form.spec(), `${id} in the other dimension`);
    form.set("equation.type", other);
    await assertSound(server, form.spec(), `${id} in the other dimension as ${other}`);
    form.switchAxes();
    await assertSound(server, form.spec(), `${id} back in its dimension as ${other}`);
    form.set("equation.type", ownType);
    assert.deepEqual(form.spec(), spec, `${id} back from ${other} and the other dimension`);
  }
});

test("a switch keeps what still applies, edits included", async (t) => {
  const { openExample } = await formOn(await startServer(t));
  const tube = openExample("sod");
  tube.set("initial.v", 0.1, 0.2);
  tube.set("equation.type", "shallow_water");
  assert.deepEqual(tube.spec().base.initial, { h: "if(x < 0.5, 1, 0.125)", v: 0.1 });
  assert.equal(tube.spec().base.exact, "riemann");
  tube.switchAxes();
  assert.deepEqual(tube.spec().vary, { "initial.vx": [0.1, 0.2] });
  tube.set("space.degree", 2);
  tube.set("initial.h", "2 + y");
  tube.switchAxes();
  assert.equal(tube.spec().base.initial.h, "2 + 0.5");
  tube.set("equation.type", "euler");
  const { initial, space } = tube.spec().base;
  assert.deepEqual([initial.p, space], ["if(x < 0.5, 1, 0.1)", { elements: 100, degree: 2 }]);
});

test("a line's job, taken into the plane, gives the line's result", async (t) => {
  const server = await startServer(t);
  const { openExample } = await formOn(server);
  for (const id of ["sod", "isothermal-gas"]) {
    const form = openExample(id);
    form.set("space.elements", 6);
    form.set("time.end", 0.02);
    form.set("time.max_dt", 0.001);
    const line = await server.finish(form.spec());
    form.switchAxes();
    const plane = await server.finish(form.spec());
    const [onLine, inPlane] = await Promise.all([`${line.id}/state?grid=7`, `${plane.id}/state?grid=7x1`]
      .map(async (path) => (await server.get(`/jobs/${path}`)).variables.rho));
    onLine.forEach((value, i) => assert.ok(Math.abs(value - inPlane[i]) < 1e-3, `${id}: ${onLine} and ${inPlane}`));
  }
});

test("a spec with any part of the wrong shape can still be shown, switched and edited", async (t) => {
  const { examples, open } = await formOn(await startServer(t));
  const misfits = [null, 7, "x", [], [null], [[1], 2], {}, { x: 1 }, { job: [] }];
  const pathsIn = (node) => Object.entries(node && typeof node === "object" ? node : {})
    .flatMap(([key, child]) => [[key], ...pathsIn(child).map((path) => [key, ...path])]);
  for (const name of ["isothermal-gas", "circular-dam-break"]) {
    const { spec } = examples.find(({ id }) => id === name);
    for (const path of pathsIn(spec).filter((keys) => keys.length <= 2)) {
      for (const misfit of misfits) {
        const broken = structuredClone(spec);
        path.slice(0, -1).reduce((node, key) => node[key], broken)[path.at(-1)] = misfit;
        if (!Draft.parse(JSON.stringify(broken))) continue;
        const form = open(broken);
        assert.doesNotThrow(() => {
          form.switchAxes();
          form.set("equation.type", "euler");
          form.set("space.degree", 2);
        }, `${name} with ${JSON.stringify(misfit)} at ${path}`);
      }
    }
  }
});
