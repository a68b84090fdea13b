// The chart of the initial data: curves on a line, and in the plane a colour map of one variable.
import { Chart } from "../chart/chart.js";
import { colorMapOf } from "../chart/color-map.js";
import { h, update } from "../lib/dom.js";
import { axesOf, isObject } from "../lib/spec.js";

/** @import {Plot, Series} from "../chart/types.js" */
/** @import {Profile, Spec, Validation} from "../types.js" */

const POINTS_ON_A_LINE = 1000;
const POINTS_PER_AXIS = 128;
/** The choice of all curves at once. It has a space, so no variable has this name. */
const TOGETHER = "all together";

/**
 * The query with which /validate gives what the preview of this job or sweep needs.
 * @param {Spec} spec
 */
export function previewQuery(spec) {
  const { domain = spec.vary?.domain?.[0] } = spec.base ?? spec;
  return axesOf({ domain }) === 1 ? { preview: POINTS_ON_A_LINE } : { preview: POINTS_PER_AXIS, positions: false };
}

/** @param {number[]} values */
const varies = (values) => values.some((value) => value !== values[0]);

/**
 * The variables, and the bottom unless it is flat at 0.
 * @param {Profile} preview
 */
const quantitiesOf = ({ variables, bottom }) => (bottom?.some(Boolean) ? { ...variables, bottom } : variables);

/**
 * Among all curves together, the variables by which the initial data is not given start hidden.
 * @param {Profile} preview
 * @param {unknown} initial
 * @param {string} picked
 * @returns {Plot}
 */
function curvesOf(preview, initial, picked) {
  const names = Object.keys(preview.variables);
  const given = names.filter((name) => isObject(initial) && name in initial);
  /** @type {Series[]} */
  const series = Object.entries(quantitiesOf(preview)).map(([label, values], pen) => ({
    label, x: preview.x, y: values.map((value) => value ?? NaN), pen: names.includes(label) ? pen : "reference",
    startsHidden: given.length > 0 && names.includes(label) && !given.includes(label),
  }));
  const alone = series.find(({ label }) => label === picked || series.length === 1);
  if (!alone) return { x: { label: "x" }, y: { label: "" }, series };
  return { x: { label: "x" }, y: { label: alone.label }, series: [{ ...alone, solid: true, startsHidden: false }] };
}

/** @param {AbortSignal} signal */
export function initialPreview(signal) {
  /** @type {Validation | undefined} */
  let shown;
  let picked = "";
  const menu = h("select", { "aria-label": "Variable to preview", hidden: true, onchange() {
    picked = menu.value;
    chart.refit();
  } });

  /** @returns {Promise<Plot | string>} */
  async function load() {
    if (!shown?.preview) return "The preview appears once the spec is sound.";
    const { preview, jobs, spec } = shown;
    const caption = jobs > 1 ? "of the first run" : undefined;
    const quantities = quantitiesOf(preview);
    const names = Object.keys(quantities);
    const usual = preview.grid ? names.find((name) => varies(quantities[name])) ?? names[0] : TOGETHER;
    const label = names.includes(picked) ? picked : usual;
    update(menu, (preview.grid ? names : [TOGETHER, ...names]).map((name) => h("option", {}, name)));
    Object.assign(menu, { value: label, hidden: names.length === 1 });
    if (!preview.grid) return { ...curvesOf(preview, (spec.base ?? spec).initial, label), caption };
    return colorMapOf({ ...preview.grid, values: quantities[label] }, { label, caption });
  }
  const chart = new Chart({ title: "Initial data", subject: () => "", controls: menu, load, signal });

  return {
    element: chart.element,
    /** @param {Validation | undefined} validation Nothing for a faulty spec: the last sound one then stays, faded. */
    show(validation) {
      chart.element.classList.toggle("stale", !validation && Boolean(shown));
      shown = validation ?? shown;
      chart.refresh();
    },
  };
}
