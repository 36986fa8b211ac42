// What stands around every page, and the pages that show no data.

import { promptCard } from "./coordinator.js";
import { h } from "./dom.js";
import { duration } from "./format.js";
import { card, heading, notice, pager, prose, who } from "./parts.js";

/** @type {(word: string) => string} */
export const capital = (word) => word.charAt(0).toUpperCase() + word.slice(1);

/** @type {(view: View | undefined, live: boolean) => Child} */
export const topBar = (view, live) =>
  h(
    "header",
    { class: "top" },
    h("button", { name: "skip", class: "skip" }, "Skip to the content"),
    h("a", { class: "brand", href: "#/" }, h("img", { src: "icon.svg", alt: "", width: 22, height: 22 }), "minerd"),
    h(
      "nav",
      { "aria-label": "Roles" },
      view?.node.pages.map((page) =>
        h("a", { href: `#/${page}`, "aria-current": page === view.route.page && "page" }, capital(page)),
      ),
    ),
    h("span", { class: `pulse ${live ? "good" : "bad"}`, role: "status" }, view && (live ? "Live" : "No answer")),
    h("button", {
      name: "theme",
      "data-key": "theme",
      class: "quiet theme",
      "aria-label": "Switch between light and dark",
      title: "Light or dark",
    }),
    view && h("button", { name: "sign-out", "data-key": "sign-out", class: "quiet" }, "Sign out"),
  );

/** @type {(node: NodePage) => Child} */
export const about = (node) => [
  who(node.id, node.name),
  node.started_at && ` · up ${duration(node.now - node.started_at)} · minerd ${node.version ?? ""}`,
];

/** @type {(complaint: string) => Child} */
export const signIn = (complaint) =>
  h(
    "section",
    { class: "card sign-in", "data-key": "sign-in" },
    h("h1", { tabindex: -1 }, "Sign in"),
    complaint && notice("bad", complaint),
    h("p", {}, prose("Run `minerd dashboard` on the node's machine, and open the link that it prints.")),
    h(
      "form",
      { name: "sign-in" },
      h(
        "label",
        {},
        "Or give an API key",
        h("input", { name: "key", type: "password", required: true, placeholder: "mk_…", autocomplete: "off" }),
      ),
      h("button", { class: "primary" }, "Sign in"),
    ),
  );

/**
 * The page of a key that may see no role.
 * @type {(view: View) => Child}
 */
export const client = (view) => [
  heading(
    "Your tasks",
    prose(`The key \`${view.node.viewer.key}\` reads its own tasks. \`minerd dashboard\` prints a link to the rest.`),
  ),
  promptCard(view, "full"),
  card({ title: "Find a task" }, pager(view, { start: 0, step: 0, older: 0, rows: [] })),
];
