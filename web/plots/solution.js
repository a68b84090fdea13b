// The solution in one dimension, drawn from the polynomials: of one run at any snapshot, or of several at their ends.
import { Chart } from "../chart/chart.js";
import { extentOf } from "../chart/frame.js";
import { heatMapChart } from "./heat-map.js";
import { timePlayer } from "./player.js";
import { computedAndExact, exactSeries, overlaid, timeText, whyNoSolution } from "./profiles.js";
import { LIMITER, labelOf, quantitiesOf, quantityChoice, surfaceOf } from "./quantities.js";

/** @import {Plot, Series, Zoom} from "../chart/types.js" */
/** @import {Columns, Curves} from "./curves.js" */
/** @import {ChartSource} from "./history.js" */

/** With more snapshots than this, their extremes are not worth fetching. */
const MOST_SNAPSHOTS_TO_SURVEY = 400;

/**
 * A run of version 1.0 has no blending stored, and gives NaN.
 * @param {Columns} columns
 * @returns {Series[]}
 */
function limiterSeries({ x, blending }) {
  return blending?.some(Number.isFinite) ? [{ label: "Limiter acting", pen: "shading", x, y: blending }] : [];
}

/** @param {Columns} columns @returns {Series[]} */
function waterSeries(columns) {
  const { x, value, bottom } = columns;
  return [{ label: "Surface", pen: "water", x, y: value }, { label: "Bottom", pen: "ground", x, y: bottom },
    ...exactSeries(columns)];
}

/**
 * A range that holds a quantity at all times, so that the axis stands still during playback.
 * @param {Curves} run
 * @param {string} quantity
 */
async function rangeOverAllTimes(run, quantity) {
  if (run.job.status === "diverged") return undefined;
  const { min, max } = await run.history();
  if (min && quantity !== LIMITER) return extentOf([...min, ...max]);
  return (await run.snapshotTimes()).length <= MOST_SNAPSHOTS_TO_SURVEY ? run.snapshotExtent(quantity) : undefined;
}

/**
 * @param {Curves} run
 * @param {number} time
 * @param {Zoom} zoom
 * @param {{quantity: string, label: string, seriesOf: (columns: Columns) => Series[]}} subject
 * @returns {Promise<Plot | string>}
 */
async function plotAt(run, time, zoom, { quantity, label, seriesOf }) {
  const frame = await run.frameAt(time);
  if (!frame) return whyNoSolution([run]);
  const { t, columns, edges } = await run.solution(quantity, zoom.x, frame.snapshot);
  const series = seriesOf(columns);
  const fixedRange = frame.snapshot !== undefined && !zoom.x && (await rangeOverAllTimes(run, quantity));
  return { x: { label: "x" }, y: { label, reaches: fixedRange || undefined }, caption: timeText(t), edges, series };
}

/**
 * One run's solution with its player, and the charts that follow it: the water, and space and time.
 * @param {ChartSource} source
 */
export function solutionCharts(source) {
  const { runs, ...common } = source;
  const [run] = runs();
  const player = timePlayer(() => Promise.all([solution.refresh(), water?.refresh()]), common.signal);
  const choice = quantityChoice("variable", [run], () => {
    solution.refit();
    heatMap?.refresh();
  });
  /** @param {Columns} columns */
  const seriesOf = (columns) =>
    [...computedAndExact(columns), ...(choice.value === LIMITER ? [] : limiterSeries(columns))];

  /** @type {Chart} */
  const solution = new Chart({ ...common, title: "Solution", controls: choice.element, below: player.element,
    help: "Each element’s polynomial, with the exact solution where it is known.",
    load: async (zoom) =>
      plotAt(run, await player.follow(run), zoom, { quantity: choice.value, label: choice.label, seriesOf }) });
  /** @type {Chart | undefined} */
  const water = !run.layout.hasBottom ? undefined : new Chart({ ...common, title: "Water",
    help: "The surface over the bottom, at the same time as the solution.",
    load: async (zoom) => plotAt(run, await player.follow(run), zoom,
      { quantity: surfaceOf(run), label: "Height", seriesOf: waterSeries }) });
  const heatMap = run.job.spec.output?.snapshots ? heatMapChart(source, () => choice.value) : undefined;
  return [solution, water, heatMap].filter((chart) => chart !== undefined);
}

/** @param {Curves[]} runs @param {string} quantity @param {Zoom} zoom @returns {Promise<Plot | string>} */
async function finalSolutions(runs, quantity, zoom) {
  const ended = runs.filter((run) => run.job.has_state);
  if (ended.length === 0) return whyNoSolution(runs);
  const profiles = await Promise.all(ended.map(async (run) => ({ run, ...(await run.solution(quantity, zoom.x)) })));
  return { x: { label: "x" }, y: { label: labelOf(quantity) }, ...overlaid(profiles) };
}

/** @param {ChartSource} source */
export function solutionsChart({ runs, ...common }) {
  const choice = quantityChoice("variable", runs(), () => chart.refit());
  /** @param {Zoom} zoom */
  const load = (zoom) =>
    finalSolutions(runs().filter((run) => quantitiesOf(run).includes(choice.value)), choice.value, zoom);
  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Solution", controls: choice.element, load,
    help: "Each run’s polynomials at its last step." });
  return chart;
}
