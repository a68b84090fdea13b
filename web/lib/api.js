// Requests to the public API. Addresses are relative, so the page works under any path prefix.

/** @import {Spec} from "../types.js" */
/** @typedef {Record<string, string | number | boolean | null | undefined>} Query */

export const UNREACHABLE = 0;
const GATEWAY_FAILURES = [502, 504];

/** Emits "unreachable", "unauthorized" and "interrupted": failures that concern the whole page. */
export const connectionEvents = new EventTarget();

export class ApiError extends Error {
  /** @param {number} status @param {string} detail */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/**
 * "?a=1" from the entries that have a value.
 * @param {Query} query
 */
export function queryString(query) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text.replaceAll("%2C", ",")}`;
}

/** @param {string} path @param {Query} query */
export const apiUrl = (path, query = {}) => `api/v1/${path}${queryString(query)}`;

/** @returns {never} */
function unreachable() {
  connectionEvents.dispatchEvent(new Event("unreachable"));
  throw new ApiError(UNREACHABLE, "The server does not answer.");
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Spec | string} [body] A value, or JSON text to send as it is.
 * @param {Query} [query]
 */
async function request(method, path, body, query) {
  const response = await fetch(apiUrl(path, query), {
    method,
    body: typeof body === "object" ? JSON.stringify(body) : body,
    headers: body === undefined ? {} : { "Content-Type": "application/json" },
  }).catch(unreachable);
  if (GATEWAY_FAILURES.includes(response.status)) unreachable();
  if (response.ok) return response;
  if (response.status === 401 && path !== "session") connectionEvents.dispatchEvent(new Event("unauthorized"));
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.detail ?? `The server answered with status ${response.status}.`);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Spec | string} [body]
 * @param {Query} [query]
 * @returns {Promise<any>} The reply's JSON.
 */
export async function send(method, path, body, query) {
  const response = await request(method, path, body, query);
  return response.status === 204 ? null : response.json().catch(unreachable);
}

/** @param {string} path @param {Query} [query] */
export async function getBytes(path, query) {
  return (await request("GET", path, undefined, query)).arrayBuffer().catch(unreachable);
}

/** @param {string} path @param {Query} [query] */
export const get = (path, query) => send("GET", path, undefined, query);

/** @type {Map<string, any>} */
const constants = new Map();

/**
 * Caches the reply, so it suits what changes only with the server's version.
 * @param {string} path
 */
export async function getOnce(path) {
  if (!constants.has(path)) constants.set(path, await get(path));
  return constants.get(path);
}
