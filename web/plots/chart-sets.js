// Which charts there are for one run, and for several. It follows from what their results hold.
import { minimaChart, namesAfter, probesChart, totalsChart } from "./columns.js";
import { budgetChart, energyChart, isStabilized, shareChart, stepSizeChart, strengthChart } from "./history.js";
import { planeCharts } from "./plane.js";
import { solutionCharts, solutionsChart } from "./solution.js";

/** @import {Curves} from "./curves.js" */
/** @import {ChartSource} from "./history.js" */
/** @typedef {{element: HTMLElement | HTMLElement[], refresh: () => Promise<unknown>}} Panel */

/** @param {string} prefix */
const hasColumn = (prefix) => (/** @type {Curves} */ run) => namesAfter([run], prefix).length > 0;

/** @param {number} axes */
const hasAxes = (axes) => (/** @type {Curves} */ run) => run.layout.domain.length === axes;

/**
 * The charts for those runs to which they apply, if there are any.
 * @param {ChartSource} source
 * @param {(run: Curves) => boolean} applies
 * @param {(source: ChartSource) => Panel | Panel[]} make
 * @returns {Panel[]}
 */
function chartsWhere(source, applies, make) {
  const runs = source.runs().filter(applies);
  return runs.length ? [make({ ...source, runs: () => runs })].flat() : [];
}

/** @param {ChartSource} source */
const furtherCharts = (source) => [
  ...chartsWhere(source, isStabilized, strengthChart),
  ...chartsWhere(source, hasColumn("dt"), stepSizeChart),
  ...chartsWhere(source, hasColumn("total_"), totalsChart),
  ...chartsWhere(source, hasColumn("min_"), minimaChart),
];

/** @param {ChartSource} source @returns {Panel[]} */
export function chartsOfRun(source) {
  return [
    ...chartsWhere(source, hasAxes(1), solutionCharts),
    ...chartsWhere(source, hasAxes(2), planeCharts),
    ...chartsWhere(source, hasColumn("probe"), probesChart),
    energyChart(source),
    budgetChart(source),
    ...furtherCharts(source),
  ];
}

/**
 * @param {ChartSource} source
 * @param {boolean} solutionFirst
 * @returns {{leading: Panel[], others: Panel[]}}
 */
export function chartsOfComparison(source, solutionFirst) {
  const solutions = chartsWhere(source, hasAxes(1), solutionsChart);
  const lines = solutionFirst ? [...solutions, energyChart(source)] : [energyChart(source), ...solutions];
  return {
    leading: [...chartsWhere(source, hasAxes(2), planeCharts), ...lines],
    others: [...chartsWhere(source, hasColumn("probe"), probesChart), shareChart(source), ...furtherCharts(source)],
  };
}

/** @param {Panel[]} panels */
export const elementsOf = (panels) => panels.flatMap(({ element }) => element);

/** @param {Panel[]} panels */
export const refreshAll = (panels) => Promise.all(panels.map(({ refresh }) => refresh()));
