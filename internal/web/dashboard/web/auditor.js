// An auditor's page.

import { countsOverTime, legend } from "./charts.js";
import { dots } from "./coordinator.js";
import { h } from "./dom.js";
import { duration, number, sum } from "./format.js";
import { badge, card, empty, pager, table, taskLink, tiles, when, who } from "./parts.js";

const statuses = ["verified", "sealed", "unchecked", "expired", "fault"];

/** @type {(page: AuditorPage) => Child} */
const faults = (page) =>
  page.faults.length > 0 &&
  card(
    {
      title: "Faults",
      size: "full alarm",
      aside: ["Anyone can check a proof with", h("code", {}, "minerd audit proof")],
    },
    h(
      "ul",
      { class: "faults" },
      page.faults.map((fault) =>
        h(
          "li",
          { "data-key": fault.coordinator + fault.task + fault.fault },
          h(
            "p",
            {},
            h("b", { class: "bad" }, fault.fault),
            " by ",
            who(fault.coordinator),
            fault.task && [" on ", taskLink(fault)],
          ),
          h("p", {}, fault.detail),
          fault.proof && h("code", {}, `minerd evidence export ${fault.proof} proof.car`),
        ),
      ),
    ),
  );

/** @type {(page: AuditorPage, view: View) => Child} */
export const auditor = (page, view) => [
  tiles([
    ["Verified", number(page.totals.verified), "records so far"],
    ["Faults", h("span", { class: page.fault_count > 0 && "bad" }, number(page.fault_count)), "found in coordinators"],
    ["Unchecked", number(page.totals.unchecked), "tries without evidence"],
    ["Sealed", number(page.totals.sealed), "encrypted tasks"],
    ["Backlog", number(sum(page.feeds.map((feed) => feed.behind))), "records waiting"],
  ]),
  faults(page),
  card(
    { title: "Findings", size: "most", aside: [h("span", {}, `in each ${duration(page.step)}`), legend(statuses)] },
    countsOverTime("Findings", page, page.findings, statuses),
  ),
  card(
    { title: "Feeds", size: "third" },
    table(page.feeds, (feed) => feed.coordinator, [
      ["Coordinator", (feed) => who(feed.coordinator)],
      ["State", (feed) => badge(!feed.connected ? "disconnected" : feed.barred ? "not admitted" : "connected")],
      ["Record", (feed) => number(feed.seq), "number"],
    ]),
  ),
  card(
    { title: "Records" },
    page.rows.length === 0
      ? empty("No record has been published yet.")
      : table(page.rows, (row) => row.coordinator + row.task, [
          ["Task", taskLink],
          ["Finding", (row) => [badge(row.finding ?? ""), " ", h("span", { class: "faint extra" }, row.why)], "long"],
          ["Verdict", (row) => row.verdict, "extra"],
          ["Miners", dots],
          ["Coordinator", (row) => who(row.coordinator), "extra"],
          ["Finished", (row) => when(row.at, view), "number"],
        ]),
    pager(view, page),
  ),
];
