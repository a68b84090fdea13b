// Holds the manual page and the bash completion against the program's own help.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fluxlab, program, root, run } from "../support/program.js";

const manual = readFileSync(join(root, "install/fluxlab.1"), "utf8").replaceAll("\\-", "-");
const flagsIn = (text) => [...new Set(text.match(/--[a-z][a-z-]+/g))].sort();

function completions(...words) {
  const script = `. "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _fluxlab "$1"; echo "\${COMPREPLY[@]}"`;
  const args = ["-c", script, "bash", join(root, "install/completion/fluxlab"), program, ...words];
  return execFileSync("bash", args, { encoding: "utf8" }).trim();
}

/** The flags of a section, and of the sections that it points to. */
function flagsInManual(title) {
  const sectionOf = (name) => manual.split(`.SS ${name}\n`)[1].split(/^\.S[SH]/m)[0];
  const shared = ["Reaching a server", "Taking a result"].filter((name) => sectionOf(title).includes(name));
  return flagsIn([title, ...shared].map(sectionOf).join(""));
}

for (const command of ["serve", "run", "submit", "jobs", "get", "cancel", "user"]) {
  test(`the manual page and the completion have every flag of ${command}`, async () => {
    const flags = flagsIn((await fluxlab([command, "--help"])).stdout);
    assert.ok(flags.length >= 2);
    assert.deepEqual(flagsInManual(`fluxlab ${command}`), flags);
    assert.deepEqual(flagsIn(completions(command, "--")), [...flags, "--help"].sort());
  });
}

test("commands and values complete", () => {
  assert.equal(completions("ba"), "backup");
  assert.equal(completions("user", "r"), "remove rotate");
  assert.equal(completions("run", "--format", "n"), "npy");
  assert.equal(completions("jobs", "--status", "d"), "diverged");
});

test("the specs in the manual page and the docs run", async () => {
  const pages = ["spec", "expressions", "systems", "own-equation", "plane"];
  const docs = pages.map((page) => readFileSync(join(root, `docs/${page}.md`), "utf8")).join("\n");
  const specs = [/<<END\n(.*?)\nEND/s.exec(manual)[1], ...[...docs.matchAll(/```json\n(.*?)```/gs)].map((m) => m[1])];
  assert.ok(specs.length > pages.length);
  for (const spec of specs) assert.equal((await run(spec)).status, "succeeded");
});
