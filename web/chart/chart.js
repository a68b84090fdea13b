// A chart on a card: it loads its plot, again whenever it is zoomed, and saves it as an image or as CSV.
import { ApiError, UNREACHABLE } from "../lib/api.js";
import { button, h, update } from "../lib/dom.js";
import { download } from "../lib/download.js";
import { onChange } from "../lib/events.js";
import { isDark, theme } from "../lib/theme.js";
import { latestOnly } from "../lib/timing.js";
import { runAndReport } from "../widgets/feedback.js";
import { fractionOf, frameOf, valueOf } from "./frame.js";
import { KEY_ZOOMS, watchGestures } from "./gestures.js";
import { pngOf, svgOf } from "./image.js";
import { legendOf, showReadout } from "./legend.js";
import { DARK, LIGHT } from "./palette.js";
import { createRenderer } from "./renderer.js";
import { csvOf, tableOf } from "./table.js";

/** @import {Child} from "../lib/dom.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Plot, Range, Zoom} from "./types.js" */

/**
 * @typedef {object} ChartOptions
 * @property {string} title
 * @property {() => string} subject Whose data it shows, for saved files.
 * @property {(zoom: Zoom) => Promise<Plot | string>} load Gives the plot, or the reason why there is none.
 * @property {AbortSignal} signal
 * @property {string} [help]
 * @property {Child} [controls]
 * @property {Child} [below]
 */

const HOW_TO_ZOOM = "Drag or press + and − to zoom, arrows to move, and double-click or press 0 to see it all.";
const palette = () => (isDark() ? DARK : LIGHT);

export class Chart {
  /** @type {Plot | string} */
  #plot = "Loading…";
  /** @type {Zoom} */
  #zoom = {};
  /** @type {Frame | undefined} */
  #frame;
  /**
   * The labels of the series that the reader has shown or hidden.
   * @type {Set<string>}
   */
  #toggledLabels = new Set();
  #failed = false;
  #options;
  #render;

