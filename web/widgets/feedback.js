// What stands in for content that is loading, missing or out of reach, and how a failed action is reported.
import { ApiError, UNREACHABLE } from "../lib/api.js";
import { button, h, linkButton, pageElement } from "../lib/dom.js";
import { link, reloadView } from "../lib/route.js";

/** @import {Child} from "../lib/dom.js" */

const TOAST_MILLISECONDS = 7000;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

export const loadingState = () => h("p", { class: "loading", role: "status" }, "Loading…");

/** @param {string} title @param {string} explanation @param {...Child} actions */
export function emptyState(title, explanation, ...actions) {
  return h("div", { class: "empty", "data-key": title }, h("h2", {}, title), h("p", {}, explanation), ...actions);
}

/** @param {string} explanation */
export function notFoundState(explanation) {
  return emptyState("Nothing here", explanation, linkButton("See all runs", link("runs")));
}

/** @param {unknown} error */
export function failureState(error) {
  const status = error instanceof ApiError ? error.status : undefined;
  if (status === 404) return notFoundState(messageOf(error));
  if (status === UNREACHABLE) return emptyState("Waiting for the server", "This view opens as soon as it is back.");
  return emptyState("This could not be loaded", messageOf(error), button("Try again", reloadView));
}

/** @param {"info" | "warning" | "error"} kind @param {string} title @param {...Child} content */
export function notice(kind, title, ...content) {
  return h("div", { class: `notice ${kind}` }, h("strong", {}, title), " ", ...content);
}

/** @param {string} text */
export function toast(text) {
  const message = h("p", {}, text);
  pageElement("#toasts").replaceChildren(message);
  setTimeout(() => message.remove(), TOAST_MILLISECONDS);
}

/**
 * Runs what the reader asked for, and says why if it fails.
 * @param {() => unknown} action
 */
export async function runAndReport(action) {
  try {
    await action();
  } catch (error) {
    toast(messageOf(error));
  }
}

/**
 * Like `runAndReport`, for automatic updates. It is silent about a lost server or session, which the page shows anyway.
 * @param {() => unknown} task
 */
export function inBackground(task) {
  return runAndReport(() => Promise.resolve().then(task).catch((error) => {
    if (!(error instanceof ApiError && [UNREACHABLE, 401].includes(error.status))) throw error;
  }));
}

/**
 * A listener that ignores further clicks until its action is over.
 * @param {() => unknown} action
 */
export function oneAtATime(action) {
  let busy = false;
  return async () => {
    if (busy) return;
    busy = true;
    await runAndReport(action);
    busy = false;
  };
}
