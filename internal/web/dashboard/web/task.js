// A task's page.

import { answers } from "./answers.js";
import { x } from "./charts.js";
import { h } from "./dom.js";
import { count, duration, modelName, moment } from "./format.js";
import { badge, card, facts, heading, notice, table, who } from "./parts.js";

const privacies = ["hash-only", "encrypted", "public"];

/**
 * What each kind of event is called, and the phase that it ends.
 * @type {Record<string, [string, string]>}
 */
const kinds = {
  assign: ["assigned miners", ""],
  seal: ["sealed the commitments", ""],
  verdict: ["gave the verdict", ""],
  commit: ["committed to an answer", "generate"],
  reveal: ["revealed its evidence", "reveal"],
  replay: ["replayed an answer", "replay"],
  check: ["compared the answers", "cross-check"],
  drop: ["was taken off the task", "failed"],
  failure: ["could not finish", "failed"],
  silence: ["gave no replay", "failed"],
};

/** @type {(event: TaskEvent) => string} */
const told = ({ kind, why }) => (kinds[kind]?.[0] ?? kind) + (why ? `: ${why}` : "");

/** @type {(page: TaskPage, events: TaskEvent[]) => Child} */
function timeline(page, events) {
  const start = Math.min(...events.map((event) => event.from));
  const length = Math.max(1, ...events.map((event) => event.at - start));
  const actors = events.map((event) => event.who);
  const lanes = [...new Set([page.coordinator, ...(page.answers ?? []).map((answer) => answer.id), ...actors])].filter(
    (id) => actors.includes(id),
  );
  const phases = new Set(events.map(({ kind }) => kinds[kind]?.[1]).filter(Boolean));
  /** @type {(id: string) => Child} */
  const name = (id) => who(id, id === page.coordinator ? "coordinator" : page.names[id]);
  const moments = new Set(events.map(({ kind }) => kind).filter((kind) => !kinds[kind]?.[1]));
  const key = h(
    "ul",
    { class: "legend" },
    h("li", { class: "moment" }, [...moments].join(", ")),
    [...phases].map((phase) => h("li", { class: `phase-${phase ?? ""}` }, phase)),
  );
  return card(
    { title: "Timeline", size: "most", aside: key },
    h(
      "div",
      {
        class: "lanes",
        role: "img",
        "aria-label": `${count(events.length, "event")} in ${duration(length)}, which are listed below`,
      },
      lanes.map((id) => [
        name(id),
        h(
          "div",
          { class: "lane" },
          events
            .filter((event) => event.who === id)
            .map((event) =>
              h("i", {
                class: kinds[event.kind]?.[1] ? `phase-${kinds[event.kind]?.[1] ?? ""}` : "moment",
                title: `${told(event)}, at ${duration(event.at - start)}`,
                style: `left: ${x((event.from - start) / length)}; width: ${x((event.at - event.from) / length)}`,
              }),
            ),
        ),
      ]),
      h("span"),
      h(
        "div",
        { class: "ruler" },
        [0, 0.5, 1].map((at) => h("span", {}, duration(at * length))),
      ),
    ),
    h(
      "details",
      {},
      h("summary", {}, count(events.length, "event")),
      table(events, (_, i) => String(i), [
        ["After", (event) => duration(event.at - start), "number"],
        ["Who", (event) => name(event.who)],
        ["What", told, "long"],
      ]),
    ),
  );
}

/** @type {(page: TaskPage) => Child} */
const receipts = (page) =>
  page.receipts &&
  card(
    { title: "Receipts", aside: ["Check one offline with", h("code", {}, "minerd receipt verify")] },
    page.receipts.map(({ miner, json }) =>
      h(
        "div",
        { class: "receipt" },
        h(
          "details",
          {},
          h(
            "summary",
            {},
            who(miner, page.names[miner]),
            " ",
            badge(page.answers?.find((answer) => answer.id === miner)?.verdict ?? "unjudged"),
          ),
          h("pre", { class: "text", tabindex: 0 }, json),
        ),
        h(
          "a",
          {
            class: "button",
            href: `data:application/json,${encodeURIComponent(json)}`,
            download: `receipt-${page.task.slice(0, 8)}-${miner.slice(-6)}.json`,
          },
          "Save",
        ),
      ),
    ),
    page.case && h("p", { class: "faint small" }, "All the evidence is under ", h("span", { class: "id" }, page.case)),
  );

/** @type {(page: TaskPage) => Child} */
export function task(page) {
  const { header } = page;
  return [
    heading(
      [
        "Task ",
        h("span", { class: "id" }, page.task.slice(0, 8)),
        " ",
        badge(page.verdict ?? page.status),
        page.finding && [" ", badge(page.finding)],
        page.canary && [" ", badge("canary")],
      ],
      h("span", { class: "id" }, page.task),
    ),
    page.status !== "done" &&
      notice("info", "Nobody can read the answers before the verdict. This page shows them as soon as it is in."),
    page.notes?.map((note) => notice("info", note)),
    page.prompt !== undefined &&
      card(
        { title: "Prompt", aside: "as the miners got it" },
        h("p", { class: "text prompt", dir: "auto", tabindex: 0 }, page.prompt),
      ),
    answers(page),
    page.timeline && timeline(page, page.timeline),
    header &&
      card(
        { title: "Terms", size: page.timeline ? "third" : "full" },
        facts([
          ["Model", modelName(page.model ?? "")],
          ["Tier", `${header.tier}, ${count(header.k, "miner")}`],
          ["Privacy", privacies[header.privacy]],
          ["Temperature", header.sampling.temperature ?? 0],
          ["Seed", header.seed],
          ["Assigned", moment(header.issued_at)],
        ]),
      ),
    receipts(page),
  ];
}