  #caption = h("span", { class: "caption" });
  #graph = h("div", { class: "graph", "aria-hidden": "true" });
  #readout = h("div", { class: "readout", hidden: true });
  #surface = h("div", { class: "surface", tabindex: 0, role: "application" }, this.#readout);
  #xTitle = h("div", { class: "x-title" });
  #yTitle = h("div", { class: "y-title" });
  #placeholder = h("p", { class: "placeholder" });
  #legend = h("div", { class: "legend", role: "group", "aria-label": "Legend" });
  #showAll = button("Show all", () => {
    this.#surface.focus();
    this.#zoomTo({});
  }, { class: "small show-all", hidden: true });

  /** @param {ChartOptions} options */
  constructor(options) {
    const { title, help, controls, below, load, signal } = (this.#options = options);
    const plotArea = h("div", { class: "stage" }, this.#graph, this.#surface, this.#showAll);
    this.element = h("figure", { class: "card chart", "aria-label": title, "aria-busy": "true" },
      h("header", {}, h("h2", {}, title, this.#caption), controls && h("div", { class: "controls" }, controls)),
      help && h("p", { class: "help" }, help),
      h("div", { class: "plot" }, this.#yTitle, plotArea, this.#xTitle, this.#tools(), this.#placeholder),
      this.#legend,
      below);
    this.#surface.ariaLabel = `${title}. ${HOW_TO_ZOOM}`;
    this.#render = createRenderer(this.#graph, signal);

    /** Loads the plot again, and keeps the zoom. */
    this.refresh = latestOnly(() => load(this.#zoom).catch((error) => error), (reply) => this.#receive(reply));
    onChange((change) => !change && this.#failed && this.refresh(), signal);

    watchGestures(this.#surface, {
      zoom: (fractions) => this.#zoomBy(fractions),
      reset: () => this.#zoomTo({}),
      point: (at) => this.#point(at),
    });
    const sizes = new ResizeObserver(() => this.#draw());
    sizes.observe(plotArea);
    signal.addEventListener("abort", () => sizes.disconnect());
    theme.addEventListener("change", () => this.#draw(), { signal });
  }

  /** Drops the vertical zoom, for when the vertical axis shows another quantity. */
  refit() {
    this.#zoomTo({ x: this.#zoom.x });
  }

  /** @param {Plot | string | Error} reply */
  #receive(reply) {
    this.#failed = reply instanceof Error;
    // While the server is unreachable, the old plot stays.
    const keepsPlot = reply instanceof ApiError && reply.status === UNREACHABLE && typeof this.#plot !== "string";
    if (!keepsPlot) this.#plot = reply instanceof Error ? reply.message : reply;
    this.element.ariaBusy = "false";
    this.#draw();
  }

  #tools() {
    /** @param {string} key @param {string} label */
    const zoomButton = (key, label) => button(key === "-" ? "−" : key, () => this.#zoomBy(KEY_ZOOMS[key]),
      { "aria-label": label, title: HOW_TO_ZOOM });
    /** @param {"png" | "svg" | "csv"} format */
    const saveButton = (format) => button(format.toUpperCase(), () => runAndReport(() => this.#save(format)),
      { "aria-label": `Save as ${format.toUpperCase()}`, title: "Save what the chart shows" });
    return h("div", { class: "tools" },
      zoomButton("-", "Zoom out"), zoomButton("+", "Zoom in"),
      saveButton("png"), saveButton("svg"), saveButton("csv"));
  }

  /** The plot without its hidden series, unless that leaves none. */
  get #visible() {
    if (typeof this.#plot === "string") return undefined;
    const series = this.#plot.series
      .filter(({ label, startsHidden = false }) => this.#toggledLabels.has(label) === startsHidden);
    return series.length ? { ...this.#plot, series } : this.#plot;
  }

  #draw() {
    if (this.#options.signal.aborted) return;
    const [plot, size] = [this.#visible, this.#graph.getBoundingClientRect()];
    const frame = (this.#frame = plot && frameOf(plot, this.#zoom, size));
    this.element.classList.toggle("blank", !frame);
    this.#showAll.hidden = !this.#zoom.x && !this.#zoom.y;
    this.#caption.textContent = plot?.caption ?? "";
    const whyEmpty = plot?.y.log ? "No value is above zero, as a log scale needs." : "No values yet.";
    this.#placeholder.textContent = typeof this.#plot === "string" ? this.#plot : whyEmpty;
    this.#showLegend();
    if (!plot || !frame || size.width === 0) return;
    this.#xTitle.textContent = frame.x.title;
    this.#yTitle.textContent = frame.y.title;
    this.#yTitle.classList.toggle("turned", frame.y.title.length > 1);
    const { x, y, w, h: height } = this.#render(plot, frame, palette());
    Object.assign(this.#surface.style, { left: `${x}px`, top: `${y}px`, width: `${w}px`, height: `${height}px` });
    this.#xTitle.style.paddingLeft = `${x}px`;
  }

  #showLegend() {
    const plot = this.#plot;
    if (typeof plot === "string") return this.#legend.replaceChildren();
    update(this.#legend, legendOf(plot, palette(), this.#visible?.series ?? [], (label) => {
      if (!this.#toggledLabels.delete(label)) this.#toggledLabels.add(label);
      this.#draw();
    }));
  }

  /** @param {{x: number, y: number}} [at] */
  #point(at) {
    const plot = this.#visible;
    if (at && plot && this.#frame) showReadout(this.#readout, plot, this.#frame, palette(), at);
    else this.#readout.hidden = true;
  }

  /** @param {Zoom} fractions The new ranges, as fractions of the present frame. x is kept within the whole plot. */
  #zoomBy(fractions) {
    const [plot, frame] = [this.#visible, this.#frame];
    const whole = plot && frameOf(plot, {}, this.#graph.getBoundingClientRect());
    if (!frame || !whole) return;
    const zoom = { ...this.#zoom };
    if (fractions.y) zoom.y = [valueOf(frame.y, fractions.y[0]), valueOf(frame.y, fractions.y[1])];
    if (fractions.x) {
      const [from, to] = fractions.x.map((fraction) => fractionOf(whole.x, valueOf(frame.x, fraction)));
      const shift = Math.max(-from, 0) - Math.max(to - 1, 0);
      const range = /** @type {Range} */ ([from, to].map((fraction) => valueOf(whole.x, fraction + shift)));
      if (to - from > 1e-12) zoom.x = to - from < 0.999 ? range : undefined;
    }
    this.#zoomTo(zoom);
  }

  /**
   * Draws the data that is already loaded at once, and finer data when it arrives.
   * @param {Zoom} zoom
   */
  #zoomTo(zoom) {
    this.#zoom = zoom;
    this.element.ariaBusy = "true";
    this.#draw();
    this.refresh();
  }

  /** @param {"png" | "svg" | "csv"} format */
  async #save(format) {
    const plot = this.#visible;
    if (!plot) return;
    const title = [this.#options.subject(), this.#options.title, plot.caption].filter(Boolean).join(" · ");
    if (format === "csv") return download(title, format, csvOf(tableOf(plot, this.#zoom)));
    const svgFile = svgOf(title, plot, this.#zoom);
    download(title, format, format === "svg" ? svgFile : await pngOf(svgFile));
  }
}
