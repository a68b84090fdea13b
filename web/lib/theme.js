// Light or dark: the system's choice, unless the reader makes another.
import { forThisBrowser } from "./storage.js";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

/** Emits "change", so that canvases can be redrawn; the style sheet does not reach them. */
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
