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
function populate(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes A function, such as `onclick`, is added as a listener.
 * @param {...Child} children
 */
export function h(tag, attributes = {}, ...children) {
  return populate(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {...Child} children */
export function svg(tag, attributes = {}, ...children) {
  return populate(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} text @param {(event: Event) => unknown} onclick @param {Attributes} attributes */
export function button(text, onclick, attributes = {}) {
  return h("button", { type: "button", "data-key": attributes["aria-label"] ?? text, onclick, ...attributes }, text);
}

/**
 * A link that looks like a button.
 * @param {string} text
 * @param {string} href
 */
export function linkButton(text, href, className = "") {
  return h("a", { class: `button ${className}`, href, "data-key": text }, text);
}

/** @param {string} selector An element of index.html. */
export function pageElement(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** @param {Element} parent @param {...Child} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...nodesOf(children));
}

/** @param {Node} node */
const identity = (node) => `${node.nodeName} ${node instanceof Element ? node.getAttribute("data-key") : ""}`;

/** @param {Node} node @param {Node} template */
function patchNode(node, template) {
  if (!(node instanceof Element && template instanceof Element)) {
    if (node.nodeValue !== template.nodeValue) node.nodeValue = template.nodeValue;
    return;
  }
  for (const name of node.getAttributeNames()) if (!template.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of template.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  if (node instanceof HTMLInputElement) node.checked = template.hasAttribute("checked");
  update(node, [...template.childNodes]);
}

/**
 * Like `fill`, but it alters the nodes already there, so that live updates disturb neither focus nor a click. A node is
 * reused if its tag and its `data-key` match. It keeps its old listeners, so give nodes that act differently different
 * keys.
 * @param {Element} parent
 * @param {...Child} children
 */
export function update(parent, ...children) {
  const unmatched = [...parent.childNodes];
  const wanted = nodesOf(children).map((template) => {
    const index = unmatched.findIndex((node) => identity(node) === identity(template));
    if (index < 0) return template;
    const [node] = unmatched.splice(index, 1);
    if (node !== template) patchNode(node, template);
    return node;
  });
  for (const node of unmatched) node.remove();
  wanted.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}
