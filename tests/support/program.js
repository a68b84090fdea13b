// Runs the built program. FLUXLAB names another build.
import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const program = resolve(process.env.FLUXLAB ?? join(root, "build/fluxlab"));

/** Resolves to {code, stdout, stderr, bytes}. `input` is text, bytes, or a value to send as JSON. */
export function fluxlab(args, { input = "", env = {}, onStart } = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  const out = [];
  const err = [];
  child.stdout.on("data", (data) => out.push(data));
  child.stderr.on("data", (data) => err.push(data));
  child.stdin.on("error", () => {}); // the program may stop reading
  child.stdin.end(typeof input === "string" || Buffer.isBuffer(input) ? input : JSON.stringify(input));
  onStart?.(child);
  return new Promise((done, fail) => {
    child.on("error", fail);
    child.on("close", (code) => {
      const bytes = Buffer.concat(out);
      done({ code, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() });
    });
  });
}

/** The result document of a spec that is accepted. */
export async function run(spec, { flags = [], env } = {}) {
  const { code, stdout, stderr } = await fluxlab(["run", "-", ...flags], { input: spec, env });
  if (![0, 1].includes(code) || /Sanitizer|runtime error/.test(stderr)) throw new Error(`exit ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

/** The faults of a spec that is refused, as {pointer: detail}. */
export async function faultsOf(spec) {
  const { code, stderr } = await fluxlab(["run", "-"], { input: spec });
  if (code !== 2) throw new Error(`expected exit 2, found ${code}: ${stderr}`);
  return Object.fromEntries([...stderr.matchAll(/^ {2}(.*?): (.*)$/gm)].map((match) => [match[1], match[2]]));
}

const folders = [];
process.on("exit", () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder, removed when the tests end. */
export function temporaryFolder() {
  folders.push(mkdtempSync(join(tmpdir(), "fluxlab-")));
  return folders.at(-1);
}

/** [name, content] for each JSON file in a folder of the source tree. */
export function jsonFiles(folder) {
  return readdirSync(join(root, folder))
    .filter((file) => file.endsWith(".json"))
    .map((file) => [file.slice(0, -".json".length), JSON.parse(readFileSync(join(root, folder, file), "utf8"))]);
}
