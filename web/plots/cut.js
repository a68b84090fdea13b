// The solution on a line through the plane, along x or along y.
import { Chart } from "../chart/chart.js";
import { lengthOf, resized } from "../chart/true-shape.js";
import { h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { currentRoute, storeInAddress } from "../lib/route.js";
import { setting } from "../widgets/settings.js";
import { fetchCut } from "./grids.js";
import { computedAndExact, overlaid, timeText, whyNoSolution } from "./profiles.js";
import { labelOf, quantitiesOf } from "./quantities.js";

/** @import {Plot, Point, Range, Zoom} from "../chart/types.js" */
/** @import {Curves} from "./curves.js" */
/** @import {ChartSource} from "./history.js" */
/** @import {Selection} from "./maps.js" */

const AXES = /** @type {const} */ (["x", "y"]);

/**
 * The point through which the cut runs, which is kept in the address.
 * @param {Range[]} domain It starts in the middle of this.
 */
function pointInAddress(domain) {
  const [x, y] = AXES.map((name, axis) => {
    const given = parseFloat(currentRoute().query.get(name) ?? "");
    return Number.isFinite(given) ? given : (domain[axis][0] + domain[axis][1]) / 2;
  });
  return { x, y };
}

/**
 * @param {Curves} run
 * @param {string} quantity
 * @param {number} time
 * @param {{axis: number, at: number, range?: Range}} line
 */
async function profilesOf(run, quantity, time, { axis, at, range }) {
  const [frame, whole] = [await run.frameAt(time), run.layout.domain[axis]];
  if (!frame) return [];
  const line = { axis, at, range: range ? resized(range, lengthOf(range), whole) : whole };
  return [{ run, ...(await fetchCut(run, quantity, frame.snapshot, line)) }];
}

/**
 * @param {ChartSource} source
 * @param {Selection} selection
 * @param {(line: Partial<Point>) => void} mark Shows where the cut lies.
 */
export function cutChart({ runs, ...common }, selection, mark) {
  let point = pointInAddress(runs()[0].layout.domain);
  const direction = setting("cut", "Direction of the cut", { x: "Along x", y: "Along y" }, () => {
    showPosition();
    chart.showZoom({});
  });
  const axis = () => (direction.value === "x" ? 0 : 1);
  const across = () => AXES[1 - axis()];
  const positionName = h("span");
  const position = h("input", { type: "number", step: "any", onchange() {
    if (Number.isFinite(position.valueAsNumber)) moveTo({ ...point, [across()]: position.valueAsNumber });
    else showPosition();
  } });

  function showPosition() {
    positionName.textContent = `at ${across()} =`;
    position.value = String(point[across()]);
    mark({ [across()]: point[across()] });
  }

  /** @param {Point} next */
  function moveTo(next) {
    point = next;
    storeInAddress(point);
    showPosition();
    chart.refit();
  }

  /** @param {Zoom} zoom @returns {Promise<Plot | string>} */
  async function load(zoom) {
    const [quantity, line] = [selection.quantity(), { axis: axis(), at: point[across()], range: zoom.x }];
    const place = `${across()} = ${number(line.at, 15)}`;
    const crossed = runs().filter((run) => {
      const [from, to] = run.layout.domain[1 - line.axis];
      return line.at >= from && line.at <= to && quantitiesOf(run).includes(quantity);
    });
    if (crossed.length === 0) return `The line ${place} lies outside the domain.`;
    const time = await selection.time();
    const profiles = (await Promise.all(crossed.map((run) => profilesOf(run, quantity, time, line)))).flat();
    if (profiles.length === 0) return whyNoSolution(crossed);
    const { series, caption } = runs().length > 1 ? overlaid(profiles)
      : { series: computedAndExact(profiles[0].columns), caption: timeText(profiles[0].t) };
    const ends = crossed.flatMap(({ layout }) => layout.domain[line.axis]);
    return { x: { label: AXES[line.axis], range: [Math.min(...ends), Math.max(...ends)] },
      y: { label: labelOf(quantity) }, series, caption: [place, caption].filter(Boolean).join(", ") };
  }

  /** @type {Chart} */
  const chart = new Chart({ ...common, title: "Cut", load,
    controls: [direction.element, h("label", {}, positionName, position)],
    help: "The solution on the map’s dashed line." });
  chart.element.classList.add("cut");
  showPosition();
  return { chart, moveTo };
}
