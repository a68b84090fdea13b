const LONGEST_PAUSE = 5000;

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/**
 * Turns any number of calls into few runs of `task`: one at a time, and always one after the last call. The pause
 * between runs grows with the time they take, so that a slow server is asked less.
 * @param {() => Promise<unknown>} task Must not throw.
 * @param {AbortSignal} signal
 * @param {number} shortestPause
 */
export function throttled(task, signal, shortestPause = 400) {
  let busy = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (busy) return;
    busy = true;
    while (wanted && !signal.aborted) {
      wanted = false;
      const start = performance.now();
      await task();
      await sleep(Math.max(shortestPause, Math.min(2 * (performance.now() - start), LONGEST_PAUSE)));
    }
    busy = false;
  };
}

/**
 * Runs `task` once the calls have paused.
 * @param {() => unknown} task
 * @param {AbortSignal} signal
 */
export function debounced(task, signal, pause = 250) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(() => signal.aborted || task(), pause);
  };
}

/**
 * Wraps a request so that `use` sees only the reply to the latest call, in whatever order the replies arrive.
 * @template T
 * @param {() => Promise<T>} request
 * @param {(reply: T) => void} use
 */
export function latestOnly(request, use) {
  let latest = 0;
  return async () => {
    const callNumber = ++latest;
    const reply = await request();
    if (callNumber === latest) use(reply);
  };
}
