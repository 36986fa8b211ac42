// A task's answers, side by side.

import { plot, x, y } from "./charts.js";
import { h, svg } from "./dom.js";
import { count, number } from "./format.js";
import { badge, card, empty, facts, prose, tone, who } from "./parts.js";

/**
 * Honest noise and another model lie orders of magnitude apart, so the axis is logarithmic, from 0.001 to 10.
 * @type {(nats: number) => number}
 */
const height = (nats) => Math.min(1, Math.max(0, (Math.log10(nats) + 3) / 4));

/** @type {(answer: Answer, page: TaskPage) => Child} */
function distances(answer, page) {
  const { pass_limit: pass = 0, fail_limit: fail = 0 } = answer.figures;
  const series = answer.series ?? [],
    tokens = Math.max(1, answer.tokens);
  const points = series.flatMap((each) => each.points);
  if (points.length === 0)
    return h("div", {}, page.prompt !== undefined && answer.text && empty("Nothing was compared with this answer."));
  // The limits are labelled at the end where they cover fewer points.
  const near = points
    .filter(({ distance }) => distance > pass / 3 && distance < 3 * fail)
    .map(({ token }) => token / tokens);
  const left = near.filter((at) => at < 0.25).length < near.filter((at) => at > 0.75).length;
  /** @type {(name: string, limit: number, dy: number) => Child} */
  const threshold = (name, limit, dy) =>
    svg(
      "g",
      { class: `limit ${tone(name)}` },
      svg("line", { x2: "100%", y1: y(height(limit)), y2: y(height(limit)) }),
      svg(
        "text",
        { class: left ? "first" : "last", x: left ? 4 : "100%", y: y(height(limit)), dy },
        `${name} ${number(limit)}`,
      ),
    );
  /**
   * A convicted replica's distance says nothing against this answer.
   * @type {(series: Series, distance: number) => string}
   */
  const toneOf = ({ replay, witness }, distance) => {
    if (!replay && page.answers?.find(({ id }) => id === witness)?.verdict === "fail") return "plain";
    return distance > fail ? "bad" : distance > pass ? "warn" : "good";
  };
  const fork = x(Math.min(1, answer.fork / tokens));
  return plot(
    {
      label:
        `Distance at each token: ${points.filter((point) => point.distance > pass).length} ` +
        `of ${points.length} measurements are over the limit of ${pass} nats`,
      across: [
        [0, "token 1"],
        [1, number(tokens)],
      ],
      up: [
        [0, "≤.001"],
        [0.25, ".01"],
        [0.5, ".1"],
        [0.75, "1"],
        [1, "10"],
      ],
    },
    svg("rect", { class: "beyond", width: "100%", height: y(height(fail)) }),
    answer.fork >= 0 && svg("line", { class: "fork", x1: fork, x2: fork, y2: "100%" }),
    series.map((each) =>
      each.points.map(({ token, distance, text }) =>
        svg(
          "circle",
          {
            class: `${each.replay ? "replay" : "replica"} ${toneOf(each, distance)}`,
            cx: x((token + 0.5) / tokens),
            cy: y(height(distance)),
            r: each.replay ? 3 : 2.5,
          },
          svg(
            "title",
            {},
            `Token ${token + 1}, ${JSON.stringify(text)}\n${number(distance)} nats from ` +
              `${each.replay ? "the replay by " : ""}${page.names[each.witness] || each.witness}`,
          ),
        ),
      ),
    ),
    threshold("pass", pass, 13),
    threshold("fail", fail, -5),
  );
}

/** @type {(answer: Answer) => Child} */
const output = ({ text, fork, departs }) =>
  !text
    ? h("div")
    : h(
        "p",
        { class: "text output", dir: "auto", tabindex: 0 },
        text.shared,
        text.diverges &&
          (departs
            ? [
                h("span", { class: "fork" }, text.rest ? `differs from token ${fork + 1}` : "ends here"),
                h("mark", {}, text.rest),
              ]
            : [
                h("span", {
                  class: "fork others",
                  role: "img",
                  title: "Another answer differs from here",
                  "aria-label": "Another answer differs from here",
                }),
                text.rest,
              ]),
      );

/** @type {(answer: Answer, page: TaskPage) => Child} */
const answerCard = (answer, page) =>
  h(
    "article",
    { class: `answer ${tone(answer.verdict)}`, "data-key": answer.id },
    h(
      "header",
      {},
      h("h3", {}, who(answer.id, page.names[answer.id])),
      answer.id === page.lead && badge("lead"),
      badge(answer.verdict),
    ),
    output(answer),
    distances(answer, page),
    facts([
      [
        "To the replay",
        [
          number(answer.figures.replay_distance),
          Boolean(answer.figures.probes) &&
            h("span", { class: "faint" }, ` over ${count(answer.figures.probes ?? 0, "probe")}`),
        ],
      ],
      ["To the nearest replica", number(answer.figures.peer_distance)],
      ["Engine", h("bdi", {}, answer.engine ?? "–")],
    ]),
    h(
      "ul",
      { class: "reasons" },
      answer.why.map((reason) => h("li", {}, prose(reason))),
    ),
  );

/** @type {(page: TaskPage) => Child} */
export function answers(page) {
  const charted = page.answers?.some((answer) => answer.series?.length);
  const key = h(
    "ul",
    { class: "legend" },
    h("li", { class: "round" }, "to a replay"),
    h("li", { class: "round hollow" }, "to another replica"),
  );
  return (
    page.answers &&
    card(
      { title: "Answers", aside: charted && [h("span", {}, "distance at each token, in nats"), key] },
      h(
        "div",
        { class: "answers" },
        page.answers.map((answer) => answerCard(answer, page)),
      ),
      charted &&
        h(
          "p",
          { class: "faint small" },
          "The limits apply to the worst mean over 16 tokens. " +
            "Honest answers often differ in text, and single tokens may lie above the lines. " +
            "Grey is the distance to a convicted replica.",
        ),
    )
  );
}
