// A thumbnail of an example's initial data.
import { extentOf } from "../chart/frame.js";
import { send } from "../lib/api.js";
import { svg } from "../lib/dom.js";

/** @import {Example, Validation} from "../types.js" */

const [WIDTH, HEIGHT] = [72, 28];

/** By domain and initial data, which many examples share. @type {Map<string, Promise<string>>} */
const outlines = new Map();

/** @param {Validation} validation */
function outlineOf({ preview }) {
  const values = preview?.variables.u ?? [];
  const [least, most] = extentOf(values) ?? [0, 0];
  return values.map((u, x) => `${x},${HEIGHT * (1 - (u - least) / (most - least || 1))}`).join(" ");
}

/** @param {Example} example */
export function sketchOf({ spec }) {
  const { domain, initial, parameters } = spec.base ?? spec;
  const key = JSON.stringify([domain, initial, parameters]);
  if (!outlines.has(key)) outlines.set(key, send("POST", "validate", spec, { preview: WIDTH + 1 }).then(outlineOf));
  const [area, line] = [svg("polygon", { stroke: "none" }), svg("polyline", { fill: "none" })];
  outlines.get(key)?.then((points) => {
    area.setAttribute("points", `0,${HEIGHT} ${points} ${WIDTH},${HEIGHT}`);
    line.setAttribute("points", points);
  }, () => outlines.delete(key));
  return svg("svg", { class: "sketch", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" }, area, line);
}
