// A thumbnail of an example's initial data.
import { extentOf } from "../chart/frame.js";
import { send } from "../lib/api.js";
import { svg } from "../lib/dom.js";

/** @import {Example, Validation} from "../types.js" */

const [WIDTH, HEIGHT] = [72, 28];

/**
 * By domain and initial data, which many examples share.
 * @type {Map<string, Promise<string>>}
 */
const polylines = new Map();

/** @param {Validation} validation */
function polylineOf({ preview }) {
  const values = preview?.variables.u ?? [];
  const [least, most] = extentOf(values) ?? [0, 0];
  return values.map((u, x) => `${x},${HEIGHT * (1 - (u - least) / (most - least || 1))}`).join(" ");
}

/** @param {Example} example */
export function thumbnailOf({ spec }) {
  const { domain, initial, parameters } = spec.base ?? spec;
  const key = JSON.stringify([domain, initial, parameters]);
  if (!polylines.has(key)) polylines.set(key, send("POST", "validate", spec, { preview: WIDTH + 1 }).then(polylineOf));
  const [area, line] = [svg("polygon", { stroke: "none" }), svg("polyline", { fill: "none" })];
  polylines.get(key)?.then((points) => {
    area.setAttribute("points", `0,${HEIGHT} ${points} ${WIDTH},${HEIGHT}`);
    line.setAttribute("points", points);
  }, () => polylines.delete(key));
  return svg("svg", { class: "thumbnail", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" }, area, line);
}
