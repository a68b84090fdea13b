// Builds and updates nodes. Strings only ever become text nodes or attribute values, never markup.

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/** @param {Child[]} children */
function nodesOf(children) {
  const leaves = /** @type {Leaf[]} */ (children.flat(2));
  return leaves
    .filter((leaf) => leaf || leaf === 0)
    .map((leaf) => (leaf instanceof Node ? leaf : new Text(String(leaf))));
}

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Child[]} children */
function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes Functions listen, as in `onclick`. @param {...Child} children
 */
export function h(tag, attributes = {}, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {...Child} children */
export function svg(tag, attributes = {}, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} text @param {(event: Event) => unknown} onclick @param {Attributes} attributes */
export function button(text, onclick, attributes = {}) {
  return h("button", { type: "button", "data-key": attributes["aria-label"] ?? text, onclick, ...attributes }, text);
}

/** A link that looks like a button. @param {string} text @param {string} href */
export function linkButton(text, href, look = "") {
  return h("a", { class: `button ${look}`, href, "data-key": text }, text);
}

/** @param {string} selector An element of index.html. */
export function fixture(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** @param {Element} parent @param {...Child} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...nodesOf(children));
}

/** @param {Node} node */
const identity = (node) => `${node.nodeName} ${node instanceof Element ? node.getAttribute("data-key") : ""}`;

/** @param {Node} node @param {Node} model */
function imitate(node, model) {
  if (!(node instanceof Element && model instanceof Element)) {
    if (node.nodeValue !== model.nodeValue) node.nodeValue = model.nodeValue;
    return;
  }
  for (const name of node.getAttributeNames()) if (!model.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of model.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  if (node instanceof HTMLInputElement) node.checked = model.hasAttribute("checked");
  update(node, [...model.childNodes]);
}

/**
 * Like `fill`, but it alters the nodes already there, so that live updates disturb neither focus nor a click.
 * A kept node keeps its listeners: tell nodes that act differently apart by `data-key`.
 * @param {Element} parent @param {...Child} children
 */
export function update(parent, ...children) {
  const spare = [...parent.childNodes];
  const wanted = nodesOf(children).map((model) => {
    const index = spare.findIndex((node) => identity(node) === identity(model));
    if (index < 0) return model;
    const [node] = spare.splice(index, 1);
    if (node !== model) imitate(node, model);
    return node;
  });
  for (const node of spare) node.remove();
  wanted.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}
