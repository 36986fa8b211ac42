// The pieces that pages are made of.

import { h } from "./dom.js";
import { ago, moment, short } from "./format.js";

/** @type {Record<string, string[]>} */
const tones = {
  good: ["pass", "verified", "active", "paid", "received", "connected"],
  warn: ["inconclusive", "unchecked", "warned", "paused", "withheld", "frozen", "not admitted"],
  bad: ["fail", "fault", "suspended", "slashed", "offline", "disconnected"],
  info: ["open", "running", "queued", "held", "sealed"],
};

/** @type {(word: string) => string} */
export const tone = (word) => Object.keys(tones).find((name) => tones[name]?.includes(word)) ?? "plain";

/** @type {(word: string) => HTMLElement} */
export const badge = (word) => h("span", { class: `badge ${tone(word)}` }, word);

/**
 * Sets the parts of a message that are between backticks as code.
 * @type {(message: string) => Child}
 */
export const prose = (message) =>
  (message.charAt(0).toUpperCase() + message.slice(1))
    .split("`")
    .map((part, i) => (i % 2 ? h("code", {}, part) : part));

/** @type {(kind: string, message: string) => HTMLElement} */
export const notice = (kind, message) =>
  h("p", { class: `notice ${kind}`, "data-key": message, role: kind === "bad" && "alert" }, prose(message));

/** @type {(message: string) => HTMLElement} */
export const empty = (message) => h("p", { class: "empty", "data-key": "empty" }, prose(message));

/**
 * @type {(options: {title: string, key?: string, aside?: Child, size?: string}, ...children: Child[]) => HTMLElement}
 */
export const card = ({ title, key, aside, size = "full" }, ...children) =>
  h(
    "section",
    { class: `card ${size}`, "data-key": key ?? title },
    h("header", {}, h("h2", {}, title), h("div", { class: "aside" }, aside)),
    children,
  );

/** @type {(all: [string, Child, Child][], key?: string) => HTMLElement} */
export const tiles = (all, key = "tiles") =>
  h(
    "dl",
    { class: "tiles", "data-key": key },
    all.map(([name, value, note]) =>
      h("div", {}, h("dt", {}, name), h("dd", { class: "value" }, value), h("dd", {}, note)),
    ),
  );

/** @type {(all: [string, Child][]) => HTMLElement} */
export const facts = (all) =>
  h(
    "dl",
    { class: "facts" },
    all.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

/**
 * A column's class may be "number", and "extra" for one that a phone leaves out.
 * @template T
 * @param {T[]} rows
 * @param {(row: T, i: number) => string} keyOf
 * @param {[string, (row: T) => Child, string?][]} columns
 * @returns {HTMLElement}
 */
export function table(rows, keyOf, columns) {
  return h(
    "div",
    { class: "scroll" },
    h(
      "table",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          columns.map(([name, , kind]) => h("th", { scope: "col", class: kind }, name)),
        ),
      ),
      h(
        "tbody",
        {},
        rows.map((row, i) =>
          h(
            "tr",
            { "data-key": keyOf(row, i) },
            columns.map(([, cell, kind]) => h("td", { class: kind }, cell(row))),
          ),
        ),
      ),
    ),
  );
}

/**
 * A node's ID goes with its name, since anyone can take any name.
 * @type {(id: string, name?: string) => HTMLElement}
 */
export const who = (id, name) =>
  h(
    "span",
    { class: "who", title: id },
    name && [h("bdi", {}, name), " "],
    h("span", { class: name ? "id faint" : "id" }, short(id)),
  );

/** @type {(at: number, view: View) => HTMLElement} */
export const when = (at, view) => h("span", { class: "faint", title: moment(at) }, ago(at, view.node.now));

/** @type {(ref: Ref) => HTMLElement} */
export const taskLink = ({ task, coordinator }) =>
  h(
    "a",
    { class: "id", href: `#/task/${encodeURIComponent(task)}?${new URLSearchParams({ coordinator })}` },
    task.slice(0, 8),
  );

/**
 * Returns the present page's address with some parameters changed. An empty value removes one.
 * @type {(view: View, changes: Record<string, string>) => string}
 */
export function here({ route }, changes) {
  const query = new URLSearchParams(
    Object.entries({ ...Object.fromEntries(route.query), ...changes }).filter(([, value]) => value),
  );
  return `#/${route.page}?${query}`;
}

/** @type {(view: View, frame: Frame) => HTMLElement} */
export const pager = (view, { older }) =>
  h(
    "footer",
    {},
    h(
      "form",
      { name: "find", role: "search" },
      h("input", {
        name: "task",
        type: "search",
        required: true,
        placeholder: "Open a task by its ID",
        "aria-label": "Open a task by its ID",
        autocomplete: "off",
      }),
    ),
    view.route.query.has("before") &&
      h("a", { class: "button", "data-key": "newest", href: here(view, { before: "" }) }, "Newest"),
    older > 0 && h("a", { class: "button", "data-key": "older", href: here(view, { before: String(older) }) }, "Older"),
  );

export const spans = ["5m", "1h", "24h", "30d"];

/** @type {(title: Child, about: Child, control?: Child) => HTMLElement} */
export const heading = (title, about, control) =>
  h(
    "div",
    { class: "heading", "data-key": "heading" },
    h("div", {}, h("h1", { tabindex: -1 }, title), h("p", {}, about)),
    control,
  );

/** @type {(view: View) => HTMLElement} */
export const spanChoice = (view) =>
  h(
    "div",
    { class: "choice", role: "group", "aria-label": "Time span" },
    spans.map((span) => h("button", { name: "span", value: span, "aria-pressed": String(span === view.span) }, span)),
  );
