// Light or dark: the system's choice, unless the reader makes another.
import { forThisBrowser } from "./storage.js";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

/** Announces "change", for what is drawn on a canvas and so out of the style sheet's reach. */
export const theme = new EventTarget();

const systemTheme = () => (systemIsDark.matches ? "dark" : "light");

export const isDark = () => (forThisBrowser.read("theme") ?? systemTheme()) === "dark";

function apply() {
  document.documentElement.style.colorScheme = isDark() ? "dark" : "light";
  theme.dispatchEvent(new Event("change"));
}

export function switchTheme() {
  const next = isDark() ? "light" : "dark";
  forThisBrowser.write("theme", next === systemTheme() ? null : next);
  apply();
}

systemIsDark.addEventListener("change", apply);
apply();
