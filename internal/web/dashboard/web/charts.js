// Charts in SVG. Coordinates are percentages, so that a chart fits any width without being drawn again.

import { h, svg } from "./dom.js";
import { clock, number, sum, total } from "./format.js";
import { tone } from "./parts.js";

/** A share of an axis, from 0 to 1, and its label. @typedef {[number, string]} Tick */

/** @type {(share: number) => string} */
export const x = (share) => `${(100 * share).toFixed(2)}%`;

/** @type {(share: number) => string} */
export const y = (share) => x(1 - share);

/**
 * Returns a round number that is at least as large, and whose half is round too.
 * @type {(n: number) => number}
 */
function ceiling(n) {
  const power = 10 ** Math.floor(Math.log10(n || 1));
  return power * ([1, 2, 4, 6, 8].find((step) => step * power >= n) ?? 10);
}

/** @type {(options: {label: string, across: Tick[], up: Tick[]}, ...marks: Child[]) => HTMLElement} */
export const plot = ({ label, across, up }, ...marks) =>
  h(
    "div",
    { class: "plot" },
    svg(
      "svg",
      { role: "img", "aria-label": label },
      svg(
        "g",
        { class: "up" },
        up.map(([at, text]) => [
          svg("line", { x2: "100%", y1: y(at), y2: y(at) }),
          svg("text", { y: y(at), dx: -7, dy: 4 }, text),
        ]),
      ),
      svg(
        "g",
        { class: "across" },
        across.map(([at, text]) =>
          svg("text", { x: x(at), y: "100%", dy: 17, class: at === 0 ? "first" : at === 1 && "last" }, text),
        ),
      ),
      svg("g", {}, marks),
    ),
  );

/** @type {(top: number, format: (n: number) => string) => Tick[]} */
const scale = (top, format) => [0, 0.5, 1].map((at) => [at, format(at * top)]);

/** @type {(frame: Frame, steps: number) => Tick[]} */
const times = ({ start, step }, steps) =>
  [0, 0.5, 1].map((at) => [at, at === 1 ? "now" : clock(start + at * steps * step, step)]);

/** @type {(names: string[]) => HTMLElement} */
export const legend = (names) =>
  h(
    "ul",
    { class: "legend" },
    names.map((name) => h("li", { class: tone(name) }, name)),
  );

/**
 * Draws a stack of counts for each step.
 * @param {{label: string, counts: Counts, order: string[], across: Tick[], describe: (i: number) => string}} options
 * @returns {HTMLElement}
 */
function stacks({ label, counts, order, across, describe }) {
  const columns = (counts[order[0] ?? ""] ?? []).map((_, i) => order.map((name) => counts[name]?.[i] ?? 0));
  const top = ceiling(Math.max(2, ...columns.map(sum)));
  const summary = order.map((name) => `${number(sum(counts[name] ?? []))} ${name}`).join(", ");
  return plot(
    { label: `${label}: ${summary}`, across, up: scale(top, number) },
    total(counts) === 0 && svg("text", { class: "nothing", x: "50%", y: "30%" }, "Nothing in this span"),
    columns.map((column, i) => {
      const place = { x: x((i + 0.12) / columns.length), width: x(0.76 / columns.length) };
      // One conviction among thousands must show, so a bar has a least height.
      const heights = column.map((n) => (n > 0 ? Math.max(n / top, 0.015) : 0));
      return svg(
        "g",
        { class: "stack" },
        svg(
          "title",
          {},
          [describe(i), ...order.flatMap((name, j) => (column[j] ? `${number(column[j])} ${name}` : []))].join("\n"),
        ),
        svg("rect", { ...place, class: "target", height: "100%" }),
        heights.map(
          (height, j) =>
            height > 0 &&
            svg("rect", {
              ...place,
              class: tone(order[j] ?? ""),
              y: y(sum(heights.slice(0, j + 1))),
              height: x(height),
              rx: 1.5,
            }),
        ),
      );
    }),
  );
}

/** @type {(label: string, frame: Frame, counts: Counts, order: string[]) => HTMLElement} */
export const countsOverTime = (label, frame, counts, order) =>
  stacks({
    label,
    counts,
    order,
    across: times(frame, counts[order[0] ?? ""]?.length ?? 0),
    describe: (i) => clock(frame.start + i * frame.step, frame.step),
  });

/** @type {(label: string, histogram: Histogram, order: string[], format: (n: number) => string) => HTMLElement} */
export const histogram = (label, { bounds, counts }, order, format) =>
  stacks({
    label,
    counts,
    order,
    across: bounds.flatMap((bound, i) =>
      i % 3 !== 1 ? [] : [/** @type {Tick} */ ([(i + 1) / (bounds.length + 1), format(bound)])],
    ),
    describe: (i) => (i < bounds.length ? `Up to ${format(bounds[i] ?? 0)}` : `Over ${format(bounds[i - 1] ?? 0)}`),
  });

/**
 * Draws readings as a line, which breaks where there were none.
 * @param {{label: string, frame: Frame, values: Readings, format: (n: number) => string,
 *   top?: number | undefined}} options
 * @returns {HTMLElement}
 */
export function line({ label, frame, values, format, top }) {
  const known = values.filter((value) => value !== null);
  const highest = Math.max(top ?? ceiling(Math.max(0, ...known)), ...known);
  /** @type {[number, number][][]} */
  const runs = [];
  values.forEach((value, i) => {
    if (value === null) return;
    if ((values[i - 1] ?? null) === null) runs.push([]);
    runs.at(-1)?.push([i, 1 - value / highest]);
  });
  const paths = runs.map((run) => `M${run.map((point) => point.join(" ")).join("L")}h0.01`);
  const summary =
    known.length > 0 ? `from ${format(Math.min(...known))} to ${format(Math.max(...known))}` : "no readings";
  return plot(
    { label: `${label}: ${summary}`, across: times(frame, values.length), up: scale(highest, format) },
    svg(
      "svg",
      { viewBox: `0 0 ${values.length - 1} 1`, preserveAspectRatio: "none" },
      svg("path", { class: "area", d: paths.map((path, i) => `${path}V1H${runs[i]?.[0]?.[0] ?? 0}z`).join("") }),
      svg("path", { class: "line", d: paths.join("") }),
    ),
    values.map(
      (value, i) =>
        value !== null &&
        svg(
          "rect",
          { class: "target", x: x(i / values.length), width: x(1 / values.length), height: "100%" },
          svg("title", {}, `${clock(frame.start + i * frame.step, frame.step)}\n${format(value)}`),
        ),
    ),
  );
}
