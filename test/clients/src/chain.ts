// A local chain with a devnet on it, started as docs/settlement.md says.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";
import { createWalletClient, http, parseAbi, publicActions, type Address, type Chain, type HDAccount, type HttpTransport, type PublicActions, type WalletClient } from "viem";
import { mnemonicToAccount } from "viem/accounts";
import { baseSepolia } from "viem/chains";
import { binary, setting } from "./devnet.js";

export const page: string = readFileSync(join(setting("DOCS"), "settlement.md"), "utf8");
export const payout: Address = "0xc01dc01dc01dc01dc01dc01dc01dc01dc01dc01d";
export const token = parseAbi(["function balanceOf(address) view returns (uint256)", "function mint(address,uint256)"]);

export function fenced(language: string): string {
  const block = new RegExp("```" + language + "\n(.*?)```", "s").exec(page)?.[1];
  assert.ok(block);
  return block;
}

export interface Site {
  rpc: string;
  api: string;
  cwd: string;
  /** Runs shell lines with the page's variables, and returns what they print. A failure throws. */
  shell(lines: string): Promise<string>;
}

/** Starts a program that ends with the test, and returns the first line of its output that matches. */
async function serve(t: TestContext, cwd: string, line: string, env: NodeJS.ProcessEnv, ready: RegExp): Promise<string> {
  const child = spawn("bash", ["-c", `exec ${line}`], { cwd, env, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  t.after(async () => {
    child.kill();
    await exited;
  });
  for await (const text of createInterface({ input: child.stdout })) {
    const found = ready.exec(text)?.[0];
    if (found !== undefined) {
      setImmediate(() => child.stdout.resume());
      return found;
    }
  }
  throw new Error(`${line} ended before it was ready`);
}

export async function start(t: TestContext, flags = ""): Promise<Site> {
  const cwd = mkdtempSync(join(process.cwd(), "site-")); // below node_modules' folder, for the page's script
  const env: NodeJS.ProcessEnv = { HOME: cwd, PAYOUT: payout, PATH: [dirname(binary), dirname(setting("ANVIL")), setting("PATH")].join(":") };
  const [anvil, devnet] = fenced("sh").replaceAll("\\\n", "").trim().split("\n");
  const rpc = (env.RPC = "http://" + (await serve(t, cwd, `${String(anvil)} --host 127.0.0.1 --port 0`, env, /(?<=Listening on )\S+/)));
  const info = JSON.parse(await serve(t, cwd, `${String(devnet)} --api 127.0.0.1:0 --json --set log.level=error ${flags}`, env, /^\{.*/)) as { api: string; api_key: string };
  Object.assign(env, { API: info.api, KEY: info.api_key });
  const shell = async (lines: string): Promise<string> => {
    const child = spawn("bash", ["-eu", "-c", lines], { cwd, env, timeout: 240_000 });
    let output = "";
    let errors = "";
    child.stdout.on("data", (data: Buffer) => (output += data.toString()));
    child.stderr.on("data", (data: Buffer) => (errors += data.toString()));
    const [status] = (await once(child, "close")) as [number | null];
    assert.equal(status, 0, output.slice(-2000) + errors.slice(-2000));
    return output;
  };
  return { rpc, api: info.api, cwd, shell };
}

/** Returns the page's blocks of commands. */
export function commands(): string[] {
  return page.replace(/```.*?```/gs, "").match(/(^ {4}.*\n)+/gm) ?? [];
}

type Wallet = WalletClient<HttpTransport, Chain, HDAccount> & PublicActions<HttpTransport, Chain, HDAccount>;

/** Returns one of the accounts that anvil funds. */
export function walletAt(rpc: string, addressIndex: number): Wallet {
  const account = mnemonicToAccount("test ".repeat(11) + "junk", { addressIndex });
  const chain: Chain = baseSepolia;
  return createWalletClient({ account, chain, transport: http(rpc), pollingInterval: 200 }).extend(publicActions);
}
