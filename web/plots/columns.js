// The charts of history columns that depend on the variables: totals, extremes and probes.
import { Chart } from "../chart/chart.js";
import { typeset } from "../lib/format.js";
import { setting, toggle } from "../widgets/settings.js";
import { TIME, changeSinceStart, overlay, runsWith, whyNoHistory } from "./history.js";
import { quantityChoice } from "./quantities.js";

/** @import {Dimension, Plot, Zoom} from "../chart/types.js" */
/** @import {Curves} from "./curves.js" */
/** @import {ChartSource} from "./history.js" */
/** @typedef {{key: string, label: string, startsHidden?: boolean}} Entry */

/**
 * The names that follow a prefix among the runs' columns.
 * @param {Curves[]} runs
 * @param {string} prefix
 */
export function namesAfter(runs, prefix) {
  const columns = runs.flatMap(({ layout }) => layout.columns).filter((column) => column.startsWith(prefix));
  return [...new Set(columns)].map((column) => column.slice(prefix.length));
}

/**
 * Shows all entries of a lone run. Of several runs, it shows the one entry that the reader picks.
 * @param {() => Curves[]} runs
 * @param {string} name Of the choice in the address.
 * @param {Entry[]} entries
 * @param {() => void} changed
 */
function entryPlotter(runs, name, entries, changed) {
  // Only runs in a comparison have labels.
  const isLone = runs()[0].label === "";
  const choice = setting(name, "Curve", Object.fromEntries(entries.map(({ key, label }) => [key, label])), changed);
  /**
   * @param {Zoom} zoom
   * @param {Dimension} y
   * @param {(key: string) => string} columnOf
   * @param {(values: number[]) => number[]} transform
   * @returns {Promise<Plot | string>}
   */
  async function plot(zoom, y, columnOf, transform = (values) => values) {
    if (!isLone) {
      const column = columnOf(choice.value);
      const overlaid = await overlay(runsWith(runs(), column), zoom, y, (history) => transform(history[column]));
      return typeof overlaid === "string" ? overlaid : { ...overlaid, caption: choice.label };
    }
    const history = await runs()[0].history(zoom.x);
    if (history.t.length === 0) return whyNoHistory(runs());
    return { x: TIME, y, series: entries.map(({ key, ...entry }, pen) =>
      ({ ...entry, pen, x: history.t, y: transform(history[columnOf(key)]) })) };
  }
  return { control: !isLone && choice.element, plot };
}

/** @param {ChartSource} source */
export function totalsChart({ runs, ...common }) {
  const refit = () => chart.refit();
  const entries = namesAfter(runs(), "total_").map((name) => ({ key: name, label: name }));
  const { control, plot } = entryPlotter(runs, "total", entries, refit);
  const view = setting("totals", "What to show of the totals", { change: "Change", value: "Value" }, refit);
  /** @param {string} name */
  const columnOf = (name) => `total_${name}`;
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Totals", controls: [control, view.element],
    help: "The conserved variables’ integrals. Changes near 1e−15 of them are round-off.",
    load: (zoom) => (view.value === "value" ? plot(zoom, { label: "Total" }, columnOf)
      : plot(zoom, { label: "Change since the start" }, columnOf, changeSinceStart)) });
  return chart;
}

/** @param {ChartSource} source */
export function minimaChart({ runs, ...common }) {
  const refit = () => chart.refit();
  const entries = ["min", "max"].flatMap((end) => namesAfter(runs(), `${end}_`)
    .map((name) => ({ key: `${end}_${name}`, label: `${end} ${name}`, startsHidden: end === "max" })));
  const { control, plot } = entryPlotter(runs, "extreme", entries, refit);
  const log = toggle("extreme_log", "Log", refit);
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Minima", controls: [control, log.element],
    help: "The extremes at the nodes of the variables that must stay above zero.",
    load: (zoom) => plot(zoom, { label: "Value", log: log.on }, (column) => column) });
  return chart;
}

/**
 * A probe is named by its position if all runs have it there, and else by its number.
 * @param {Curves[]} runs
 * @returns {Entry[]}
 */
function probesOf(runs) {
  /** @type {string[][]} */
  const places = runs.map(({ job }) => job.spec.output.probes.map((/** @type {unknown} */ probe) =>
    typeset([probe].flat().map((value, axis) => `${"xy"[axis]} = ${value}`).join(", "))));
  const longest = places.reduce((a, b) => (b.length > a.length ? b : a));
  return longest.map((place, probe) => {
    const isNamed = longest.indexOf(place) === probe && places.every((own) => (own[probe] ?? place) === place);
    return { key: `probe${probe}`, label: isNamed ? place : `probe ${probe}` };
  });
}

/** @param {ChartSource} source Of runs with probes. */
export function probesChart({ runs, ...common }) {
  const refit = () => chart.refit();
  const { control, plot } = entryPlotter(runs, "probe", probesOf(runs()), refit);
  const variable = quantityChoice("probed", runs(), refit, ({ layout }) => layout.variables);
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Probes", controls: [control, variable.element],
    help: "The solution at fixed points, over time.",
    load: (zoom) => plot(zoom, { label: variable.label }, (probe) => `${probe}_${variable.value}`) });
  return chart;
}
