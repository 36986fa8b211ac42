// A miner's page.

import { countsOverTime, legend, line } from "./charts.js";
import { verdicts } from "./coordinator.js";
import { h } from "./dom.js";
import { ago, count, duration, modelName, number, share, short, sum, total } from "./format.js";
import { badge, card, empty, facts, pager, table, taskLink, tiles, when, who } from "./parts.js";

const outcomes = [...verdicts, "unjudged"];
const gibibyte = 2 ** 30;
const earningRows = 6;

/** @type {(gpu: GPUCard, page: MinerPage) => Child} */
function gpuCard(gpu, page) {
  /** @type {[string, string, (n: number) => string, number | undefined][]} */
  const readings = [
    ["utilization", "Utilization", (n) => `${Math.round(100 * n)}%`, 1],
    ["memory", "Memory", (n) => `${number(n / gibibyte)} GiB`, gpu.memory_mb ? gpu.memory_mb * 2 ** 20 : undefined],
    ["power", "Power", (n) => `${Math.round(n)} W`, undefined],
    ["temperature", "Temperature", (n) => `${Math.round(n)} °C`, 100],
  ];
  return card(
    {
      title: gpu.name || "GPU",
      key: gpu.uuid,
      aside: gpu.problem ? h("span", { class: "bad" }, gpu.problem) : h("span", { class: "id" }, gpu.uuid),
    },
    h(
      "div",
      { class: "gauges" },
      readings.map(([name, label, format, top]) => {
        const latest = gpu.latest[name];
        return h(
          "figure",
          {},
          h("figcaption", {}, label, h("b", {}, latest === undefined ? "not measured" : format(latest))),
          line({ label, frame: page, values: gpu.series[name] ?? [], format, top }),
        );
      }),
    ),
  );
}

/** @type {(standing: AccountView) => [string, Child][]} */
function standingFacts(standing) {
  const left = ((standing.suspended_until ?? 0) - standing.height) * standing.block_seconds * 1000;
  return [
    ["Status", [badge(standing.status), left > 0 && ` for ${duration(left)}`]],
    ["Reputation", `score ${number(standing.score)}, tier ${standing.tier}`],
    ["Recent failures", `${standing.failures} of ${standing.recent_tasks}`],
    ["Rating", standing.rating ? `${number(standing.rating)} of 5` : "–"],
    ["Open disputes", standing.disputes?.length ?? 0],
    ["Work limit", standing.claim_limit],
    ["Bond", standing.bond],
    ["Credits", number(standing.credits)],
  ];
}

/** @type {(account: Account, page: MinerPage, view: View) => Child} */
function accountCards(account, page, view) {
  const { coordinator, view: standing } = account;
  const aside = account.connected
    ? ["with ", who(coordinator)]
    : [badge("disconnected"), standing && `as of ${ago(account.at, view.node.now)}`];
  return [
    card(
      { title: "Standing", key: `standing ${coordinator}`, size: "third", aside },
      standing ? facts(standingFacts(standing)) : empty(`The coordinator ${short(coordinator)} has not answered yet.`),
    ),
    standing &&
      card(
        {
          title: "Earnings",
          key: `earnings ${coordinator}`,
          size: "most",
          aside: "coins: balance, held and bond together",
        },
        h(
          "div",
          { class: "beside" },
          line({ label: "Coins", frame: page, values: account.coins, format: number }),
          account.earnings.length === 0
            ? empty("Nothing has been entered yet.")
            : table(account.earnings.slice(0, earningRows), (line, i) => line.task ?? String(i), [
                ["Task", ({ task }) => (task ? taskLink({ task, coordinator }) : "–")],
                [
                  "State",
                  (line) =>
                    h(
                      "span",
                      { title: line.why },
                      badge(line.state),
                      line.other?.map((posting) => [" ", badge(posting.kind)]),
                    ),
                ],
                ["Coins", (line) => line.amount, "number"],
              ]),
        ),
      ),
  ];
}

/** @type {(page: MinerPage, view: View) => Child} */
export function miner(page, view) {
  const answers = total(page.answers),
    convictions = sum(page.answers.fail ?? []);
  const standings = page.accounts.flatMap((account) => account.view ?? []);
  /** @type {(amount: (standing: AccountView) => string) => string} */
  // Each coordinator has coins of its own, so the amounts are not added up.
  const coins = (amount) => standings.map((standing) => number(Number(amount(standing)))).join(" + ") || "–";
  return [
    tiles([
      ["Balance", coins((standing) => standing.balance), "coins"],
      [
        "Held",
        coins((standing) => standing.held),
        `for ${count(sum(standings.map((standing) => standing.unsettled_tasks)), "unsettled task")}`,
      ],
      ["Answers", number(answers), `in the last ${view.span}`],
      [
        "Passed",
        share(sum(page.answers.pass ?? []), answers),
        h("span", { class: convictions > 0 && "bad" }, count(convictions, "conviction")),
      ],
      ["Under way", number(page.open), count(page.slots, "slot")],
    ]),
    page.gpus.map((gpu) => gpuCard(gpu, page)),
    page.no_gpu && card({ title: "GPUs" }, empty(page.no_gpu)),
    page.accounts.map((account) => accountCards(account, page, view)),
    card(
      { title: "Answers", aside: [h("span", {}, `in each ${duration(page.step)}`), legend(outcomes)] },
      countsOverTime("Answers", page, page.answers, outcomes),
    ),
    card(
      { title: "Tasks" },
      page.rows.length === 0
        ? empty("This miner has had no task yet.")
        : table(page.rows, (row) => row.coordinator + row.task, [
            ["Task", taskLink],
            ["Verdict", (row) => badge(row.verdict)],
            ["Why", (row) => row.why, "extra long"],
            ["Model", (row) => modelName(row.model), "extra"],
            ["Distance", (row) => number(row.distance), "number extra"],
            ["Assigned", (row) => when(row.at, view), "number"],
          ]),
      pager(view, page),
    ),
  ];
}
