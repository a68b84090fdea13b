// A slider over a run's snapshots, with a button that plays them as a film.
import { indexNear } from "../chart/frame.js";
import { button, h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { currentRoute, remember } from "../lib/route.js";
import { paced, sleep } from "../lib/timing.js";

const FILM = { milliseconds: 6000, mostFrames: 150, longestFrame: 500 };

/** @param {() => Promise<unknown>} showFrame @param {AbortSignal} signal */
export function timePlayer(showFrame, signal) {
  /** The snapshots' times, then the final state's if it is later. @type {number[]} */
  let times = [];
  let snapshots = 0;
  /** Infinity follows the latest frame. */
  let time = Number(currentRoute().query.get("t") ?? Infinity);
  /** Stands for the film that is playing. @type {object | undefined} */
  let film;

  const showSoon = paced(showFrame, signal, 30);
  const slider = h("input", { type: "range", min: 0, "aria-label": "Time", onchange: stop, oninput() {
    film = undefined;
    moveTo(slider.valueAsNumber);
    showSoon();
  } });
  const playButton = button("Play", () => (film ? stop() : play()));
  const element = h("div", { class: "player", hidden: true }, playButton, slider);
  const frame = () => (time < Infinity ? indexNear(times, time) : times.length - 1);

  /** @param {number} index */
  function moveTo(index) {
    time = index < times.length - 1 ? times[index] : Infinity;
    showPosition();
  }

  function showPosition() {
    slider.max = String(times.length - 1);
    slider.value = String(frame());
    slider.ariaValueText = `t = ${number(times[frame()])}`;
    playButton.textContent = film ? "Pause" : "Play";
  }

  function stop() {
    film = undefined;
    showPosition();
    remember({ t: time < Infinity ? Number(time.toPrecision(8)) : null });
  }

  async function play() {
    const own = (film = {});
    const stride = Math.ceil(times.length / FILM.mostFrames);
    const pause = Math.min((FILM.milliseconds * stride) / times.length, FILM.longestFrame);
    for (let index = time < Infinity ? frame() : 0; film === own && !signal.aborted; index += stride) {
      moveTo(index);
      await Promise.all([showFrame(), sleep(pause)]);
      if (time === Infinity && film === own && !signal.aborted) stop();
    }
  }

  return {
    element,
    /** @param {number[]} snapshotTimes @param {number} [finalTime] */
    offer(snapshotTimes, finalTime) {
      snapshots = snapshotTimes.length;
      const endsLater = finalTime !== undefined && finalTime > (snapshotTimes.at(-1) ?? -1);
      times = endsLater ? [...snapshotTimes, finalTime] : snapshotTimes;
      element.hidden = times.length < 2;
      showPosition();
    },
    /** The snapshot to show; nothing for the final state. */
    get snapshot() {
      return frame() >= 0 && frame() < snapshots ? frame() : undefined;
    },
  };
}
