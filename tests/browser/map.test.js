// Runs in the plane: the colour map's values, orientation and shape, and what goes with it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertClose, patched } from "../support/specs.js";
import { planeWave } from "../support/systems.js";
import {
  chart, columnsOf, dragBetween, field, legendOf, parsed, positionIn, press, save, see, settle, withPage,
} from "./support.js";

const [DARKEST, LIGHTEST] = [[68, 1, 84], [253, 231, 37]];

/** x + 4y stands still on a domain of 2 by 1. It runs from 0 to 6, and is different in each corner. */
function ramp(patch = {}) {
  const spec = {
    equation: { type: "advection", speed: [0, 0] },
    domain: [[0, 2], [0, 1]],
    initial: "x + 4*y",
    space: { elements: [3, 2], degree: 2 },
    time: { end: 1, steps: 2 },
  };
  return patched(spec, patch);
}

/** The red, green and blue of a map at shares of its width and height, counted from the bottom left. */
function colorsAt(map, points) {
  return map.locator(".map canvas").evaluate((canvas, shares) => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d", { willReadFrequently: true });
    copy.drawImage(canvas, 0, 0);
    return shares.map(([x, y]) => [...copy.getImageData(Math.round(x * (canvas.width - 1)),
      Math.round((1 - y) * (canvas.height - 1)), 1, 1).data.slice(0, 3)]);
  }, points);
}

/** CIE L* of an sRGB colour. */
function lightness(color) {
  const [r, g, b] = color.map((c) => (c <= 10 ? c / 255 / 12.92 : ((c / 255 + 0.055) / 1.055) ** 2.4));
  return 116 * Math.cbrt(0.2126 * r + 0.7152 * g + 0.0722 * b) - 16;
}

/** Where a colour lies on the scale, from 0 to 1, if the lightness rises evenly along it. */
const shareOfScale = (color) => (lightness(color) - lightness(DARKEST)) / (lightness(LIGHTEST) - lightness(DARKEST));

async function assertShares(map, points, expected) {
  (await colorsAt(map, points)).forEach((color, i) =>
    assertClose(shareOfScale(color), expected(...points[i]), 0.02, `the colour at ${points[i]}`));
}

/** What the map says under the pointer: the value, x and y. */
async function readAt(map, point) {
  await map.locator(".surface").hover({ position: await positionIn(map, point) });
  const texts = await map.locator(".readout :is(strong, p)").allTextContents();
  return texts.join(", ").split(", ").map((part) => parsed(part.split(" = ")[1]));
}

/** The labels of an axis or of the colour bar, each with its middle as shares of the frame. */
async function ticksOn(map, part) {
  const frame = await map.locator(".surface").boundingBox();
  const labels = await map.locator(`.${part} text:not(.title)`).evaluateAll((all) =>
    all.map((label) => ({ text: label.textContent, ...label.getBoundingClientRect().toJSON() })));
  return labels.map(({ text, x, y, width, height }) => ({ value: parsed(text),
    x: (x + width / 2 - frame.x) / frame.width, y: 1 - (y + height / 2 - frame.y) / frame.height }));
}

/** Collects the parameters of the grids that the page asks for. */
function watchGrids(page) {
  const grids = [];
  page.on("request", (request) => {
    const query = new URL(request.url()).searchParams;
    const numbers = (name) => query.get(name).split(/[x,]/).map(Number);
    if (query.get("format") === "npy") grids.push({ points: numbers("grid"), window: numbers("window") });
  });
  return grids;
}

