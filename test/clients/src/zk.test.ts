import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { binary, json, question } from "./devnet.js";

test("snarkjs verifies the proof of a receipt, and refuses it altered", async (t) => {
  const cwd = mkdtempSync(join(tmpdir(), "minerd-zk-"));
  t.after(() => {
    rmSync(cwd, { recursive: true });
  });
  const zk = (args: string[], input = ""): string => execFileSync(binary, ["zk", ...args], { cwd, input, encoding: "utf8" });
  const read = (name: string): unknown => JSON.parse(readFileSync(join(cwd, name), "utf8"));
  const verify = (signals: string, proof: string): string => {
    const args = ["groth16", "verify", "verification_key.json", signals, proof];
    const run = spawnSync(resolve("node_modules/.bin/snarkjs"), args, { cwd, encoding: "utf8" });
    return `${String(run.status)} ${run.stdout}`;
  };

  const { receipts } = await json<{ receipts: object[] }>("/v1/tasks?wait=60", { prompt: question });
  zk(["setup", "--out", "."]);
  const proved = zk(["prove", "--key", "proving-key.json", "-"], JSON.stringify({ ...receipts[0], signatures: undefined }));
  zk(["export", "--out", ".", "-"], proved);
  assert.match(verify("public.json", "proof.json"), /^0 .*OK/);

  const signals = (read("public.json") as string[]).map((signal) => String(BigInt(signal) + 1n));
  writeFileSync(join(cwd, "other-public.json"), JSON.stringify(signals));
  assert.match(verify("other-public.json", "proof.json"), /^1 .*Invalid proof/);

  const proof = read("proof.json") as Record<string, unknown>;
  writeFileSync(join(cwd, "other-proof.json"), JSON.stringify({ ...proof, pi_a: proof.pi_c, pi_c: proof.pi_a }));
  assert.match(verify("public.json", "other-proof.json"), /^1 .*Invalid proof/);
});
