// Small controls whose values are kept in the address, so that a link shows what its sender saw.
import { button, h } from "../lib/dom.js";
import { currentRoute, storeInAddress } from "../lib/route.js";

/** Options become a menu if they are more than these, or if their labels have more characters in all. */
const MOST = { buttons: 9, characters: 36 };

/**
 * One of several options: buttons side by side if they are few and short, and else a menu. A lone option is hidden.
 * @param {string} name
 * @param {string} label
 * @param {Record<string, string>} options
 * @param {() => void} changed
 */
export function setting(name, label, options, changed, defaultValue = Object.keys(options)[0]) {
  const given = currentRoute().query.get(name) ?? "";
  let value = Object.hasOwn(options, given) ? given : defaultValue;
  const keys = Object.keys(options);
  const buttons = keys.map((key) => button(options[key], () => choose(key), { "aria-pressed": String(key === value) }));
  /** @param {string} key */
  function choose(key) {
    value = key;
    buttons.forEach((one, i) => (one.ariaPressed = String(keys[i] === key)));
    storeInAddress({ [name]: key === defaultValue ? null : key });
    changed();
  }
  const element = keys.length <= MOST.buttons && Object.values(options).join("").length <= MOST.characters
    ? h("div", { class: "segments", role: "group", "aria-label": label }, buttons)
    : h("select", { "aria-label": label, onchange: (event) => choose(event.target.value) },
      keys.map((key) => h("option", { value: key, selected: key === value }, options[key])));
  element.hidden = keys.length < 2;
  return { element, get value() { return value; }, get label() { return options[value]; } };
}

/**
 * A switch that follows `suggest` until the reader clicks it.
 * @param {string} name
 * @param {string} label
 * @param {() => void} changed
 */
export function toggle(name, label, changed) {
  let decision = currentRoute().query.get(name);
  let on = decision === "on";
  const control = button(label, () => {
    decision = on ? "off" : "on";
    suggest(on);
    storeInAddress({ [name]: decision });
    changed();
  }, { "aria-pressed": String(on) });
  /** @param {boolean} suggestion */
  function suggest(suggestion) {
    on = decision ? decision === "on" : suggestion;
    control.ariaPressed = String(on);
  }
  return { element: h("div", { class: "segments" }, control), suggest, get on() { return on; } };
}
