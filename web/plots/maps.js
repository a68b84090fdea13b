// Colour maps of runs in the plane. Two maps side by side share their zoom and their colour scale.
import { Chart } from "../chart/chart.js";
import { colorMapOf, valueRange } from "../chart/color-map.js";
import { viewOf } from "../chart/true-shape.js";
import { h } from "../lib/dom.js";
import { debounced } from "../lib/timing.js";
import { setting, toggle } from "../widgets/settings.js";
import { fetchGrid } from "./grids.js";
import { timeText, whyNoSolution } from "./profiles.js";
import { LIMITER, labelOf, quantitiesOf } from "./quantities.js";

/** @import {Grid, Plot, Point, Range, Size, Zoom} from "../chart/types.js" */
/** @import {Curves} from "./curves.js" */
/** @import {ChartSource} from "./history.js" */
/** @typedef {{quantity: () => string, time: () => Promise<number>}} Selection What the reader wants to see. */
/** @typedef {{t: number, snapshot?: number, grid: Grid} | string} Picture A string says why there is none. */

/** A denser screen gets no more values than these, which are 5 MB. */
const MOST_POINTS = 640_000;
/** Along the longer side of a saved image's map, which has about as many pixels. */
const POINTS_IN_IMAGE = 1650;
const HELP = "Drag to zoom, Shift-drag to move, and click to place the cut.";

/** @param {Size} room In CSS pixels. @returns {Size} */
function inDevicePixels({ width, height }) {
  const density = Math.min(devicePixelRatio, Math.sqrt(MOST_POINTS / (width * height)));
  return { width: width * density, height: height * density };
}

/** @param {Grid} grid @returns {Omit<Grid, "values">} */
function refined({ points: [columns, rows], window }) {
  const factor = POINTS_IN_IMAGE / Math.max(columns, rows);
  return { points: [Math.ceil(columns * factor), Math.ceil(rows * factor)], window };
}

/** Keeps its last grid, so that a new colour scale, or progress without a new snapshot, needs no request. */
function pictureFetcher() {
  /** @type {{key: string, grid: Promise<Grid>} | undefined} */
  let last;
  /**
   * @param {Curves} run
   * @param {string} quantity
   * @param {number} time
   * @param {Zoom} zoom
   * @param {Size} room
   * @returns {Promise<Picture>}
   */
  return async (run, quantity, time, zoom, room) => {
    const frame = await run.frameAt(time);
    if (!quantitiesOf(run).includes(quantity)) return `This run has no ${labelOf(quantity)}.`;
    if (!frame) return whyNoSolution([run]);
    const { window, width, height } = viewOf(run.layout.domain, zoom, room);
    const key = JSON.stringify([run.job.id, quantity, frame, window, width, height]);
    if (last?.key !== key) {
      last = { key, grid: fetchGrid(run, quantity, frame.snapshot, { points: [width, height], window }) };
      last.grid.catch(() => (last = undefined));
    }
    return { ...frame, grid: await last.grid };
  };
}

/**
 * Where the limiter does not act, the map is always darkest.
 * @param {string} quantity
 * @param {Grid[]} grids
 * @param {boolean} log
 * @returns {Range | undefined}
 */
function fittingRange(quantity, grids, log) {
  const range = valueRange(grids, log);
  return range && quantity === LIMITER && !log ? [0, range[1] || 1] : range;
}

/** @param {() => void} changed */
function colorScale(changed) {
  /** @type {{key: string, range: Range | undefined} | undefined} */
  let last;
  const [log, hold] = [toggle("map_log", "Log", changed), toggle("map_hold", "Hold scale", changed)];
  hold.element.title = "Keep the colours’ range while playing and zooming";
  return {
    controls: [log.element, hold.element],
    /** @param {string} quantity @param {Grid[]} grids */
    of(quantity, grids) {
      const key = `${quantity} ${log.on}`;
      if (!hold.on || last?.key !== key || !last.range) last = { key, range: fittingRange(quantity, grids, log.on) };
      return { label: labelOf(quantity), log: log.on, range: last.range };
    },
  };
}

/**
 * One map for one run, and two for more.
 * @param {ChartSource} source
 * @param {Selection} selection
 * @param {{above: HTMLElement[], clicked: (position: Point) => void, changed: () => void}} options
 *   `above` goes on a lone map's card. `changed` is called when a map turns to another run.
 */
export function mapCharts({ runs, subject, signal }, selection, { above, clicked, changed }) {
  const refresh = () => Promise.all(panels.map(({ chart }) => chart.refresh()));
  const scale = colorScale(refresh);
  const isPair = runs().length > 1;

  /**
   * @param {number} side
   * @param {Zoom} zoom
   * @param {boolean} [forImage] Fetches the same part of the plane again, with more points.
   * @returns {Promise<Plot | string>}
   */
  async function load(side, zoom, forImage) {
    const [quantity, time, shown] = [selection.quantity(), await selection.time(), panels[side].run()];
    const rooms = await Promise.all(panels.map(({ chart }) => chart.mapRoom()));
    const pictures = await Promise.all(panels.map(({ run, fetch }, i) =>
      fetch(run(), quantity, time, zoom, inDevicePixels(rooms[i]))));
    const picture = pictures[side];
    if (typeof picture === "string") return picture;
    const colors = scale.of(quantity, pictures.flatMap((one) => (typeof one === "string" ? [] : one.grid)));
    if (!colors.range) return colors.log ? "No value is above zero, as a log scale needs." : "No value is finite.";
    const { t, snapshot, grid } = picture;
    const caption = [shown.label, `${colors.label} at ${timeText(t)}`].filter(Boolean).join(" · ");
    const values = forImage ? await fetchGrid(shown, quantity, snapshot, refined(grid)) : grid;
    return colorMapOf(values, { ...colors, caption, domain: shown.layout.domain });
  }

  /** @param {Curves} first @param {number} side */
  function panel(first, side) {
    const options = Object.fromEntries(runs().map(({ job, label }) => [job.id, label]));
    const choice = setting(side ? "right" : "left", "Run", options, changed, String(first.job.id));
    const run = () => runs().find(({ job }) => String(job.id) === choice.value) ?? first;
    /** @type {Chart} */
    const chart = new Chart({ title: "Map", subject, signal, clicked,
      controls: isPair ? runs().length > 2 && choice.element : scale.controls,
      above: !isPair && above,
      below: h("p", { class: "help" }, HELP),
      load: (zoom) => load(side, zoom),
      loadForImage: (zoom) => load(side, zoom, true),
      zoomed: (zoom) => panels[1 - side]?.chart.showZoom(zoom),
      resized: () => refreshSoon(),
    });
    chart.shapeFor(first.layout.domain);
    return { run, chart, fetch: pictureFetcher() };
  }
  const refreshSoon = debounced(refresh, signal, 100);
  /** @type {ReturnType<typeof panel>[]} */
  const panels = [...new Set([runs()[0], runs()[runs().length - 1]])].map(panel);
  return { panels, refresh, scaleControls: scale.controls };
}
