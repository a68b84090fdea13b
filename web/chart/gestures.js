// Zooming by mouse, finger and keyboard. All positions are fractions of the frame, with y upwards.
import { h } from "../lib/dom.js";

/** @import {Point, Range, Zoom} from "./types.js" */

/** A shorter drag along an axis leaves that axis alone. */
const LEAST_DRAG_PIXELS = 16;
/** A click waits this long, in case it is the start of a double click. */
const DOUBLE_CLICK_MILLISECONDS = 250;

/** @type {Record<string, Zoom>} */
export const KEY_ZOOMS = {
  "+": { x: [0.25, 0.75] },
  "=": { x: [0.25, 0.75] },
  "-": { x: [-0.5, 1.5] },
  ArrowLeft: { x: [-0.25, 0.75] },
  ArrowRight: { x: [0.25, 1.25] },
};

/** @type {Record<string, Zoom>} */
const MAP_KEY_ZOOMS = { ...KEY_ZOOMS, ArrowDown: { y: [-0.25, 0.75] }, ArrowUp: { y: [0.25, 1.25] } };

/** @param {HTMLElement} surface @param {MouseEvent} event */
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
 * @typedef {object} Actions
 * @property {(fractions: Zoom, centre?: Point) => void} zoom `centre` is the middle of a drag.
 * @property {() => void} reset
 * @property {(at?: Point) => void} point
 * @property {(at: Point) => void} click
 * @property {() => boolean} isMap Whether both axes zoom together. A map can also be dragged, with Shift.
 */

/** @param {HTMLElement} surface @param {Actions} actions */
function watchPointer(surface, { zoom, reset, point, click, isMap }) {
  const box = surface.appendChild(h("div", { class: "selection", hidden: true }));
  /** @type {{from: Point, moves: boolean} | undefined} */
  let drag;
  let clickTimer = 0;
  /** @param {Point} from @param {Point} to @returns {Zoom} */
  const selection = (from, to) =>
    ({ x: dragged(from.x, to.x, surface.clientWidth), y: dragged(from.y, to.y, surface.clientHeight) });
  const release = () => {
    drag = undefined;
    box.hidden = true;
    point();
  };

  surface.onpointerdown = (event) => {
    if (event.button !== 0) return;
    drag = { from: pointOf(surface, event), moves: event.shiftKey && isMap() };
    surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    const at = pointOf(surface, event);
    point(drag ? undefined : at);
    if (!drag) return;
    if (!drag.moves) return showSelection(box, selection(drag.from, at));
    const [dx, dy] = [drag.from.x - at.x, drag.from.y - at.y];
    drag.from = at;
    zoom({ x: [dx, 1 + dx], y: [dy, 1 + dy] });
  };
  surface.onpointerup = (event) => {
    const [ended, at] = [drag, pointOf(surface, event)];
    release();
    if (!ended || ended.moves) return;
    const fractions = selection(ended.from, at);
    const centre = { x: (ended.from.x + at.x) / 2, y: (ended.from.y + at.y) / 2 };
    if (fractions.x || fractions.y) return zoom(fractions, centre);
    point(at);
    clearTimeout(clickTimer);
    clickTimer = setTimeout(() => click(at), DOUBLE_CLICK_MILLISECONDS);
  };
  surface.onpointercancel = release;
  // A finger leaves as soon as it is lifted, and its readout should stay.
  surface.onpointerleave = (event) => event.pointerType === "touch" || release();
  surface.ondblclick = () => {
    clearTimeout(clickTimer);
    reset();
  };
}

/**
 * @param {HTMLElement} surface Covers the frame exactly.
 * @param {Actions} actions
 */
export function watchGestures(surface, actions) {
  const { zoom, reset, isMap } = actions;
  watchPointer(surface, actions);
  // A pinch on a touchpad arrives as a wheel event with Ctrl.
  surface.addEventListener("wheel", (event) => {
    if (!isMap() || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    const factor = Math.exp(Math.min(Math.max(event.deltaY, -30), 30) / 100);
    /** @param {number} fixed @returns {Range} */
    const around = (fixed) => [fixed * (1 - factor), fixed + (1 - fixed) * factor];
    const { x, y } = pointOf(surface, event);
    zoom({ x: around(x), y: around(y) });
  }, { passive: false });
  surface.onkeydown = (event) => {
    const zooms = isMap() ? MAP_KEY_ZOOMS : KEY_ZOOMS;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "0" || event.key === "Escape") reset();
    if (!Object.hasOwn(zooms, event.key)) return;
    event.preventDefault();
    zoom(zooms[event.key]);
  };
}
