// The check of imports, on a small tree of its own.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { root, temporaryFolder } from "../support/program.js";

const soundTree = {
  "tests/lint/import-order.txt": "# a comment\n[src/]\napi.h\nsrc/low/\nsrc/high/\n",
  "api.h": "",
  "src/low/a.h": '#include "api.h"\n#include <math.h>',
  "src/high/b.h": '#include "src/low/a.h"',
  "src/high/deep/c.c": '#include "../b.h"',
  "src/high/b.js": 'import { a } from "../low/a.js";\nimport "library";',
};

function check(moreFiles) {
  const cwd = temporaryFolder();
  for (const [path, text] of Object.entries({ ...soundTree, ...moreFiles })) {
    mkdirSync(join(cwd, dirname(path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  return spawnSync(process.execPath, [join(root, "tests/lint/check-imports.js")], { cwd, encoding: "utf8" });
}

test("imports that follow the order pass", () => {
  const { status, stderr } = check({});
  assert.deepEqual([status, stderr], [0, ""]);
});

test("every import against the order is named", () => {
  const faulty = {
    "src/low/include.c": '#include "src/high/b.h"',
    "src/low/relative.c": '#include "../high/b.h"',
    "src/low/static.js": 'import {\n  b,\n} from "../high/b.js";',
    "src/low/type.js": '/** @param {import("../high/b.js").B} b */',
    "src/high/outside.c": '#include "private.h"',
    "src/unlisted/d.c": "",
  };
  const { status, stderr } = check(faulty);
  assert.equal(status, 1);
  assert.deepEqual(stderr.match(/(?<=txt: )\S+/g).sort(), Object.keys(faulty).sort());
});
