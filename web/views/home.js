// The first view: the examples, each one click from its curves, and the recent runs.
import { exampleGroups } from "../form/examples.js";
import { send } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { capitalized, counted } from "../lib/format.js";
import { link, navigate, setTitle } from "../lib/route.js";
import { inWords, viewPath } from "../lib/spec.js";
import { thumbnailOf } from "../parts/thumbnail.js";
import { oneAtATime } from "../widgets/feedback.js";
import { runList } from "./run-list.js";

/** @import {Example, Spec, ViewContext} from "../types.js" */

const RECENT_RUNS = 8;

/** @param {Example} example */
const isAboutSolutions = ({ id, description }) => id.startsWith("figure-2") || !/energ|entrop/i.test(description);

/**
 * Enough to choose by; the run shows the rest.
 * @param {string} text
 */
const firstSentence = (text) => text.split(/(?<=\.) (?=[A-Z])/)[0];

/** @param {Spec} spec */
function runCount({ cases, vary = {} }) {
  return Object.values(vary).reduce((product, values) => product * values.length, cases?.length ?? 1);
}

/** @param {Example} example */
async function runExample(example) {
  const isSweep = example.kind === "sweep";
  // Most examples end within the wait, so their curves appear all at once.
  const work = await send("POST", isSweep ? "sweeps" : "jobs", example.spec, { wait: 0.5 });
  navigate(link(viewPath(work), { first: isSweep && isAboutSolutions(example) ? "solution" : null }));
}

/**
 * Each thumbnail costs a request, and a click on an example should not queue behind all of them.
 * @param {Example} example
 */
function thumbnailOnceNear(example) {
  const placeholder = h("span", { class: "thumbnail" });
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    observer.disconnect();
    placeholder.replaceWith(thumbnailOf(example));
  }, { rootMargin: "100px" });
  observer.observe(placeholder);
  return placeholder;
}

/** @param {Example} example */
function exampleCard(example) {
  const { id, title, description, spec } = example;
  const [, figure, subject = title] = /^(Figure \w+): (.*)$/.exec(title) ?? [];
  const equation = capitalized(inWords((spec.base ?? spec).equation.type));
  const run = oneAtATime(() => {
    card.ariaBusy = "true";
    return runExample(example).finally(() => (card.ariaBusy = "false"));
  });
  /** @type {HTMLElement} */
  const card = h("li", { class: "card example" },
    h("header", {}, h("span", { class: "eyebrow" }, figure ?? equation), thumbnailOnceNear(example)),
    h("h3", {}, button(capitalized(subject), run, { "aria-label": `Run ${title}` })),
    h("p", {}, figure ? description : firstSentence(description)),
    h("footer", {}, figure && `${equation} · `, counted(runCount(spec), "run"),
      h("a", { href: link("new", { example: id }), "aria-label": `Edit ${title}` }, "Edit")));
  return card;
}

/** @param {string} title @param {HTMLElement} content */
function section(title, content) {
  const heading = h("h2", { class: "section-title", tabindex: -1 }, title);
  const jump = () => {
    heading.focus({ preventScroll: true });
    heading.scrollIntoView();
  };
  return { element: h("section", {}, heading, content), shortcut: button(title, jump, { class: "small" }) };
}

/** @param {ViewContext} context */
export async function homeView(context) {
  setTitle("Examples");
  const [groups, recent] = await Promise.all([exampleGroups(), runList(context, RECENT_RUNS)]);
  const sections = [
    ...groups.map(({ title, examples }) => section(title, h("ul", { class: "gallery" }, examples.map(exampleCard)))),
    section("Recent runs", recent),
  ];
  return h("div", { class: "home" },
    h("header", {}, h("h1", {}, "Where does the energy go?"),
      h("p", {}, "High-order methods for conservation laws, with the energy or entropy of every step accounted for. ",
        "Click an example to run it, then change anything in it.")),
    h("nav", { class: "shortcuts", "aria-label": "Sections" }, sections.map(({ shortcut }) => shortcut)),
    sections.map(({ element }) => element));
}
