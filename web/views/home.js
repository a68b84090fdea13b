// The first view: the examples, each one click from its curves, and the recent runs.
import { getOnce, send } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { capitalized, counted } from "../lib/format.js";
import { link, navigate, setTitle } from "../lib/route.js";
import { viewPath } from "../lib/spec.js";
import { thumbnailOf } from "../parts/thumbnail.js";
import { oneAtATime } from "../widgets/feedback.js";
import { runList } from "./run-list.js";

/** @import {Example, Spec, ViewContext} from "../types.js" */

const RECENT_RUNS = 8;

/** @param {Example} example */
const isFigure = ({ id }) => id.startsWith("figure-");

/** @param {Example} example */
const isAboutSolutions = ({ id, description }) => id.startsWith("figure-2") || !/energ/i.test(description);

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

/** @param {Example} example */
function exampleCard(example) {
  const { id, title, description, spec } = example;
  const [, figure, subject = title] = /^(Figure \w+): (.*)$/.exec(title) ?? [];
  const equation = capitalized((spec.base ?? spec).equation.type);
  const run = oneAtATime(() => {
    card.ariaBusy = "true";
    return runExample(example).finally(() => (card.ariaBusy = "false"));
  });
  /** @type {HTMLElement} */
  const card = h("li", { class: "card example" },
    h("header", {}, h("span", { class: "eyebrow" }, figure ?? equation), thumbnailOf(example)),
    h("h3", {}, button(capitalized(subject), run, { "aria-label": `Run ${title}` })),
    h("p", {}, description),
    h("footer", {}, figure && `${equation} · `, counted(runCount(spec), "run"),
      h("a", { href: link("new", { example: id }), "aria-label": `Edit ${title}` }, "Edit")));
  return card;
}

/** @param {string} title @param {Example[]} examples */
function gallery(title, examples) {
  return h("section", {}, h("h2", { class: "section-title" }, title),
    h("ul", { class: examples.some(isFigure) ? "gallery" : "gallery roomy" }, examples.map(exampleCard)));
}

/** @param {ViewContext} context */
export async function homeView(context) {
  setTitle("Examples");
  const [listed, recent] = await Promise.all([getOnce("examples"), runList(context, RECENT_RUNS)]);
  const examples = /** @type {Example[]} */ (listed.examples);
  return h("div", { class: "home" },
    h("header", {}, h("h1", {}, "Where does the energy go?"),
      h("p", {}, "High-order methods for conservation laws, with the energy of every step accounted for. ",
        "Click an example to run it, then change anything in it.")),
    gallery("The paper’s figures", examples.filter(isFigure)),
    gallery("Beyond the paper", examples.filter((example) => !isFigure(example))),
    h("section", {}, h("h2", { class: "section-title" }, "Recent runs"), recent));
}
