// Draws a colour map on the screen: its picture on a canvas, and its axes and colour bar as SVG.
import { fill, h, svg } from "../lib/dom.js";
import { axes, colorBar, mapBox, pictureBox } from "./drawing.js";

/** @import {Box} from "./drawing.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Raster, Size} from "./types.js" */

/** @param {HTMLElement} element @param {Box} box */
export function place(element, { x, y, width, height }) {
  Object.assign(element.style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
}

/** @param {HTMLElement} element */
export function createMapRenderer(element) {
  const [canvas, marks] = [h("canvas"), svg("svg")];
  element.append(canvas, marks);

  /**
   * @param {Raster} raster
   * @param {Frame} frame
   * @param {Size} size The element's.
   * @returns {Box} Where the frame lies in the element.
   */
  return (raster, frame, size) => {
    const box = mapBox(frame, size);
    place(canvas, box);
    [canvas.width, canvas.height] = [box.width, box.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    const whole = { x: 0, y: 0, width: canvas.width, height: canvas.height };
    const { x, y, width, height } = pictureBox(raster, frame, whole);
    canvas.getContext("2d")?.drawImage(raster.canvas, x, y, width, height);
    fill(marks, axes(frame, box), colorBar(raster, box, size));
    return box;
  };
}
