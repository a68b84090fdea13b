// The tab's one stream of server events. Browsers allow six connections to a host, so a hidden tab closes its stream.
import { apiUrl, connectionEvents } from "./api.js";

/** @typedef {{id: number, sweep: number | null, status?: string}} Change */

const changes = new EventTarget();
/** @type {EventSource | undefined} */
let stream;
let wanted = false;

/** @param {Change | null} detail */
const announce = (detail) => changes.dispatchEvent(new CustomEvent("change", { detail }));

function connect() {
  stream?.close();
  if (!wanted || document.hidden) return;
  stream = new EventSource(apiUrl("events"));
  for (const type of ["status", "progress"]) stream.addEventListener(type, ({ data }) => announce(JSON.parse(data)));
  for (const type of ["open", "lagged"]) stream.addEventListener(type, () => announce(null));
  stream.addEventListener("error", () => {
    stream?.close();
    connectionEvents.dispatchEvent(new Event("interrupted"));
  });
}

document.addEventListener("visibilitychange", connect);

/** @param {boolean} on */
export function followEvents(on) {
  wanted = on;
  if (!on || !stream || stream.readyState === EventSource.CLOSED) connect();
}

/**
 * @param {(change: Change | null) => void} listener Gets null when events may have been missed.
 * @param {AbortSignal} signal
 */
export function onChange(listener, signal) {
  changes.addEventListener("change", (event) => listener(/** @type {CustomEvent} */ (event).detail), { signal });
}
