// Where a new run's spec comes from: an example, an earlier run or sweep, or a file.
import { ApiError, get, getOnce, send } from "../lib/api.js";
import { isObject, nameOf, printSpec, specOf } from "../lib/spec.js";
import { continuationOf } from "./continuation.js";

/** @import {Example, Job, Spec, Sweep} from "../types.js" */

/**
 * @typedef {object} Origin
 * @property {Spec} spec
 * @property {string} [title]
 * @property {number[]} [runs] The results to compare with.
 * @property {boolean} [isContinuation]
 */

const LARGEST_FILE = 8 * 1024 * 1024;

/**
 * A default limit follows the initial energy, so it must not be carried over as a number.
 * @param {Spec} spec
 */
async function withoutDerivedLimit(spec) {
  const { energy_limit: limit, ...time } = spec.time;
  const plain = { ...spec, time };
  const check = await send("POST", "validate", plain, { report: true });
  // The spec may be refused now, as when the job that it continues is gone. The limit is then not worth keeping.
  return !check.spec || Math.abs(check.spec.time.energy_limit / limit - 1) < 1e-9 ? plain : spec;
}

/** @param {number} id @returns {Promise<Origin>} */
async function continuationOrigin(id) {
  const job = /** @type {Job} */ (await get(`jobs/${id}`));
  const { summary } = job;
  if (!job.has_state || !summary) throw new ApiError(409, `“${nameOf(job)}” has no state to continue from.`);
  const [spec, history] =
    await Promise.all([withoutDerivedLimit(specOf(job)), get(`jobs/${id}/history`, { max_points: 2 })]);
  return { spec: continuationOf({ ...job, summary }, spec, history.t[0]), title: nameOf(job), isContinuation: true };
}

/** @param {URLSearchParams} query @returns {Promise<Origin>} */
export async function originOf(query) {
  if (query.has("continue")) return continuationOrigin(Number(query.get("continue")));
  if (query.has("run")) {
    const job = /** @type {Job} */ (await get(`jobs/${Number(query.get("run"))}`));
    return { spec: await withoutDerivedLimit(specOf(job)), title: nameOf(job), runs: [job.id] };
  }
  if (query.has("sweep")) {
    const sweep = /** @type {Sweep} */ (await get(`sweeps/${Number(query.get("sweep"))}`));
    return { spec: specOf(sweep), title: nameOf(sweep), runs: sweep.jobs.map(({ id }) => id) };
  }
  const examples = /** @type {Example[]} */ ((await getOnce("examples")).examples);
  const id = query.get("example");
  const example = examples.find((one) => (id ? one.id === id : one.kind === "job"));
  if (!example) throw new ApiError(404, `There is no example called “${id}”.`);
  const spec = structuredClone(example.spec);
  if (id) return { spec, title: example.title };
  delete spec.name;
  delete spec.notes;
  return { spec };
}

/**
 * JSON starts with an ASCII character, so its zero bytes, or a byte-order mark, tell the encoding.
 * @param {ArrayBuffer} content
 */
function decoded(content) {
  const [a, b, c, d] = new Uint8Array(content);
  const littleEndian = a !== 0 && a !== 0xfe;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    const words = new DataView(content);
    const points = Array.from({ length: content.byteLength / 4 }, (_, i) => words.getUint32(4 * i, littleEndian));
    return points.map((point) => String.fromCodePoint(point)).join("").replace(/^\uFEFF/, "");
  }
  const isUtf16 = a === 0 || b === 0 || a >= 0xfe;
  return new TextDecoder(isUtf16 ? `utf-16${littleEndian ? "le" : "be"}` : "utf-8", { fatal: true }).decode(content);
}

/**
 * If the text is a saved result, returns the spec inside it; otherwise the text itself.
 * @param {string} text
 */
function specInResult(text) {
  try {
    const { status, spec } = JSON.parse(text);
    return status && isObject(spec) ? printSpec(spec) : text;
  } catch {
    return text;
  }
}

/** @param {File} file */
export async function readSpecFile(file) {
  if (file.size > LARGEST_FILE) throw new Error(`“${file.name}” is larger than 8 MiB, the limit for a spec.`);
  const content = await file.arrayBuffer();
  try {
    return specInResult(decoded(content));
  } catch {
    throw new Error(`“${file.name}” is not text in UTF-8, UTF-16 or UTF-32.`);
  }
}
