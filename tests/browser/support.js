// Drives the page in the system's Chromium. A test fails if anything reaches the console.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { chromium } from "playwright-core";
import { startServer, until } from "../support/server.js";

const FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
  "--disable-component-update", "--disable-sync"];
const IDLE_MILLISECONDS = 500;

const complaints = [];

async function openTab() {
  const executablePath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
  assert.ok(executablePath, "chromium is not on the PATH; install the package chromium");
  const page = await (await chromium.launch({ executablePath, args: FLAGS })).newPage();
  page.on("console", (message) => complaints.push(`${message.text()} (${message.location().url})`));
  page.on("pageerror", (error) => complaints.push(error.stack));
  page.context().on("request", (request) => {
    if (!/^(blob:|data:|http:\/\/127\.0\.0\.1:)/.test(request.url())) complaints.push(`fetched ${request.url()}`);
  });
  return page;
}

// Tests share a tab, since opening one takes longer than most of them. It closes once no test follows: Node 18.18
// runs no `after` hook while a browser keeps the process alive.
let idle;

async function borrowTab() {
  clearTimeout(idle?.timer);
  const page = idle?.page ?? (await openTab());
  idle = undefined;
  await page.setViewportSize({ width: 1280, height: 900 });
  await page.emulateMedia({ colorScheme: "light" });
  complaints.length = 0;
  return page;
}

async function returnTab(page, server) {
  page.removeAllListeners("request").removeAllListeners("response");
  const close = () => {
    idle = undefined;
    page.context().browser().close();
  };
  try {
    await page.goto("about:blank");
    await page.context().clearCookies();
  } finally {
    await server.stop().finally(() => (idle = { page, timer: setTimeout(close, IDLE_MILLISECONDS) }));
  }
}

/**
 * Runs `scenario` with {page, server, visit}, on a new server or on the one given; its port makes a new origin, with
 * empty storage. `tolerated` matches the console messages that the scenario provokes on purpose.
 */
export async function withPage(scenario, { server: given, tolerated } = {}) {
  const server = given ?? (await startServer());
  const page = await borrowTab().catch((error) => server.stop().then(() => Promise.reject(error)));
  try {
    await scenario({ page, server, visit: (route) => page.goto(`${server.url}/#/${route}`) });
    assert.deepEqual(complaints.filter((text) => !tolerated?.test(text)), []);
  } finally {
    await returnTab(page, server);
  }
}

export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();
export const follow = (scope, name) => scope.getByRole("link", { name, exact: true }).click();
export const field = (scope, label) => scope.getByLabel(label, { exact: true });
export const see = (scope, text) => scope.getByText(text).first().waitFor();
export const seeHeading = (page, name) => page.getByRole("heading", { level: 1, name, exact: true }).waitFor();

/** Waits until `probe` gives `expected`, and else fails with what it gave last. */
export async function settle(probe, expected) {
  let found;
  const deadline = Date.now() + 30_000;
  await until(async () => isDeepStrictEqual((found = await probe()), expected) || Date.now() > deadline);
  assert.deepEqual(found, expected);
}

/** The first or a later chart of this title, once it shows data and is loading no more. */
export async function chart(page, title, index = 0) {
  const figure = page.locator(`figure[aria-label="${title}"]`).nth(index);
  await figure.and(page.locator('[aria-busy="false"]:not(.blank)')).waitFor();
  return figure;
}

export const chartTitles = (page) =>
  page.locator("figure:visible").evaluateAll((all) => all.map((one) => one.ariaLabel));
export const legendOf = (figure) => figure.locator(".legend button").allTextContents();
export const ticksOf = (figure, axis) => figure.locator(`.dygraph-axis-label-${axis}`).allTextContents();

/** How many pixels of the chart's canvas have each of these colours, given as "#rrggbb". */
export function pixelsOf(figure, colors) {
  return figure.locator("canvas:visible").first().evaluate((canvas, wanted) => {
    // Reading the chart's own canvas twice would draw a warning.
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    const counts = wanted.map(() => 0);
    const channels = wanted.map((color) => color.match(/\w\w/g).map((pair) => parseInt(pair, 16)));
    for (let at = 0; at < data.length; at += 4) {
      const match = channels.findIndex((rgb) => rgb.every((value, i) => Math.abs(data[at + i] - value) < 12));
      if (match >= 0 && data[at + 3] > 128) counts[match]++;
    }
    return counts;
  }, colors);
}

/** The pixels of each curve that the legend names. */
export async function curvePixels(figure) {
  const colors = await figure.locator(".legend path").evaluateAll((all) => all.map((p) => p.getAttribute("stroke")));
  return pixelsOf(figure, colors);
}

/** Saves a chart, and gives the file as {name, bytes, text}. */
export async function save(figure, format) {
  const [file] = await Promise.all([figure.page().waitForEvent("download"), press(figure, `Save as ${format}`)]);
  const bytes = readFileSync(await file.path());
  return { name: file.suggestedFilename(), bytes, text: bytes.toString() };
}

/** The numbers that a chart shows, as one list for each column of its CSV. */
export async function columnsOf(figure) {
  const [, ...rows] = (await save(figure, "CSV")).text.trim().split("\r\n").map((line) => line.split(","));
  return rows[0].map((_, column) => rows.filter((row) => row[column] !== "").map((row) => Number(row[column])));
}

/** The position in a chart's frame at shares of its width and of its height, counted from the bottom left. */
export async function positionIn(figure, [x, y]) {
  const { width, height } = await figure.locator(".surface").boundingBox();
  return { x: x * width, y: (1 - y) * height };
}

export async function dragBetween(figure, from, to) {
  const surface = figure.locator(".surface");
  const [sourcePosition, targetPosition] = [await positionIn(figure, from), await positionIn(figure, to)];
  await surface.dragTo(surface, { sourcePosition, targetPosition });
}

/** Drags across a chart, between two shares of its width. */
export const dragAcross = (figure, from, to) => dragBetween(figure, [from, 0.5], [to, 0.5]);

/** A run's figures, by their names. */
export async function figuresOf(page) {
  await page.locator(".figures").waitFor();
  const entries = (all) => all.map(({ children: [name, value] }) => [name.textContent, value.textContent]);
  return Object.fromEntries(await page.locator(".figures div").evaluateAll(entries));
}

/** A number as the page prints it. */
export const parsed = (text) => Number(text.replaceAll("−", "-").replaceAll(",", ""));
