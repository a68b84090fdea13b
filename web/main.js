// Shows the view that the address names, and looks after what surrounds it.
import { trouble } from "./lib/api.js";
import { button, fill, fixture, h } from "./lib/dom.js";
import { followEvents } from "./lib/events.js";
import { currentRoute, revisit, setTitle } from "./lib/route.js";
import { isAdmitted, readSession, session, signOut } from "./lib/session.js";
import { switchTheme } from "./lib/theme.js";
import { paced, sleep } from "./lib/timing.js";
import { compareView } from "./views/compare.js";
import { homeView } from "./views/home.js";
import { newRunView } from "./views/new-run.js";
import { runsView } from "./views/run-list.js";
import { runView } from "./views/run.js";
import { signInView } from "./views/sign-in.js";
import { sweepView } from "./views/sweep.js";
import { attempt, failureState, loadingState, notFoundState } from "./widgets/feedback.js";

/** @import {Visit} from "./types.js" */

/** @type {[RegExp, (visit: Visit) => Promise<HTMLElement>][]} */
const VIEWS = [
  [/^$/, homeView],
  [/^new$/, newRunView],
  [/^runs$/, runsView],
  [/^runs\/(\d{1,15})$/, runView],
  [/^sweeps\/(\d{1,15})$/, sweepView],
  [/^compare$/, compareView],
];
const RETRY_MILLISECONDS = 1500;

const main = fixture("main");
let stay = new AbortController();
let viewFailed = false;

function showMasthead() {
  const leave = button("Sign out", () => attempt(() => signOut().then(revisit)), { class: "quiet" });
  fill(fixture("#account"), session.user && [h("span", {}, session.user), leave]);
  const { path } = currentRoute();
  const section = ["", "new"].includes(path) ? path : "runs";
  fixture("nav").hidden = !isAdmitted();
  for (const entry of fixture("nav").querySelectorAll("a")) {
    entry.ariaCurrent = entry.hash === `#/${section}` ? "page" : null;
  }
}

/** @param {AbortSignal} signal */
async function buildView(signal) {
  const { path, query } = currentRoute();
  if (!isAdmitted()) await readSession();
  showMasthead();
  followEvents(isAdmitted());
  if (!isAdmitted()) return signInView();
  const [pattern, view] = VIEWS.find(([candidate]) => candidate.test(path)) ?? [];
  if (view) return view({ id: Number(pattern?.exec(path)?.[1]), query, signal });
  setTitle("Not found");
  return notFoundState("This address names no view.");
}

/** @param {boolean} takeFocus */
async function showView(takeFocus) {
  stay.abort();
  stay = new AbortController();
  const { signal } = stay;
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

/** Waits for the server to answer again, and picks up where the page was. */
async function reconnect() {
  const wasAdmitted = isAdmitted();
  const answers = () => readSession().then(() => true, () => false);
  let wasGone = false;
  while (!(await answers())) {
    wasGone = true;
    fixture("#offline").hidden = false;
    await sleep(RETRY_MILLISECONDS);
  }
  fixture("#offline").hidden = true;
  followEvents(isAdmitted());
  if (wasAdmitted !== isAdmitted() || (wasGone && viewFailed)) revisit();
}

const checkConnection = paced(reconnect, new AbortController().signal, RETRY_MILLISECONDS);
for (const type of ["unreachable", "unauthorized", "interrupted"]) trouble.addEventListener(type, checkConnection);
fixture("#skip").addEventListener("click", () => main.focus());
fixture("#theme").addEventListener("click", switchTheme);
// The browser would restore the position before the view is there.
history.scrollRestoration = "manual";
addEventListener("scrollend", () => history.replaceState({ top: scrollY }, ""));
addEventListener("hashchange", () => showView(true));
showView(false);
