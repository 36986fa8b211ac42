// A coordinator's page.

import { countsOverTime, histogram, legend } from "./charts.js";
import { h } from "./dom.js";
import { count, duration, modelName, number, share, short, sum, total } from "./format.js";
import { badge, card, empty, here, pager, table, taskLink, tiles, tone, when, who } from "./parts.js";

export const verdicts = ["pass", "inconclusive", "fail"];

/** @type {(view: View, size?: string) => Child} */
export const promptCard = ({ node }, size = "third") =>
  node.models.length > 0 &&
  card(
    { title: "Try a prompt", size },
    h(
      "form",
      { name: "prompt" },
      h("textarea", {
        name: "prompt",
        required: true,
        rows: 3,
        "aria-label": "Prompt",
        placeholder: "Why is the sky blue?",
      }),
      h(
        "div",
        { class: "fields" },
        h(
          "label",
          {},
          "Model",
          h(
            "select",
            { name: "model" },
            node.models.map((model) => h("option", { value: model, "data-key": model }, model)),
          ),
        ),
        h("label", {}, "Miners", h("input", { name: "k", type: "number", min: 1, max: 9, placeholder: "auto" })),
        h("label", {}, "Tokens", h("input", { name: "max_tokens", type: "number", min: 1, value: 256 })),
        h("button", { class: "primary" }, "Run"),
      ),
    ),
  );

/** @type {(row: Row) => Child} */
export const dots = ({ miners = [] }) =>
  h(
    "span",
    { class: "dots", role: "img", "aria-label": miners.join(", "), title: miners.join(", ") },
    miners.map((verdict) => h("i", { class: tone(verdict) })),
  );

/** @type {(miner: MinerRow) => string} */
function gpus({ gpus = [] }) {
  const counts = /** @type {Map<string, number>} */ (new Map());
  for (const { name } of gpus) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].map(([name, n]) => (n > 1 ? `${n} × ${name}` : name)).join(", ") || "–";
}

/** @type {(page: CoordinatorPage, view: View) => Child} */
function miners(page, view) {
  const hidden = page.online + page.gone - page.miners.length;
  return card(
    { title: "Miners", aside: hidden > 0 && `and ${number(hidden)} more, which minerd status lists` },
    page.miners.length === 0
      ? empty("No miner has joined. `minerd invite` admits one.")
      : table(page.miners, (miner) => miner.id, [
          [
            "Miner",
            (miner) =>
              h(
                "a",
                { href: here(view, { miner: miner.id, before: "" }), title: "Show its tasks" },
                who(miner.id, miner.name),
              ),
          ],
          [
            "State",
            (miner) => [
              badge(!miner.online ? "offline" : miner.paused ? "paused" : miner.status),
              " ",
              h("bdi", { class: "faint" }, miner.online ? miner.paused : when(miner.seen_at, view)),
            ],
          ],
          ["GPUs", (miner) => h("bdi", {}, gpus(miner)), "extra"],
          ["Busy", (miner) => `${miner.working} of ${miner.slots}`, "number extra"],
          ["Score", (miner) => number(miner.score), "number extra"],
          [
            "Convictions",
            (miner) => h("span", { class: miner.convictions > 0 && "bad strong" }, number(miner.convictions)),
            "number",
          ],
        ]),
  );
}

/** @type {(page: CoordinatorPage, view: View) => Child} */
export function coordinator(page, view) {
  const { report } = page,
    tasks = total(report.tasks),
    miner = view.route.query.get("miner");
  const seconds = Math.max(1, (view.node.now - Math.max(page.start, view.node.started_at ?? 0)) / 1000);
  return [
    tiles([
      [
        "Miners online",
        number(page.online),
        page.gone > 0
          ? h("span", { class: "bad" }, `${number(page.gone)} gone in the last day`)
          : count(view.node.peers, "peer"),
      ],
      [
        "Tasks",
        number(tasks),
        `${number(page.open - Math.min(page.open, page.waiting))} running, ${number(page.waiting)} waiting`,
      ],
      [
        "Passed",
        share(sum(report.tasks.pass ?? []), tasks),
        h("span", { class: Boolean(report.answers.fail) && "bad" }, count(report.answers.fail ?? 0, "conviction")),
      ],
      ["Mean latency", tasks > 0 ? duration((1000 * report.seconds) / tasks) : "–", "from arrival to verdict"],
      ["Tokens a second", number(report.tokens / seconds), `${number(report.tokens)} verified`],
    ]),
    card(
      {
        title: "Throughput",
        size: view.node.models.length > 0 ? "most" : "full",
        aside: [h("span", {}, `tasks in each ${duration(page.step)}`), legend(verdicts)],
      },
      countsOverTime("Tasks", page, report.tasks, verdicts),
    ),
    promptCard(view),
    card(
      { title: "Latency", size: "half", aside: "tasks, by time to the verdict" },
      histogram("Latency", report.latency, verdicts, (s) => duration(1000 * s)),
    ),
    card(
      { title: "Distance", size: "half", aside: "answers, by nats from a replay or replica" },
      histogram("Distance", report.distance, verdicts, number),
    ),
    miners(page, view),
    card(
      {
        title: "Tasks",
        aside: miner && [`of ${short(miner)}`, h("a", { href: here(view, { miner: "", before: "" }) }, "Show all")],
      },
      page.rows.length === 0
        ? empty("No task has finished yet.")
        : table(page.rows, (row) => row.task, [
            ["Task", taskLink],
            ["Verdict", (row) => badge(row.verdict)],
            ["Miners", dots],
            ["Model", (row) => modelName(row.model), "extra"],
            ["Ran for", (row) => duration(row.millis ?? 0), "number extra"],
            ["Finished", (row) => when(row.at, view), "number"],
          ]),
      pager(view, page),
    ),
  ];
}
