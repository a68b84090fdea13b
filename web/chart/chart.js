// A chart on a card: it loads its plot, again whenever it is zoomed, and saves it as an image or as CSV.
import { ApiError, UNREACHABLE } from "../lib/api.js";
import { button, h, update } from "../lib/dom.js";
import { download } from "../lib/download.js";
import { onChange } from "../lib/events.js";
import { isDark, theme } from "../lib/theme.js";
import { debounced, latestOnly } from "../lib/timing.js";
import { runAndReport } from "../widgets/feedback.js";
import { roomForMap } from "./drawing.js";
import { fractionOf, frameOf, roundValueOf } from "./frame.js";
import { KEY_ZOOMS, watchGestures } from "./gestures.js";
import { pngOf, svgOf } from "./image.js";
import { legendOf, showReadout } from "./legend.js";
import { createMapRenderer, place } from "./map-renderer.js";
import { DARK, LIGHT } from "./palette.js";
import { createRenderer } from "./renderer.js";
import { csvOf, tableOf } from "./table.js";
import { aspectOf, isStretched } from "./true-shape.js";
import { zoomedChart, zoomedMap } from "./zoom.js";

/** @import {Child} from "../lib/dom.js" */
/** @import {Frame} from "./frame.js" */
/** @import {Plot, Point, Range, Zoom} from "./types.js" */

/**
 * @typedef {object} ChartOptions
 * @property {string} title
 * @property {() => string} subject Whose data it shows, for saved files.
 * @property {(zoom: Zoom) => Promise<Plot | string>} load Gives the plot, or the reason why there is none.
 * @property {AbortSignal} signal
 * @property {string} [help]
 * @property {Child} [controls]
 * @property {Child} [above]
 * @property {Child} [below]
 * @property {(zoom: Zoom) => Promise<Plot | string>} [loadForImage] Gives a finer plot than the screen needs.
 * @property {(zoom: Zoom) => void} [zoomed] Hears of the reader's zooms.
 * @property {(position: Point) => void} [clicked]
 * @property {() => void} [resized]
 */

const HOW_TO_ZOOM = "Drag or press + and − to zoom, arrows to move, and double-click or press 0 to see it all.";
/** A wheel or a drag zooms many times a second, so finer data is fetched only once it pauses. */
const ZOOM_PAUSE_MILLISECONDS = 80;

const palette = () => (isDark() ? DARK : LIGHT);