test("a map has the right values, orientation and shape", () => withPage(async ({ page, visit, server }) => {
  await server.finish(ramp());
  const grids = watchGrids(page);
  await visit("runs/1");
  const map = await chart(page, "Map");
  const { width, height } = await map.locator(".surface").boundingBox();
  assertClose(width, 2 * height, 1, "the map's width");
  assert.deepEqual(grids, [{ points: [width, height], window: [0, 2, 0, 1] }]);

  const points = [0, 0.25, 0.5, 0.75, 1].flatMap((x) => [0, 0.3, 0.7, 1].map((y) => [x, y]));
  await assertShares(map, points, (x, y) => (2 * x + 4 * y) / 6);
  const [value, x, y] = await readAt(map, [0.2, 0.9]);
  assertClose(x, 0.4, 0.01, "x under the pointer");
  assertClose(y, 0.9, 0.01, "y under the pointer");
  assertClose(value, x + 4 * y, 2e-3, "the value under the pointer");

  for (const [part, along, length] of [["x-axis", "x", 2], ["y-axis", "y", 1], ["color-bar", "y", 6]]) {
    const ticks = await ticksOn(map, part);
    assert.ok(ticks.length >= 2, `the ${part} has ${ticks.length} ticks`);
    for (const tick of ticks) assertClose(tick[along], tick.value / length, 0.02, `${tick.value} on the ${part}`);
  }

  const [xs, ys, values] = await columnsOf(map);
  assert.equal(values.length, width * height);
  assert.ok(values.every((found, i) => Math.abs(found - xs[i] - 4 * ys[i]) < 1e-12));
}));

test("a saved map and its colour bar are the right way up", () => withPage(async ({ page, visit, server }) => {
  await server.finish(ramp());
  await visit("runs/1");
  const { bytes } = await save(await chart(page, "Map"), "PNG");
  // The first and the last coloured pixel of a column through the map, and of the last column of the bar.
  const [width, ...columns] = await page.evaluate(async (base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d", { willReadFrequently: true });
    context.drawImage(image, 0, 0);
    const colored = (x) => {
      const { data } = context.getImageData(x, 0, 1, image.height);
      return Array.from({ length: image.height }, (_, y) => [...data.slice(4 * y, 4 * y + 3)])
        .filter((color) => Math.max(...color) - Math.min(...color) > 60);
    };
    const filled = Array.from({ length: image.width / 8 }, (_, i) => colored(8 * i)).filter((all) => all.length > 500);
    return [image.width, ...[filled[0], filled.at(-2)].map((all) => [all[3], all.at(-4)])];
  }, bytes.toString("base64"));
  assert.equal(width, 2160);
  [4 / 6, 0, 1, 0].forEach((share, i) => assertClose(shareOfScale(columns.flat()[i]), share, 0.03, `colour ${i}`));
}));

test("zooming keeps the scale of both axes, and fetches the part", () => withPage(async ({ page, visit, server }) => {
  await server.finish(ramp());
  const grids = watchGrids(page);
  await visit("runs/1");
  const map = await chart(page, "Map");
  const windowAfter = async (gesture) => {
    await gesture();
    await chart(page, "Map");
    const { points, window: [left, right, bottom, top] } = grids.at(-1);
    assertClose(points[0], (points[1] * (right - left)) / (top - bottom), 2, "the width in pixels");
    return [left, right, bottom, top].map((end) => Math.round(20 * end) / 20);
  };
  assert.deepEqual(await windowAfter(() => dragBetween(map, [0.1, 0.9], [0.3, 0.7])), [0.2, 0.6, 0.7, 0.9]);
  const [value, x, y] = await readAt(map, [0.5, 0.5]);
  assertClose(value, 3.6, 0.05, "the value in the middle");
  assertClose(value, x + 4 * y, 2e-3, "the value under the pointer");
  await assertShares(map, [[0, 0], [1, 1]], (share) => share);

  const key = (name) => () => map.locator(".surface").press(name);
  assert.deepEqual(await windowAfter(key("ArrowDown")), [0.2, 0.6, 0.65, 0.85]);
  assert.deepEqual(await windowAfter(key("-")), [0, 0.8, 0.55, 0.95]);
  await page.keyboard.down("Shift");
  assert.deepEqual(await windowAfter(() => dragBetween(map, [0.75, 0.25], [0.25, 0.75])), [0.4, 1.2, 0.35, 0.75]);
  await page.keyboard.up("Shift");
  assert.deepEqual(await windowAfter(() => press(map, "Show all")), [0, 2, 0, 1]);

  const wheel = async () => {
    await map.locator(".surface").hover({ position: await positionIn(map, [0.25, 0.8]) });
    await page.keyboard.down("Control");
    await page.mouse.wheel(0, -100);
    await page.keyboard.up("Control");
    await see(map, "Show all");
  };
  assert.deepEqual(await windowAfter(wheel), [0.15, 1.6, 0.2, 0.95]);
}));

