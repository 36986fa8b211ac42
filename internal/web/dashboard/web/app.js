// Follows the address, asks the node again and again, and answers the user.

import { auditor } from "./auditor.js";
import { coordinator } from "./coordinator.js";
import { h, patch } from "./dom.js";
import { miner } from "./miner.js";
import { heading, notice, spanChoice, spans } from "./parts.js";
import { call, describe, recall, Refusal, remember } from "./server.js";
import { about, capital, client, signIn, topBar } from "./shell.js";
import { task } from "./task.js";

/** The pause between updates, and while a task is open, in milliseconds. */
const pause = 2000,
  shortPause = 400;

/** What is on the screen. Data stays there while the node is away. */
const shown = {
  view: /** @type {View | undefined} */ (undefined),
  data: /** @type {unknown} */ (undefined),
  address: "",
  live: true,
  /** Why the page could not be had, and why the user's last action failed. */
  error: "",
  complaint: "",
};
let round = 0,
  timer = 0;

/** @type {(node: NodePage) => View} */
function viewOf(node) {
  const [path = "", query] = location.hash.slice(2).split("?");
  const [page = "", id = ""] = path.split("/");
  const young = node.now - (node.started_at ?? 0) < 15 * 60e3;
  return {
    node,
    span: spans.find((span) => span === recall("span")) ?? (young ? "5m" : "1h"),
    route: {
      page: page === "task" || node.pages.includes(page) ? page : (node.pages[0] ?? ""),
      task: id,
      query: new URLSearchParams(query),
    },
  };
}

/** @type {() => boolean} */
const awaitsVerdict = () =>
  shown.view?.route.page === "task" && /** @type {TaskPage | undefined} */ (shown.data)?.status !== "done";

/** @type {(view: View) => Promise<unknown>} */
async function load({ route, span }) {
  if (route.page !== "task")
    return route.page && call(`data/${route.page}?${new URLSearchParams([...route.query, ["span", span]])}`);
  return shown.address === location.hash && !awaitsVerdict()
    ? shown.data
    : call(`data/tasks/${encodeURIComponent(route.task)}?${route.query}`);
}

/** @type {(view: View, data: unknown) => Child} */
function content(view, data) {
  const { page } = view.route;
  if (page === "") return client(view);
  if (data === undefined) return heading(capital(page), h("a", { href: "#/" }, "Back to the start"));
  if (page === "task") return task(/** @type {TaskPage} */ (data));
  return [
    heading(capital(page), about(view.node), spanChoice(view)),
    page === "coordinator" && coordinator(/** @type {CoordinatorPage} */ (data), view),
    page === "miner" && miner(/** @type {MinerPage} */ (data), view),
    page === "auditor" && auditor(/** @type {AuditorPage} */ (data), view),
  ];
}

/** @type {() => void} */
function draw() {
  const { view, data, live, error, complaint } = shown,
    problems = view?.node.problems ?? [];
  document.documentElement.dataset.theme = recall("theme");
  const warning = problems.length > 0 || !live ? "⚠ " : "";
  document.title = warning + [view?.node.name, "minerd"].filter(Boolean).join(" · ");
  patch(document.body, [
    topBar(view, live),
    h(
      "main",
      { class: !live && "stale", "data-key": view ? view.route.page + view.route.task : "" },
      error && notice("bad", error),
      !recall("key")
        ? signIn(complaint)
        : view && [
            problems.map(({ problem }) => notice("warn", problem)),
            content(view, data),
            complaint && notice("bad toast", complaint),
          ],
    ),
  ]);
}

/** @type {() => Promise<void>} */
async function refresh() {
  const own = ++round;
  clearTimeout(timer);
  if (!recall("key")) {
    Object.assign(shown, { view: undefined, data: undefined, address: "", error: "", live: true });
    return draw();
  }
  let next = { ...shown, address: location.hash, live: true, error: "" };
  try {
    next.view = viewOf(/** @type {NodePage} */ (await call("data/node")));
    next.data = await load(next.view);
  } catch (error) {
    if (error instanceof Refusal && error.status < 500) next = { ...next, data: undefined, error: error.message };
    else next = { ...shown, live: false, error: `${describe(error)}. Trying again.` };
    if (own === round && error instanceof Refusal && error.status === 401) {
      remember("key", "");
      shown.complaint ||= "This node does not know that key, or it has been revoked.";
      return refresh();
    }
  }
  if (own !== round) return; // the user has moved on
  const before = shown.view?.route,
    after = next.view?.route;
  Object.assign(shown, next, { complaint: shown.complaint });
  draw();
  if (before && (before.page !== after?.page || before.task !== after.task)) {
    scrollTo(0, 0);
    document.querySelector("h1")?.focus();
  }
  if (!document.hidden) timer = setTimeout(() => void refresh(), awaitsVerdict() && !shown.error ? shortPause : pause);
}

/** @type {() => Promise<void>} */
async function arrive() {
  const ticket = /^#ticket=(.*)/.exec(location.hash)?.[1];
  shown.complaint = "";
  if (ticket !== undefined) {
    history.replaceState(null, "", "#/");
    try {
      remember("key", /** @type {{key: string}} */ (await call("data/sign-in", { ticket })).key);
    } catch (error) {
      if (!recall("key")) shown.complaint = describe(error); // a browser that is signed in may open its link again
    }
  }
  return refresh();
}

/** @type {Record<string, (value: (name: string) => string) => Promise<void> | void>} */
const forms = {
  "sign-in": (value) => {
    if (/^[!-~]+$/.test(value("key").trim())) remember("key", value("key").trim());
    else shown.complaint = "An API key is one word that begins with `mk_`.";
  },
  find: (value) => void (location.hash = `#/task/${encodeURIComponent(value("task").trim())}`),
  prompt: async (value) => {
    const request = {
      prompt: value("prompt"),
      model: value("model"),
      k: Number(value("k")),
      max_tokens: Number(value("max_tokens")),
    };
    location.hash = `#/task/${/** @type {{task_id: string}} */ (await call("../v1/tasks", request)).task_id}`;
  },
};

/** @type {Record<string, (value: string) => void>} */
const buttons = {
  skip: () => document.querySelector("h1")?.focus(),
  span: (value) => remember("span", value),
  theme: () =>
    remember(
      "theme",
      (recall("theme") || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")) === "dark"
        ? "light"
        : "dark",
    ),
  "sign-out": () => remember("key", ""),
};

let submitting = false; // a second press must not pay for a second task

/** @type {(form: HTMLFormElement) => Promise<void>} */
async function submit(form) {
  const fields = new FormData(form);
  submitting = true;
  shown.complaint = "";
  try {
    await forms[form.name]?.((name) => /** @type {string | null} */ (fields.get(name)) ?? "");
  } catch (error) {
    shown.complaint = describe(error);
  }
  submitting = false;
  return refresh();
}

addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target instanceof HTMLFormElement && !submitting) void submit(event.target);
});
addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement) || !target.name) return;
  shown.complaint = "";
  buttons[target.name]?.(target.value);
  void refresh();
});
addEventListener("keydown", ({ key, ctrlKey, metaKey, target }) => {
  if (key === "Enter" && (ctrlKey || metaKey) && target instanceof HTMLTextAreaElement) target.form?.requestSubmit();
});
addEventListener("hashchange", () => void arrive());
document.addEventListener("visibilitychange", () => void refresh());
void arrive();
