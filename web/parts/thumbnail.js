// A thumbnail of an example's initial data: a curve in one dimension, and a colour map in the plane.
import { rasterOf } from "../chart/color-map.js";
import { extentOf } from "../chart/frame.js";
import { send } from "../lib/api.js";
import { fill, svg } from "../lib/dom.js";

/** @import {Example, Spec} from "../types.js" */

const [WIDTH, HEIGHT] = [72, 28];

/**
 * By what the initial data depends on, which many examples share.
 * @type {Map<string, Promise<any>>}
 */
const previews = new Map();

/** @param {number[]} values */
function curveOf(values) {
  const [least, most] = extentOf(values) ?? [0, 0];
  const points = values.map((value, x) => `${x},${HEIGHT * (1 - (value - least) / (most - least || 1))}`).join(" ");
  return [svg("polygon", { stroke: "none", points: `0,${HEIGHT} ${points} ${WIDTH},${HEIGHT}` }),
    svg("polyline", { fill: "none", points })];
}

/** @param {any} preview */
function pictureOf({ variables, grid }) {
  /** @type {number[][]} */
  const all = Object.values(variables);
  const values = all.find((list) => list.some((value) => value !== list[0])) ?? all[0];
  if (!grid) return curveOf(values);
  const { canvas } = rasterOf({ ...grid, values }, { label: "" });
  return svg("image", { href: canvas.toDataURL(), x: WIDTH - HEIGHT, width: HEIGHT, height: HEIGHT });
}

/** @param {Spec} spec */
async function fetchPreview(spec) {
  return (await send("POST", "validate", spec, { preview: WIDTH + 1, positions: false })).preview;
}

/**
 * It shows the first variable that is not constant.
 * @param {Example} example
 */
export function thumbnailOf({ spec }) {
  const { domain, initial, parameters, definitions, equation } = spec.base ?? spec;
  const key = JSON.stringify([domain, initial, parameters, definitions, equation.bottom]);
  if (!previews.has(key)) previews.set(key, fetchPreview(spec));
  const image = svg("svg", { class: "thumbnail", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" });
  previews.get(key)?.then((preview) => fill(image, pictureOf(preview)), () => previews.delete(key));
  return image;
}
