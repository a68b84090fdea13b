// Checks that JavaScript imports and C includes follow import-order.txt. Run it from the source tree's root.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";

const ORDER_FILE = "tests/lint/import-order.txt";
const C_INCLUDE = /^\s*#\s*include\s*"([^"]+)"/gm;
/** Also in JSDoc. Only relative paths name files of this project. */
const JS_IMPORT = /\b(?:from|import)\s*\(?\s*["'](\.\.?\/[^"']+)["']/g;

function readBlocks() {
  const lines = readFileSync(ORDER_FILE, "utf8").split("\n").map((line) => line.replace(/#.*/, "").trim());
  const blocks = [];
  for (const line of lines.filter(Boolean)) {
    if (line.startsWith("[")) blocks.push({ folder: line.slice(1, -1), entries: [] });
    else blocks.at(-1).entries.push(line);
  }
  return blocks;
}

function sourcesIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((item) => {
    const path = join(folder, item.name);
    if (item.isDirectory()) return sourcesIn(path);
    return /\.(js|c|h)$/.test(path) ? [path] : [];
  });
}

/** Like the compiler, it looks for an included file beside the source first, and then from the root. */
function importsOf(file) {
  const isScript = file.endsWith(".js");
  return [...readFileSync(file, "utf8").matchAll(isScript ? JS_IMPORT : C_INCLUDE)].map(([, path]) => {
    const beside = join(dirname(file), path);
    return isScript || existsSync(beside) ? beside : path;
  });
}

/** The index of the longest entry that holds the path, or -1. */
function rankOf(path, entries) {
  const holders = entries.filter((entry) => (entry.endsWith("/") ? path.startsWith(entry) : path === entry));
  return entries.indexOf(holders.sort((a, b) => b.length - a.length)[0]);
}

function faultsOfFile(file, entries) {
  const ownRank = rankOf(file, entries);
  if (ownRank < 0) return [`${file} is in no entry`];
  return importsOf(file).flatMap((target) => {
    const rank = rankOf(target, entries);
    if (rank < 0) return [`${file} uses ${target}, which is in no entry`];
    return rank > ownRank ? [`${file} uses ${target}, but ${entries[rank]} comes after ${entries[ownRank]}`] : [];
  });
}

const faults = readBlocks().flatMap(({ folder, entries }) => [
  ...entries.filter((entry) => !existsSync(entry)).map((entry) => `the entry ${entry} does not exist`),
  ...sourcesIn(folder).flatMap((file) => faultsOfFile(file, entries)),
]);
for (const fault of faults) console.error(`${ORDER_FILE}: ${fault}`);
process.exitCode = faults.length ? 1 : 0;
