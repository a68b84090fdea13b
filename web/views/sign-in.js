// Stands in for any view until the reader has signed in; the address stays, so the view follows.
import { h } from "../lib/dom.js";
import { reloadView, setTitle } from "../lib/route.js";
import { signIn } from "../lib/session.js";
import { messageOf } from "../widgets/feedback.js";

export function signInView() {
  setTitle("Sign in");
  const fault = h("p", { class: "fault", id: "token-fault", role: "alert" });
  const token = h("input", { type: "password", class: "code", autocomplete: "current-password", required: true,
    "data-focus": true, "aria-describedby": fault.id });
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    signIn(token.value.trim()).then(reloadView, (error) => {
      fault.textContent = messageOf(error);
      token.ariaInvalid = "true";
      token.select();
    });
  }
  return h("form", { class: "card sign-in", onsubmit },
    h("h1", {}, "Sign in"),
    h("input", { hidden: true, autocomplete: "username", value: "Fluxlab" }),
    h("label", { class: "field" }, "Token", token),
    fault,
    h("button", { class: "primary" }, "Sign in"),
    h("p", { class: "help" }, "The server’s admin makes your token with ", h("code", {}, "fluxlab user add"), "."));
}
