// Calls to the node, and the key that goes with them. No cookie is used, so no other site can act with it.

/** What a browser that refuses storage remembers until the page is closed. */
const memory = /** @type {Map<string, string>} */ (new Map());

/** @type {(name: string) => string} */
export function recall(name) {
  try {
    return memory.get(name) ?? localStorage.getItem(`minerd ${location.pathname} ${name}`) ?? "";
  } catch {
    return "";
  }
}

/** @type {(name: string, value: string) => void} */
export function remember(name, value) {
  try {
    localStorage.setItem(`minerd ${location.pathname} ${name}`, value);
  } catch {
    memory.set(name, value);
  }
}

/** An answer with an error status. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** How long the node gets to answer, in milliseconds. */
const patience = 20e3;

/**
 * Gets JSON, or with a body posts it. Paths are relative, so that a proxy may add a prefix.
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<unknown>}
 */
export async function call(path, body) {
  const response = await fetch(path, {
    method: body ? "POST" : "GET",
    body: body ? JSON.stringify(body) : null,
    headers: { Authorization: `Bearer ${recall("key")}`, "Content-Type": "application/json" },
    signal: AbortSignal.timeout(patience),
  });
  if (response.ok) return /** @type {Promise<unknown>} */ (response.json());
  const problem = await /** @type {Promise<{detail?: string}>} */ (response.json()).catch(() => ({
    detail: undefined,
  }));
  throw new Refusal(response.status, problem.detail ?? `the answer was HTTP ${response.status}`);
}

/** @type {(error: unknown) => string} */
export const describe = (error) => (error instanceof Refusal ? error.message : "the node is not answering");
