// Numbers, times and IDs as people read them.

const significant = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @type {(n: number | undefined) => string} */
export const number = (n) => (n === undefined ? "–" : (n >= 1e6 ? compact : n >= 1000 ? whole : significant).format(n));

/** @type {(n: number, noun: string) => string} */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @type {(values: number[]) => number} */
export const sum = (values) => values.reduce((a, b) => a + b, 0);

/** @type {(counts: Counts) => number} */
export const total = (counts) => sum(Object.values(counts).flat());

/**
 * Rounds down, so that only all is 100%.
 * @type {(part: number, all: number) => string}
 */
export const share = (part, all) => (all > 0 ? `${Math.floor((1000 * part) / all) / 10}%` : "–");

/** @type {[string, number][]} */
const units = [
  ["d", 86400e3],
  ["h", 3600e3],
  ["min", 60e3],
  ["s", 1e3],
];

/** @type {(millis: number) => string} */
export function duration(millis) {
  const [name, size] = units.find(([, size]) => millis >= size) ?? ["ms", 1];
  const n = millis / size;
  return `${n >= 10 ? Math.round(n) : Math.round(10 * n) / 10} ${name}`;
}

/** @type {(at: number, now: number) => string} */
export function ago(at, now) {
  const unit = units.find(([, size]) => now - at >= size);
  return unit ? `${Math.floor((now - at) / unit[1])} ${unit[0]} ago` : "now";
}

/** @type {(at: number) => string} */
export const moment = (at) => new Date(at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });

/** @type {(at: number, step: number) => string} */
export const clock = (at, step) =>
  new Date(at).toLocaleString(
    undefined,
    step > 3600e3 ? { month: "short", day: "numeric" } : { hour: "2-digit", minute: "2-digit", hourCycle: "h23" },
  );

/**
 * Nodes' IDs all begin alike.
 * @type {(id: string) => string}
 */
export const short = (id) => `…${id.slice(-6)}`;

/** @type {(model: string) => string} */
export const modelName = (model) => (/[0-9a-f]{64}$/.test(model) ? model.slice(-64, -56) : model);
