// The address after the "#": a path that names the view, and a query that holds its settings.
import { queryString } from "./api.js";

/** @import {Query} from "./api.js" */

export function currentRoute() {
  const [path, ...rest] = location.hash.replace(/^#\/?/, "").split("?");
  return { path, query: new URLSearchParams(rest.join("?")) };
}

/** @param {string} path @param {Query} query */
export const link = (path, query = {}) => `#/${path}${queryString(query)}`;

/** The present address with some settings changed. @param {Query} changes */
export function linkWith(changes) {
  const { path, query } = currentRoute();
  return link(path, { ...Object.fromEntries(query), ...changes });
}

/** Notes settings in the address, without a new view or a step for Back. @param {Query} changes */
export function remember(changes) {
  history.replaceState(history.state, "", linkWith(changes));
}

/** @param {string} address From `link`. */
export function go(address) {
  location.hash = address;
}

/** Builds the present view anew. */
export function revisit() {
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {string} title */
export function setTitle(title) {
  document.title = `${title} · Fluxlab`;
}
