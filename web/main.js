// Shows the view that the address names, and keeps the page's header and its connection up to date.
import { connectionEvents } from "./lib/api.js";
import { button, fill, h, pageElement } from "./lib/dom.js";
import { followEvents } from "./lib/events.js";
import { currentRoute, reloadView, setTitle } from "./lib/route.js";
import { hasAccess, readSession, session, signOut } from "./lib/session.js";
import { switchTheme } from "./lib/theme.js";
import { sleep, throttled } from "./lib/timing.js";
import { compareView } from "./views/compare.js";
import { homeView } from "./views/home.js";
import { newRunView } from "./views/new-run.js";
import { runsView } from "./views/run-list.js";
import { runView } from "./views/run.js";
import { signInView } from "./views/sign-in.js";
import { sweepView } from "./views/sweep.js";
import { failureState, loadingState, notFoundState, runAndReport } from "./widgets/feedback.js";

/** @import {ViewContext} from "./types.js" */

/** @type {[RegExp, (context: ViewContext) => Promise<HTMLElement>][]} */
const VIEWS = [
  [/^$/, homeView],
  [/^new$/, newRunView],
  [/^runs$/, runsView],
  [/^runs\/(\d{1,15})$/, runView],
  [/^sweeps\/(\d{1,15})$/, sweepView],
  [/^compare$/, compareView],
];
const RETRY_MILLISECONDS = 1500;

const main = pageElement("main");
let viewLifetime = new AbortController();
let viewFailed = false;

function showPageHeader() {
  const leave = button("Sign out", () => runAndReport(() => signOut().then(reloadView)), { class: "quiet" });
  fill(pageElement("#account"), session.user && [h("span", {}, session.user), leave]);
  const { path } = currentRoute();
  const section = ["", "new"].includes(path) ? path : "runs";
  pageElement("nav").hidden = !hasAccess();
  for (const entry of pageElement("nav").querySelectorAll("a")) {
    entry.ariaCurrent = entry.hash === `#/${section}` ? "page" : null;
  }
}

/** @param {AbortSignal} signal */
async function buildView(signal) {
  const { path, query } = currentRoute();
  if (!hasAccess()) await readSession();
  showPageHeader();
  followEvents(hasAccess());
  if (!hasAccess()) return signInView();
  const [pattern, view] = VIEWS.find(([candidate]) => candidate.test(path)) ?? [];
  if (view) return view({ id: Number(pattern?.exec(path)?.[1]), query, signal });
  setTitle("Not found");
  return notFoundState("This address names no view.");
}

/** @param {boolean} takeFocus */
async function showView(takeFocus) {
  viewLifetime.abort();
  viewLifetime = new AbortController();
  const { signal } = viewLifetime;
  const top = history.state?.top ?? 0;
  fill(main, loadingState());
  let failed = false;
  const view = await buildView(signal).catch((error) => {
    failed = true;
    return failureState(error);
  });
  if (signal.aborted) return;
  viewFailed = failed;
  fill(main, view);
  scrollTo({ top });
  const focused = main.querySelector("[data-focus]") ?? (takeFocus && main);
  if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
}

/** Waits for the server to answer again, and reloads the view if the outage or a sign-out has spoiled it. */
async function reconnect() {
  const wasAdmitted = hasAccess();
  const answers = () => readSession().then(() => true, () => false);
  let wasGone = false;
  while (!(await answers())) {
    wasGone = true;
    pageElement("#offline").hidden = false;
    await sleep(RETRY_MILLISECONDS);
  }
  pageElement("#offline").hidden = true;
  followEvents(hasAccess());
  if (wasAdmitted !== hasAccess() || (wasGone && viewFailed)) reloadView();
}

const checkConnection = throttled(reconnect, new AbortController().signal, RETRY_MILLISECONDS);
for (const type of ["unreachable", "unauthorized", "interrupted"]) {
  connectionEvents.addEventListener(type, checkConnection);
}
pageElement("#skip").addEventListener("click", () => main.focus());
pageElement("#theme").addEventListener("click", switchTheme);
// The browser would restore the position before the view is there.
history.scrollRestoration = "manual";
addEventListener("scrollend", () => history.replaceState({ top: scrollY }, ""));
addEventListener("hashchange", () => showView(true));
showView(false);