test("a click places the cut, along either axis", () => withPage(async ({ page, visit, server }) => {
  await server.finish(ramp({ exact: "x + 4*y" }));
  await visit("runs/1");
  const [map, cut] = [await chart(page, "Map"), await chart(page, "Cut")];
  await map.locator(".surface").click({ position: await positionIn(map, [0.25, 0.8]) });
  await see(cut, "y = 0.8, t = 1");
  assert.deepEqual(await legendOf(cut), ["Computed", "Exact"]);
  const [x, alongX] = await columnsOf(cut);
  assert.ok(x.length > 500 && alongX.every((value, i) => Math.abs(value - x[i] - 3.2) < 1e-12));
  const [frame, mark] = [await map.locator(".surface").boundingBox(), await map.locator(".mark").boundingBox()];
  assertClose(mark.y, frame.y + 0.2 * frame.height, 2, "the line on the map");

  await press(cut, "Along y");
  await page.reload();
  await see(cut, "x = 0.5, t = 1");
  const [y, alongY] = await columnsOf(cut);
  assert.ok(y.at(-1) > 0.99 && alongY.every((value, i) => Math.abs(value - 0.5 - 4 * y[i]) < 1e-12));
  await field(cut, "at x =").fill("2.5");
  await page.keyboard.press("Enter");
  await see(cut, "The line x = 2.5 lies outside the domain.");
}));

test("any variable plays, on a scale that can be held", () => withPage(async ({ page, visit, server }) => {
  // The gas speeds up evenly, so that its momentum is 2t.
  await server.finish(planeWave({ initial: { rho: "1 + y*(1 - y)", vx: "y*(1 - y)", vy: 0 }, exact: null,
    source: { rho_vx: "2*rho", rho_e: "2*rho_vx" }, limiter: { type: "subcell" }, time: { method: "ssprk33" },
    output: { snapshots: 3 } }));
  await visit("runs/1");
  const map = await chart(page, "Map");
  assert.deepEqual(await field(map, "Variable").getByRole("button").allTextContents(),
    ["rho", "rho_vx", "rho_vy", "rho_e", "vx", "vy", "p", "limiter"]);
  await press(map, "limiter");
  await see(map, "limiter at t = 0.25");
  assert.equal((await readAt(map, [0.5, 0.5]))[0], 0);
  assert.deepEqual(await colorsAt(map, [[0.5, 0.5]]), [DARKEST]);
  await press(map, "vx");
  await field(page, "Time").press("Home");
  await see(map, "vx at t = 0");
  await see(await chart(page, "Cut"), "t = 0");
  assertClose((await readAt(map, [0.5, 0.5]))[0], 0.25, 1e-3, "vx at the start");
  await assertShares(map, [[0.5, 0], [0.5, 0.5]], (_, y) => 2 * y);

  await press(map, "Hold scale");
  await press(map, "Play");
  await see(map, "vx at t = 0.25");
  assertClose((await readAt(map, [0.5, 0.5]))[0], 0.75, 5e-3, "vx at the end");
  await assertShares(map, [[0.5, 0], [0.5, 0.5]], () => 1);

  for (const [name, ending, start] of [["State", "state.vtu", /<VTKFile/], ["Snapshots", "snapshots.tar", /^snap/]]) {
    const link = page.getByRole("link", { name: `${name} for ParaView` });
    assert.equal(await link.getAttribute("download"), `jobs-1-${ending}`);
    assert.match((await server.request("GET", `~/${await link.getAttribute("href")}`)).text.slice(0, 200), start);
  }
}));

