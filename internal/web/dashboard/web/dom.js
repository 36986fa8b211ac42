// Builds elements from values, so that no text is ever parsed as markup.

/**
 * @param {HTMLElement | SVGElement} element
 * @param {string} name
 * @param {string} value
 */
function set(element, name, value) {
  if (name === "style")
    element.style.cssText = value; // the policy forbids it as an attribute
  else element.setAttribute(name, value);
}

/**
 * @param {Child} child
 * @returns {Node[]}
 */
function nodes(child) {
  if (Array.isArray(child)) return child.flatMap(nodes);
  if (child === false || child === null || child === undefined || child === "") return [];
  return [child instanceof Node ? child : document.createTextNode(String(child))];
}

/**
 * @template {HTMLElement | SVGElement} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child} children
 * @returns {E}
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) set(element, name, value === true ? "" : String(value));
  }
  element.append(...nodes(children));
  return element;
}

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => HTMLElement} */
export const h = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(node: Node) => string} */
const identity = (node) => node.nodeName + (node instanceof Element ? (node.getAttribute("data-key") ?? "") : "");

/**
 * Makes an element's content like the given one, and keeps the nodes that stay. The focus, a selection
 * and what is typed into a form then outlive an update. Siblings that come and go need a data-key.
 * @param {Element} parent
 * @param {Child} content
 */
export function patch(parent, content) {
  const stale = [...parent.childNodes];
  for (const wanted of nodes(content)) {
    const at = stale.findIndex((node) => identity(node) === identity(wanted));
    const passed = stale.splice(0, at + 1);
    const match = passed.pop();
    for (const node of passed) node.remove();
    if (match) update(match, wanted);
    else parent.insertBefore(wanted, stale[0] ?? null);
  }
  for (const node of stale) node.remove();
}

/**
 * @param {Node} node
 * @param {Node} wanted
 */
function update(node, wanted) {
  if ((node instanceof HTMLElement || node instanceof SVGElement) && wanted instanceof Element) {
    for (const name of node.getAttributeNames()) {
      if (name !== "open" && !wanted.hasAttribute(name)) node.removeAttribute(name);
    }
    for (const { name, value } of wanted.attributes) {
      if (node.getAttribute(name) !== value) set(node, name, value);
    }
    patch(node, [...wanted.childNodes]);
  } else if (node.nodeValue !== wanted.nodeValue) {
    node.nodeValue = wanted.nodeValue;
  }
}
