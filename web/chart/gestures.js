// Zooming by mouse, finger and keyboard. All positions are fractions of the frame, with y upwards.
import { h } from "../lib/dom.js";

/** @import {Range, Zoom} from "./types.js" */

/** A shorter drag along an axis leaves that axis alone. */
const LEAST_DRAG_PIXELS = 16;

/** @type {Record<string, Zoom>} */
export const KEY_ZOOMS = {
  "+": { x: [0.25, 0.75] },
  "=": { x: [0.25, 0.75] },
  "-": { x: [-0.5, 1.5] },
  ArrowLeft: { x: [-0.25, 0.75] },
  ArrowRight: { x: [0.25, 1.25] },
};

/** @param {HTMLElement} surface @param {PointerEvent} event */
function pointOf(surface, { clientX, clientY }) {
  const { left, bottom, width, height } = surface.getBoundingClientRect();
  const [x, y] = [(clientX - left) / width, (bottom - clientY) / height].map((s) => Math.min(Math.max(s, 0), 1));
  return { x, y };
}

/** @param {number} from @param {number} to @param {number} pixels @returns {Range | undefined} */
function dragged(from, to, pixels) {
  return Math.abs(to - from) * pixels < LEAST_DRAG_PIXELS ? undefined : [Math.min(from, to), Math.max(from, to)];
}

/** @param {HTMLElement} box @param {Zoom} fractions */
function showSelection(box, { x, y }) {
  const [[left, right], [bottom, top]] = [x ?? [0, 1], y ?? [0, 1]];
  box.hidden = !x && !y;
  box.style.inset = [1 - top, 1 - right, bottom, left].map((fraction) => `${100 * fraction}%`).join(" ");
}

/**
 * @param {HTMLElement} surface Covers the frame exactly.
 * @param {{zoom: (fractions: Zoom) => void, reset: () => void, point: (at?: {x: number, y: number}) => void}} actions
 */
export function watchGestures(surface, { zoom, reset, point }) {
  const box = surface.appendChild(h("div", { class: "selection", hidden: true }));
  /** @type {{x: number, y: number} | undefined} */
  let start;
  /** @param {PointerEvent} event @returns {Zoom} */
  const selection = (event) => {
    const { x, y } = pointOf(surface, event);
    return start ? { x: dragged(start.x, x, surface.clientWidth), y: dragged(start.y, y, surface.clientHeight) } : {};
  };
  const release = () => {
    start = undefined;
    box.hidden = true;
    point();
  };

  surface.onpointerdown = (event) => {
    if (event.button !== 0) return;
    start = pointOf(surface, event);
    surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    showSelection(box, selection(event));
    point(start ? undefined : pointOf(surface, event));
  };
  surface.onpointerup = (event) => {
    const fractions = selection(event);
    release();
    if (fractions.x || fractions.y) zoom(fractions);
  };
  surface.onpointercancel = surface.onpointerleave = release;
  surface.ondblclick = reset;
  surface.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "0" || event.key === "Escape") reset();
    if (!Object.hasOwn(KEY_ZOOMS, event.key)) return;
    event.preventDefault();
    zoom(KEY_ZOOMS[event.key]);
  };
}