/** @param {Plot} plot */
function captionOf({ caption, domain }) {
  return [caption, domain && isStretched(domain) && "not to scale"].filter(Boolean).join(" · ");
}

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
  /** @type {Point | undefined} */
  #pointer;
  /** @type {Partial<Point>} */
  #marked = {};
  #failed = false;
  #options;
  #renderCurves;
  #renderMap;
  #refreshSoon;
  #laidOut;

  #caption = h("span", { class: "caption" });
  #graph = h("div", { class: "graph", "aria-hidden": "true" });
  #map = h("div", { class: "map", "aria-hidden": "true" });
  #mark = h("div", { class: "mark", hidden: true });
  #readout = h("div", { class: "readout", hidden: true });
  #surface = h("div", { class: "surface", tabindex: 0, role: "application" }, this.#mark, this.#readout);
  #xTitle = h("div", { class: "x-title" });
  #yTitle = h("div", { class: "y-title" });
  #placeholder = h("p", { class: "placeholder" });
  #legend = h("div", { class: "legend", role: "group", "aria-label": "Legend" });
  #showAll = button("Show all", () => {
    this.#surface.focus();
    this.#zoomTo({});
  }, { class: "small show-all", hidden: true });
  #stage = h("div", { class: "stage" }, this.#graph, this.#map, this.#surface, this.#showAll);

  /** @param {ChartOptions} options */
  constructor(options) {
    const { title, help, controls, above, below, load, signal } = (this.#options = options);
    this.element = h("figure", { class: "card chart", "aria-label": title, "aria-busy": "true" },
      h("header", {}, h("h2", {}, title, this.#caption), controls && h("div", { class: "controls" }, controls)),
      above,
      help && h("p", { class: "help" }, help),
      h("div", { class: "plot" }, this.#yTitle, this.#stage, this.#xTitle, this.#tools(), this.#placeholder),
      this.#legend,
      below);
    this.#surface.ariaLabel = `${title}. ${HOW_TO_ZOOM}`;
    this.#renderCurves = createRenderer(this.#graph, signal);
    this.#renderMap = createMapRenderer(this.#map);

    /** Loads the plot again, and keeps the zoom. */
    this.refresh = latestOnly(() => load(this.#zoom).catch((error) => error), (reply) => this.#receive(reply));
    this.#refreshSoon = debounced(this.refresh, signal, ZOOM_PAUSE_MILLISECONDS);
    onChange((change) => !change && this.#failed && this.refresh(), signal);

    watchGestures(this.#surface, {
      zoom: (fractions, centre) => this.#zoomBy(fractions, centre),
      reset: () => this.#zoomTo({}),
      point: (at) => this.#point(at),
      click: ({ x, y }) => this.#frame &&
        options.clicked?.({ x: roundValueOf(this.#frame.x, x), y: roundValueOf(this.#frame.y, y) }),
      isMap: () => Boolean(this.#visible?.domain),
    });
    this.#laidOut = new Promise((done) => {
      const sizes = new ResizeObserver(() => {
        if (this.#stage.isConnected) done(undefined);
        this.#draw();
        options.resized?.();
      });
      sizes.observe(this.#stage);
      signal.addEventListener("abort", () => sizes.disconnect());
    });
    theme.addEventListener("change", () => this.#draw(), { signal });
  }

  /** Drops the vertical zoom, for when the vertical axis shows another quantity. */
  refit() {
    this.showZoom({ x: this.#zoom.x });
  }

  /**
   * Draws the data that is already loaded at once, and finer data when it arrives.
   * @param {Zoom} zoom
   */
  showZoom(zoom) {
    this.#zoom = zoom;
    this.element.ariaBusy = "true";
    this.#draw();
    if (this.#visible?.domain) this.#refreshSoon();
    else this.refresh();
  }

  /**
   * Lays the card out for a map of this domain, or for an ordinary plot.
   * @param {Range[]} [domain]
   */
  shapeFor(domain) {
    this.element.classList.toggle("of-plane", Boolean(domain));
    if (domain) this.element.style.setProperty("--aspect", String(aspectOf(domain)));
  }

  /** The pixels that a colour map may fill, once the chart is on the page. */
  async mapRoom() {
    await this.#laidOut;
    return roomForMap(this.#stage.getBoundingClientRect());
  }

  /**
   * Draws a line across the frame, at an x or at a y.
   * @param {Partial<Point>} position
   */
  mark(position) {
    this.#marked = position;
    const name = position.x === undefined ? "y" : "x";
    const fraction = this.#frame ? fractionOf(this.#frame[name], position[name] ?? NaN) : NaN;
    this.#mark.hidden = !(fraction >= 0 && fraction <= 1);
    this.#mark.className = `mark at-${name}`;
    this.#mark.style.setProperty("--at", `${100 * fraction}%`);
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
    const plot = this.#visible;
    if (plot) {
      this.element.classList.toggle("of-colors", Boolean(plot.raster));
      this.shapeFor(plot.domain);
    }
    const size = this.#stage.getBoundingClientRect();
    const frame = (this.#frame = plot && frameOf(plot, this.#zoom, plot.raster ? roomForMap(size) : size));
    this.element.classList.toggle("blank", !frame);
    this.#showAll.hidden = !this.#zoom.x && !this.#zoom.y;
    this.#caption.textContent = plot ? captionOf(plot) : "";
    const whyEmpty = plot?.y.log ? "No value is above zero, as a log scale needs." : "No values yet.";
    this.#placeholder.textContent = typeof this.#plot === "string" ? this.#plot : whyEmpty;
    this.#showLegend();
    if (!plot || !frame || size.width === 0) return;
    this.#xTitle.textContent = frame.x.title;
    this.#yTitle.textContent = frame.y.title;
    this.#yTitle.classList.toggle("turned", frame.y.title.length > 1);
    const box = plot.raster ? this.#renderMap(plot.raster, frame, size) : this.#renderCurves(plot, frame, palette());
    place(this.#surface, box);
    this.#xTitle.style.paddingLeft = `${box.x}px`;
    this.mark(this.#marked);
    this.#point(this.#pointer);
  }

  #showLegend() {
    const plot = this.#plot;
    if (typeof plot === "string") return this.#legend.replaceChildren();
    update(this.#legend, legendOf(plot, palette(), this.#visible?.series ?? [], (label) => {
      if (!this.#toggledLabels.delete(label)) this.#toggledLabels.add(label);
      this.#draw();
    }));
  }

  /** @param {Point} [at] */
  #point(at) {
    this.#pointer = at;
    const plot = this.#visible;
    if (at && plot && this.#frame) showReadout(this.#readout, plot, this.#frame, palette(), at);
    else this.#readout.hidden = true;
  }

  /** @param {Zoom} fractions The new ranges, as fractions of the present frame. */
  #zoomBy(fractions, centre = { x: 0.5, y: 0.5 }) {
    const [plot, frame] = [this.#visible, this.#frame];
    if (!plot || !frame) return;
    if (plot.domain) return this.#zoomTo(zoomedMap(this.#zoom, fractions, frame, plot.domain, centre));
    const whole = frameOf(plot, {}, frame);
    if (whole) this.#zoomTo(zoomedChart(this.#zoom, fractions, frame, whole));
  }

  /** @param {Zoom} zoom */
  #zoomTo(zoom) {
    this.showZoom(zoom);
    this.#options.zoomed?.(zoom);
  }

  /** @param {"png" | "svg" | "csv"} format */
  async #save(format) {
    const finer = format !== "csv" && (await this.#options.loadForImage?.(this.#zoom));
    const plot = typeof finer === "object" ? finer : this.#visible;
    if (!plot) return;
    const title = [this.#options.subject(), this.#options.title, captionOf(plot)].filter(Boolean).join(" · ");
    if (format === "csv") return download(title, format, csvOf(tableOf(plot, this.#zoom)));
    const svgFile = svgOf(title, plot, this.#zoom);
    download(title, format, format === "svg" ? svgFile : await pngOf(svgFile));
  }
}
