// The page on a shared server: signing in, the list, the keyboard, a proxy, and a server that goes away.
import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import { test } from "node:test";
import { addUser, newDatabase, startServer } from "../support/server.js";
import { endlessJob, smallJob } from "../support/specs.js";
import { chart, field, follow, legendOf, press, see, seeHeading, settle, withPage } from "./support.js";

const namesListed = (page) => page.locator("td.name > a:first-child").allTextContents();

test("signing in leads on to the linked run, with the user's own rights", async () => {
  const db = newDatabase();
  const [owner, colleague] = [await addUser(db, "owner"), await addUser(db, "colleague")];
  const server = await startServer(null, { db });
  await server.as(owner).finish(smallJob({ name: "Shared" }));
  await withPage(async ({ page, visit }) => {
    const signIn = (token) => field(page, "Token").fill(token).then(() => press(page, "Sign in"));
    await visit("runs/1");
    await signIn("mistyped");
    await see(page.getByRole("alert"), /token/i);
    await signIn(colleague);
    await seeHeading(page, "Shared");
    await page.reload();
    await chart(page, "Energy");
    assert.equal(await page.getByRole("button", { name: "Delete" }).count(), 0);
    assert.ok(!(await page.content()).includes(colleague));
    await see(page, "Bearer $FLUXLAB_TOKEN");

    await press(page, "Sign out");
    await signIn(owner);
    await page.getByRole("button", { name: "Delete" }).waitFor();
  }, { server, tolerated: /status of 401 .*\/session\)$/ });
});

test("the list is live, searched, filtered and paged", () => withPage(async ({ page, visit, server }) => {
  const cases = Array.from({ length: 30 }, (_, i) => ({ name: `n${i}` }));
  await server.sweep({ name: "Many", base: smallJob(), cases });
  await visit("runs");
  await field(page, "Pick n29").focus();
  const { id } = await server.submit(endlessJob({ name: "Slow one" }));
  await see(page.getByRole("row", { name: "Slow one" }), "Running");
  await server.cancel(id);
  await see(page.getByRole("row", { name: "Slow one" }), "Cancelled");
  assert.equal(await page.locator(":focus").getAttribute("aria-label"), "Pick n29");

  await follow(page, "Older");
  await settle(() => namesListed(page), ["n5", "n4", "n3", "n2", "n1", "n0"]);
  await page.goBack();
  await see(page, "Slow one");
  await field(page, "Search names, notes and tags").fill("SLOW");
  await settle(() => namesListed(page), ["Slow one"]);
  await page.reload();
  await settle(() => namesListed(page), ["Slow one"]);
  await field(page, "Status").selectOption("succeeded");
  await see(page, "Nothing matches");
  await press(page, "Sweeps");
  await settle(() => namesListed(page), ["Many"]);
}));

test("thousands of events cause few requests, a hidden tab none", () => withPage(async ({ page, visit, server }) => {
  const setHidden = (value) => page.evaluate((hidden) => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  }, value);
  await Promise.all([page.waitForResponse(/events$/), visit("runs")]);
  await see(page, "No runs yet");
  const streamCloses = page.waitForEvent("requestfailed", (request) => request.url().endsWith("events"));
  await Promise.all([streamCloses, setHidden(true)]);
  await server.finish(smallJob({ name: "Meanwhile" }));
  await setHidden(false);
  await see(page, "Meanwhile");

  let requests = 0;
  page.on("request", () => requests++);
  await server.sweep({ base: smallJob(), vary: { "time.steps": Array.from({ length: 1000 }, (_, i) => 100 + i) } });
  await settle(() => page.locator("td .succeeded").count(), 25);
  assert.ok(requests < 200, `${requests} requests for 1,000 jobs`);
}));

test("the keyboard alone gets from the gallery to a zoomed chart", () => withPage(async ({ page, visit }) => {
  async function tabTo(name) {
    for (let presses = 0; presses < 40; presses++) {
      await page.keyboard.press("Tab");
      if (await page.evaluate((start) => document.activeElement.ariaLabel?.startsWith(start), name)) return;
    }
    assert.fail(`Tab does not reach ${name}`);
  }
  await visit("");
  await see(page, "Figure 3a");
  await tabTo("Run Figure 3a");
  await page.keyboard.press("Enter");
  const energy = await chart(page, "Energy");
  await tabTo("Energy. ");
  await page.keyboard.press("+");
  await see(energy, "Show all");
  await page.keyboard.press("0");
  await energy.getByText("Show all").waitFor({ state: "hidden" });
}));

test("the page works behind a proxy, under a path prefix", (context) => withPage(async ({ page, server }) => {
  const proxy = http.createServer((request, response) => {
    if (!request.url.startsWith("/lab/")) return response.writeHead(404).end();
    const { method, headers, url } = request;
    const onward = http.request(server.url + url.slice("/lab".length), { method, headers }, (reply) =>
      reply.on("error", () => {}).pipe(response.writeHead(reply.statusCode, reply.headers)));
    request.pipe(onward).on("error", () => response.destroy());
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  context.after(() => {
    proxy.close();
    proxy.closeAllConnections();
  });
  await page.goto(`http://127.0.0.1:${proxy.address().port}/lab/`);
  await page.getByRole("button", { name: "Run Figure 2a" }).click();
  assert.equal((await legendOf(await chart(page, "Energy"))).length, 3);
  await see(page, "/lab/api/v1/sweeps");
}));

test("a lost server is announced, and the page recovers", (context) => withPage(async ({ page, visit, server }) => {
  await server.finish(smallJob({ name: "Survivor" }));
  await visit("new");
  await field(page, "Degree").fill("7");
  await server.stop();
  await see(page.getByRole("alert"), "The server does not answer.");
  await follow(page, "Runs");
  await see(page, "Waiting for the server");

  await startServer(context, { db: server.db, flags: ["--port", new URL(server.url).port] });
  await see(page, "Survivor");
  assert.ok(await page.locator("#offline").isHidden());
  await page.goBack();
  assert.equal(await field(page, "Degree").inputValue(), "7");
  await visit("runs/99");
  await see(page, "Nothing here");
}, { tolerated: /net::ERR_|status of 503|status of 404 .*\/jobs\/99/ }));
