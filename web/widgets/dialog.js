import { button, h } from "../lib/dom.js";
import { messageOf } from "./feedback.js";

/** @import {Child} from "../lib/dom.js" */

/**
 * Asks before acting. If the action fails, the dialog stays open with the reason and with what was typed.
 * @param {{title: string, content: Child, confirm: string, danger?: boolean, act: () => Promise<unknown>}} options
 */
export function confirmDialog({ title, content, confirm, danger, act }) {
  const fault = h("p", { class: "fault", role: "alert" });
  const yes = h("button", { class: danger ? "primary danger" : "primary" }, confirm);
  const no = button(danger ? "Keep it" : "Discard", () => dialog.close(), { autofocus: danger });
  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    yes.disabled = true;
    await act().then(() => dialog.close(), (error) => (fault.textContent = messageOf(error)));
    yes.disabled = false;
  }
  const form = h("form", { onsubmit }, h("h2", {}, title), content, fault, h("div", { class: "actions" }, no, yes));
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form);
  addEventListener("hashchange", () => dialog.close(), { once: true });
  document.body.appendChild(dialog).showModal();
}
