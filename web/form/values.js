// Turns what is typed into a field into JSON values, and back. Commas separate the values of a sweep.

const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/**
 * Splits at commas outside brackets and quotes, so `if(a, b, c)` stays whole.
 * @param {string} text
 */
function splitAtCommas(text) {
  const found = [""];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[^]/g)) {
    if ("([{".includes(token)) depth++;
    if (")]}".includes(token)) depth--;
    if (token === "," && depth === 0) found.push("");
    else found[found.length - 1] += token;
  }
  return found.map((piece) => piece.trim()).filter(Boolean);
}

/** @param {string} text */
function jsonOrText(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/**
 * Whatever is no number, list or JSON stays text, for the server to read or refuse.
 * @param {string} text
 * @returns {unknown}
 */
function parseValue(text) {
  if (PLAIN_NUMBER.test(text) && Number.isFinite(Number(text))) return Number(text);
  if (text.startsWith("[") && text.endsWith("]")) return parseValues(text.slice(1, -1));
  return /^["{]/.test(text) ? jsonOrText(text) : text;
}

/** @param {string} text */
export const parseValues = (text) => splitAtCommas(text).map(parseValue);

/** @param {unknown} value @returns {string} */
function printValue(value) {
  if (Array.isArray(value)) return `[${printValues(value)}]`;
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** @param {unknown[]} values */
export const printValues = (values) => values.map(printValue).join(", ");

/**
 * For a field that holds a list: "1, 2" is one list, and "[1, 2], [3, 4]" are two.
 * @param {string} text
 */
export function parseLists(text) {
  const values = parseValues(text);
  return values.every(Array.isArray) ? values : [values];
}

/** @param {unknown[]} values */
export const printLists = (values) => printValues(values.length === 1 && Array.isArray(values[0]) ? values[0] : values);

/**
 * For a list of points in the plane: "[1, 2], [3, 4]" is one list, and so is the single point "1, 2".
 * @param {string} text
 */
export function parsePoints(text) {
  const values = parseValues(text);
  if (values.every((value) => Array.isArray(value) && value.some(Array.isArray))) return values;
  return [values.some(Array.isArray) ? values : [values]];
}

/**
 * For the elements in the plane: "64 x 32" is the pair [64, 32].
 * @param {string} text
 */
export function parseCounts(text) {
  return splitAtCommas(text).map((piece) => {
    const counts = piece.split(/\s*×\s*|\s+x\s+|(?<=\d)\s*x\s*(?=\d)/i);
    return counts.length === 2 ? counts.map(parseValue) : parseValue(piece);
  });
}

/** @param {unknown[]} values */
export function printCounts(values) {
  return values.map((value) => [value].flat().map(printValue).join(" × ")).join(", ");
}

/**
 * A tag in quotes may hold commas.
 * @param {string} text
 * @returns {string[]}
 */
export function parseTags(text) {
  const tags = (text.match(/\s*"(?:[^"\\]|\\.)*"\s*(?=,|$)|[^,]+/g) ?? []).map((tag) => tag.trim()).filter(Boolean);
  return tags.map((tag) => (tag.startsWith('"') ? jsonOrText(tag) : tag));
}

/** @param {unknown[]} tags */
export function printTags(tags) {
  return tags.map((tag) => (typeof tag === "string" && !/,|^"/.test(tag) ? tag : JSON.stringify(tag))).join(", ");
}

/**
 * Lines such as "k = 20, 40".
 * @param {string} text
 * @returns {[string, unknown[]][]}
 */
export function parseNamedValues(text) {
  return text.split("\n").filter((line) => line.trim()).map((line) => {
    const [name, ...rest] = line.split("=");
    const values = parseValues(rest.join("="));
    return [name.trim(), values.length ? values : [""]];
  });
}
