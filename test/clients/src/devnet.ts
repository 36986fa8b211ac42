// The devnet that run.sh has started.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

export function setting(name: string): string {
  const value = process.env[name];
  assert.ok(value, `${name} is not set; run these tests through run.sh`);
  return value;
}

export const binary: string = setting("MINERD");
export const devnet = JSON.parse(setting("DEVNET")) as { api: string; api_key: string; trust_file: string; model: string };
export const question = "Why is the sky blue?";

/** Runs a minerd command in the devnet's folder and returns its JSON. A failure throws. */
export function minerd<T>(args: string[], input = ""): T {
  return JSON.parse(execFileSync(binary, [...args, "--dir", setting("DEVNET_DIR"), "--json"], { input, encoding: "utf8" })) as T;
}

export function createKey(...flags: string[]): string {
  return minerd<{ api_key: string }>(["key", "create", ...flags]).api_key;
}

export async function request(path: string, body?: object): Promise<Response> {
  const response = await fetch(devnet.api + path, {
    method: body ? "POST" : "GET",
    headers: { Authorization: `Bearer ${devnet.api_key}`, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
  });
  assert.ok(response.ok, `${path}: ${await response.clone().text()}`);
  return response;
}

export async function json<T>(path: string, body?: object): Promise<T> {
  return (await (await request(path, body)).json()) as T;
}

/** Returns the network's own answer to the question. */
export async function rightAnswer(): Promise<string> {
  return (await json<{ output: string }>("/v1/tasks?wait=60", { prompt: question })).output;
}
