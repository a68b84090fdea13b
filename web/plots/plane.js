// Runs in the plane: their maps and a cut through them, all of one variable at one time.
import { aspectOf } from "../chart/true-shape.js";
import { h } from "../lib/dom.js";
import { cutChart } from "./cut.js";
import { mapCharts } from "./maps.js";
import { timePlayer } from "./player.js";
import { quantityChoice } from "./quantities.js";

/** @import {ChartSource} from "./history.js" */

/** A map that is flatter than this gets a row of its own. */
const FLAT_ASPECT = 0.4;

/** @param {ChartSource} source */
export function planeCharts(source) {
  /** @type {() => Promise<unknown>} */
  const refresh = () => Promise.all([maps.refresh(), cut.chart.refresh()]);
  const player = timePlayer(refresh, source.signal);
  const choice = quantityChoice("map", source.runs(), () => {
    maps.refresh();
    cut.chart.refit();
  });
  /** @type {import("./maps.js").Selection} */
  const selection = { quantity: () => choice.value, time: () => player.follow(maps.panels[0].run()) };
  const maps = mapCharts(source, selection,
    { above: [choice.element, player.element], clicked: (point) => cut.moveTo(point), changed: refresh });
  const cut = cutChart(source, selection, (line) => maps.panels.forEach(({ chart }) => chart.mark(line)));

  const cards = maps.panels.map(({ chart, run }) => {
    chart.element.classList.toggle("whole-row", aspectOf(run().layout.domain) < FLAT_ASPECT);
    return chart.element;
  });
  if (cards.length > 1) {
    cards.unshift(h("div", { class: "card whole-row map-controls", role: "group", "aria-label": "Both maps" },
      h("div", { class: "controls" }, choice.element, maps.scaleControls), player.element));
  }
  return [{ element: cards, refresh: maps.refresh }, cut.chart];
}
