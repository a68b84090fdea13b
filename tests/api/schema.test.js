// Holds schema/job.schema.json against the parser.
import Ajv from "ajv/dist/2020.js";
import assert from "node:assert/strict";
import { test } from "node:test";
import { faultsOf, fluxlab, jsonFiles, run } from "../support/program.js";
import { patched, smallJob } from "../support/specs.js";
import { eulerWave, isothermalGas, lake, planeWave, sodTube } from "../support/systems.js";

const schema = Object.fromEntries(jsonFiles("schema"))["job.schema"];
const fits = new Ajv({ strict: false }).compile(schema);

/** For each object in the schema, a job in which its options apply. */
const settings = {
  "": smallJob(),
  "/equation": smallJob(),
  "/boundary": planeWave(),
  "/boundary/left": sodTube(),
  "/space": smallJob(),
  "/time": smallJob(),
  "/time/tolerance": smallJob({ time: { steps: null, method: null, tolerance: { absolute: 1e-3, relative: 1e-3 } } }),
  "/time/method": smallJob({ time: { method: { A: [[0]], b: [1] } } }),
  "/stabilization": smallJob({ stabilization: { type: "filter" } }),
  "/limiter": eulerWave({ limiter: { type: "subcell" } }),
  "/output": smallJob(),
};
const systems = [eulerWave(), lake(), isothermalGas()];
/** The jobs for single options. An option's choices are those of all its jobs together. */
const special = {
  "/equation/gamma": [eulerWave()],
  "/equation/gravity": [lake()],
  "/equation/bottom": [lake()],
  "/space/flux": [smallJob(), ...systems],
  "/space/volume_flux": systems,
  "/time/tolerance": [settings["/time/tolerance"]],
  "/stabilization/fallback": [smallJob({ stabilization: { type: "projection" } })],
};

const resolved = (node) => (node.$ref ? schema.$defs[node.$ref.split("/").at(-1)] : node);
const forms = (node) => (node.anyOf ?? [node]).map(resolved);
const objectAt = (pointer) =>
  pointer.split("/").slice(1).reduce((node, key) => forms(node.properties[key]).find((f) => f.properties), schema);
const nested = (pointer, value) => pointer.split("/").slice(1).reduceRight((inner, key) => ({ [key]: inner }), value);
const valueAt = (tree, pointer) => pointer.split("/").slice(1).reduce((node, key) => node?.[key], tree);
const listedIn = (detail) => / (?:are|expected) ([^;]*)$/.exec(detail)[1].split(/, | and | or /).sort();

for (const [at, setting] of Object.entries(settings)) {
  const properties = objectAt(at).properties;
  const jobsWith = (pointer, value) =>
    (special[pointer] ?? [setting]).map((job) => patched(job, nested(pointer, value)));
  const jobWith = (pointer, value) => jobsWith(pointer, value)[0];

  test(`the keys of "${at}" are the schema's`, async () => {
    const faults = await faultsOf(jobWith(`${at}/zzz`, 1));
    assert.deepEqual(listedIn(faults[`${at}/zzz`]), Object.keys(properties).sort());
  });

  for (const [key, option] of Object.entries(properties)) {
    const pointer = `${at}/${key}`;
    const choices = option.enum ?? (key === "method" ? option.anyOf[0].enum : null);
    const bounded = forms(option).find((form) => "maximum" in form);
    if (choices) {
      test(`the choices of ${pointer} are the schema's`, async () => {
        const faults = await Promise.all(jobsWith(pointer, 1).map(faultsOf));
        assert.deepEqual(new Set(faults.flatMap((found) => listedIn(found[pointer]))), new Set(choices));
      });
    }
    if (bounded) {
      test(`the range of ${pointer} is the schema's`, async () => {
        const detail = (await faultsOf(jobWith(pointer, -1)))[pointer];
        const ends = /(?:from|above) (\S+?),? (?:up )?to ([\d.e]+)/.exec(detail).slice(1).map(Number);
        assert.deepEqual(ends, [bounded.minimum ?? bounded.exclusiveMinimum, bounded.maximum]);
      });
    }
    if ("default" in option) {
      test(`the default of ${pointer} is the schema's`, async () => {
        const { spec } = await run(key === "type" ? smallJob() : jobWith(pointer, null));
        assert.deepEqual(valueAt(spec, pointer) ?? (key === "type" && "none"), option.default);
        assert.ok(fits(spec), JSON.stringify(fits.errors));
      });
    }
  }
}

test("the schema's SSP methods are those that can be stabilised after each stage", async () => {
  const accepted = [];
  for (const method of objectAt("/time").properties.method.anyOf[0].enum) {
    const input = smallJob({ time: { method }, stabilization: { type: "filter", strength: 1, apply: "stage" } });
    if ((await fluxlab(["run", "-"], { input })).code === 0) accepted.push(method);
  }
  assert.deepEqual(accepted, schema.$defs.ssp_method.enum);
});

test("the schema's embedded methods are those that take a tolerance", async () => {
  const accepted = [];
  for (const method of objectAt("/time").properties.method.anyOf[0].enum) {
    const input = smallJob({ time: { method, steps: null, tolerance: 1e-3 } });
    if ((await fluxlab(["run", "-"], { input })).code === 0) accepted.push(method);
  }
  assert.deepEqual(accepted, schema.$defs.embedded_method.enum);
});

test("the schema's implicit methods are those that a system refuses", async () => {
  const refused = [];
  for (const method of objectAt("/time").properties.method.anyOf[0].enum) {
    const faults = await faultsOf(eulerWave({ time: { method }, zzz: 1 }));
    if (faults["/time/method"]) refused.push(method);
  }
  assert.deepEqual(refused, schema.$defs.implicit_method.enum);
});

test("the schema takes the examples and the pinned cases, and no misspelt job", () => {
  const jobsOf = (spec) => (spec.base ? (spec.cases ?? [{}]).map((patch) => patched(spec.base, patch)) : [spec]);
  const specs = [
    ...jsonFiles("schema/examples").flatMap(([, spec]) => jobsOf(spec)),
    ...jsonFiles("tests/api/cases").map(([, pinned]) => pinned.spec),
  ];
  for (const spec of specs) assert.ok(fits(spec), JSON.stringify(fits.errors));
  assert.ok(!fits(smallJob({ space: { basis: "gaus" } })));
  assert.ok(!fits(smallJob({ time: { dt: 1 } })));
  assert.ok(!fits(sodTube({ boundary: { right: null } })));
  assert.ok(!fits(sodTube({ limiter: [{ type: "positive" }] })));
});
