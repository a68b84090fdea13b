// Reads and drives the form for a new run.
import { field, press } from "./support.js";

export const json = (page) => field(page, "Spec as JSON");
export const specIn = async (page) => JSON.parse(await json(page).inputValue());
export const faultOf = (input) => input.evaluate((element) =>
  document.getElementById(element.getAttribute("aria-describedby").split(" ")[0]).textContent);

/** Presses the button "More" that names this field. */
export const unfold = (page, name) => page.getByRole("button", { name: RegExp(`^More: .*${name}`) }).click();
export const choose = (page, label, option) => press(page.getByRole("group", { name: label, exact: true }), option);
export const optionsOf = (page, label) => field(page, label).evaluate((menu) => [...menu].map(({ text }) => text));

export async function fillIn(page, texts) {
  for (const [label, text] of Object.entries(texts)) await field(page, label).fill(text);
}

/** Runs the form's job, and gives it once it has ended. */
export async function runJob({ page, server }) {
  await press(page, "Run");
  await page.waitForURL(/#\/runs\/\d+/);
  return server.jobWhen(/runs\/(\d+)/.exec(page.url())[1], ({ status }) => !["queued", "running"].includes(status));
}
