// A slider over a run's snapshots, with a button that plays them in turn.
import { indexNear } from "../chart/frame.js";
import { button, h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { currentRoute, storeInAddress } from "../lib/route.js";
import { sleep, throttled } from "../lib/timing.js";

/** @import {Curves} from "./curves.js" */

const PLAYBACK = { milliseconds: 6000, mostFrames: 150, longestFrame: 500 };

/** @param {() => Promise<unknown>} showFrame @param {AbortSignal} signal */
export function timePlayer(showFrame, signal) {
  /** @type {number[]} */
  let times = [];
  /** The time that is shown. Infinity means the latest frame, also as new ones arrive. */
  let time = Number(currentRoute().query.get("t") ?? Infinity);
  /**
   * Identifies the playback under way, so that an older loop can tell that it should end.
   * @type {object | undefined}
   */
  let playback;

  const showSoon = throttled(showFrame, signal, 30);
  const slider = h("input", { type: "range", min: 0, "aria-label": "Time", onchange: stop, oninput() {
    playback = undefined;
    moveTo(slider.valueAsNumber);
    showSoon();
  } });
  const playButton = button("Play", () => (playback ? stop() : play()));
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
    playButton.textContent = playback ? "Pause" : "Play";
  }

  function stop() {
    playback = undefined;
    showPosition();
    storeInAddress({ t: time < Infinity ? Number(time.toPrecision(8)) : null });
  }

  async function play() {
    const thisPlayback = (playback = {});
    const stride = Math.ceil(times.length / PLAYBACK.mostFrames);
    const pause = Math.min((PLAYBACK.milliseconds * stride) / times.length, PLAYBACK.longestFrame);
    for (let index = time < Infinity ? frame() : 0; playback === thisPlayback && !signal.aborted; index += stride) {
      moveTo(index);
      await Promise.all([showFrame(), sleep(pause)]);
      if (time === Infinity && playback === thisPlayback && !signal.aborted) stop();
    }
  }

  return {
    element,
    /**
     * Takes over a run's frames.
     * @param {Curves} run
     * @returns {Promise<number>} The time to show.
     */
    async follow(run) {
      times = (await run.frames()).map(({ t }) => t);
      element.hidden = times.length < 2;
      showPosition();
      return time;
    },
  };
}