test("a running job shows its latest snapshot", () => withPage(async ({ page, visit, server }) => {
  await server.submit(ramp({ source: "1", time: { end: 1e7, steps: 1e11 }, output: { snapshots: [0, 2, 1e6] } }));
  await visit("runs/1");
  await see(page, "u at t = 2");
  const [value, x, y] = await readAt(await chart(page, "Map"), [0.5, 0.5]);
  assertClose(value, x + 4 * y + 2, 5e-3, "the value under the pointer");
  assert.equal((await server.get("/jobs/1")).status, "running");
}));

test("a run that stopped early shows what there is", () => withPage(async ({ page, visit, server }) => {
  await server.submit(ramp({ time: { steps: 1e11 } }));
  await server.cancel(1);
  await server.finish(ramp({ source: "1/(t - 0.5)" }));
  for (const [id, status] of [[1, "Cancelled."], [2, "Failed."]]) {
    await visit(`runs/${id}`);
    await see(page, status);
    const { has_state: hasState } = await server.get(`/jobs/${id}`);
    await see(page.locator('[aria-label="Map"]'), hasState ? "u at t =" : "The run ended without a final solution.");
    assert.equal(await page.getByRole("link", { name: "Continue" }).count(), Number(hasState));
  }
}));

test("two runs stand side by side, with one scale and one zoom", () => withPage(async ({ page, visit, server }) => {
  await server.sweep({ base: ramp({ parameters: { k: 1 }, initial: "k*(x + 4*y)" }),
    vary: { "parameters.k": [1, 4, 2] } });
  await visit("sweeps/1");
  const maps = [await chart(page, "Map", 0), await chart(page, "Map", 1)];
  const boxes = await Promise.all(maps.map((map) => map.boundingBox()));
  assert.ok(boxes[0].y === boxes[1].y && boxes[0].x < boxes[1].x);
  await assertShares(maps[0], [[1, 1]], () => 0.5);
  await assertShares(maps[1], [[1, 1]], () => 1);
  assert.deepEqual(await legendOf(await chart(page, "Cut")), ["k 1", "k 4", "k 2"]);

  await press(maps[1], "k 4");
  await see(maps[1], "k 4 · u at t = 1");
  await assertShares(await chart(page, "Map", 0), [[1, 1]], () => 0.25);
  await dragBetween(maps[0], [0.1, 0.9], [0.3, 0.7]);
  await settle(async () => Math.round((await readAt(await chart(page, "Map", 1), [0.5, 0.5]))[0]), 14);
}));

test("a map fits a phone, and a slender one is stretched", () => withPage(async ({ page, visit, server }) => {
  await server.finish(ramp({ domain: [[0, 1], [0, 2]], initial: "exp(x + 4*y)", space: { degree: 9 } }));
  await server.finish(ramp({ domain: [[0, 1000], [0, 1]] }));
  await page.setViewportSize({ width: 360, height: 740 });
  await visit("runs/1?map_log=on");
  const map = await chart(page, "Map");
  const { width, height } = await map.locator(".surface").boundingBox();
  assertClose(height, 2 * width, 1, "the map's height");
  await assertShares(map, [[0, 0], [0.5, 0.25], [1, 0.5], [1, 1]], (x, y) => (x + 8 * y) / 9);
  assert.ok((await ticksOn(map, "color-bar")).every(({ y }) => y < 0));
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await visit("runs/2");
  await see(page, "not to scale");
}));

test("orders in the plane are against the elements along one axis", () => withPage(async ({ page, visit, server }) => {
  await server.sweep({ base: planeWave({ space: { flux: "hllc" } }), vary: { "space.elements": [[8, 6], [16, 12]] } });
  for (const route of ["sweeps/1", "compare?runs=1,2"]) {
    await visit(route);
    await see(page.getByRole("heading", { level: 1 }), route === "sweeps/1" ? "Sweep" : "Comparing");
    const convergence = await chart(page, "Convergence");
    assertClose(Number((await legendOf(convergence))[0].split("order ")[1]), 4, 0.4, `the order in ${route}`);
    await see(convergence, "nodes per axis");
  }
}));
