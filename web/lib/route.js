// The address after the "#": a path that names the view, and a query that holds its settings.
import { queryString } from "./api.js";

/** @import {Query} from "./api.js" */

export function currentRoute() {
  const [path, ...rest] = location.hash.replace(/^#\/?/, "").split("?");
  return { path, query: new URLSearchParams(rest.join("?")) };
}

/** @param {string} path @param {Query} query */
export const link = (path, query = {}) => `#/${path}${queryString(query)}`;

/**
 * The present address with some settings changed.
 * @param {Query} changes
 */
export function linkWith(changes) {
  const { path, query } = currentRoute();
  return link(path, { ...Object.fromEntries(query), ...changes });
}

/**
 * Changes settings in the address without building a new view or adding to the browser's history.
 * @param {Query} changes
 */
export function storeInAddress(changes) {
  history.replaceState(history.state, "", linkWith(changes));
}

/** @param {string} address From `link`. */
export function navigate(address) {
  location.hash = address;
}

/** Builds the present view anew. */
export function reloadView() {
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {string} title */
export function setTitle(title) {
  document.title = `${title} · Fluxlab`;
}
