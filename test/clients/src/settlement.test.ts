import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { describe, test } from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { x402Facilitator } from "@x402/core/facilitator";
import type { PaymentPayload, PaymentRequired, PaymentRequirements } from "@x402/core/types";
import { toFacilitatorEvmSigner } from "@x402/evm";
import { registerExactEvmScheme as payWith } from "@x402/evm/exact/client";
import { registerExactEvmScheme as settleWith } from "@x402/evm/exact/facilitator";
import { decodePaymentResponseHeader, wrapFetchWithPayment, x402Client } from "@x402/fetch";
import OpenAI from "openai";
import { parseAbi, type Address, type Hex } from "viem";
import { commands, fenced, payout, start, token, walletAt } from "./chain.js";
import { question } from "./devnet.js";

type Contracts = Record<"asset" | "vault" | "claims" | "token", Address>;

interface Payout {
  route: "vault" | "claims";
  state: string;
  wallet: Address;
  amount: string;
  receipt_id: Hex;
  root: Hex;
  proof?: Hex[];
}

const claim = parseAbi(["function claim(bytes32,address,uint256,bytes32,bytes32[])", "error AlreadyClaimed(bytes32)"]);

async function get<T>(url: string): Promise<T> {
  return (await (await fetch(url)).json()) as T;
}

await describe("settlement", { concurrency: true }, () => {
  test("the docs' walk goes from a paid request to tokens in the miner's wallet, and a second claim reverts", async (t) => {
    const site = await start(t);
    writeFileSync(join(site.cwd, "pay.mjs"), fenced("js"));
    await site.shell(commands().join(""));
    const task = JSON.parse(readFileSync(join(site.cwd, "task.json"), "utf8")) as { verdict: string; receipts: unknown[] };
    assert.deepEqual([task.verdict, task.receipts.length], ["pass", 3]);

    const contracts = await get<Contracts>(`${site.api}/v1/settlement`);
    const wallet = walletAt(site.rpc, 1);
    const holds = (address: Address): Promise<bigint> => wallet.readContract({ address, abi: token, functionName: "balanceOf", args: [payout] });
    const { payouts } = JSON.parse(await site.shell("minerd claims list --json --dir net/miners/1")) as { payouts: Payout[] };
    const [coins, minted] = payouts;
    assert.deepEqual([coins?.route, minted?.route], ["vault", "claims"]);
    assert.equal(await holds(contracts.asset), 9800n); // 98% of 0.01
    assert.ok(minted && BigInt(minted.amount) > 0n && (await holds(contracts.token)) >= BigInt(minted.amount));
    for (const p of payouts.slice(0, 2)) {
      const args = [p.root, p.wallet, BigInt(p.amount), p.receipt_id, p.proof ?? []] as const;
      await assert.rejects(wallet.simulateContract({ address: contracts[p.route], abi: claim, functionName: "claim", args }), /AlreadyClaimed/);
    }
  });

  test("the stock facilitator settles for OpenAI's client, for version 1 and for MCP", async (t) => {
    const facilitator = new x402Facilitator();
    const server = createServer((request, response) => {
      void json(request).then(async (body) => {
        const { paymentPayload, paymentRequirements } = body as { paymentPayload: PaymentPayload; paymentRequirements: PaymentRequirements };
        response.end(JSON.stringify(await facilitator[request.url === "/verify" ? "verify" : "settle"](paymentPayload, paymentRequirements)));
      });
    }).listen(0, "127.0.0.1");
    t.after(() => server.close());
    await once(server, "listening");
    const site = await start(t, `--set settlement.x402_facilitator=http://127.0.0.1:${String((server.address() as AddressInfo).port)}`);
    await site.shell(String(commands()[0]));
    const [payer, sender] = [walletAt(site.rpc, 1), walletAt(site.rpc, 2)];
    const signer = toFacilitatorEvmSigner({ ...sender, address: sender.account.address } as unknown as Parameters<typeof toFacilitatorEvmSigner>[0]);
    settleWith(facilitator, { signer, networks: "eip155:84532" });
    const { asset, vault } = await get<Contracts>(`${site.api}/v1/settlement`);
    await payer.waitForTransactionReceipt({ hash: await payer.writeContract({ address: asset, abi: token, functionName: "mint", args: [payer.account.address, 1000000n] }) });
    const client = payWith(new x402Client().setSpendControls({ allowedAssets: true }), { signer: payer.account });

    const openai = new OpenAI({ baseURL: `${site.api}/v1`, apiKey: "none", fetch: wrapFetchWithPayment(fetch, client) });
    const chat = await openai.chat.completions.create({ model: "tiny", messages: [{ role: "user", content: question }] }).withResponse();
    assert.equal(chat.response.headers.get("Minerd-Verdict"), "pass");
    const settled = decodePaymentResponseHeader(String(chat.response.headers.get("Payment-Response")));
    assert.equal((await payer.getTransaction({ hash: settled.transaction as Hex })).from, sender.account.address.toLowerCase());

    const older: typeof fetch = async (...request) => {
      const response = await fetch(...request);
      return new Response(response.body, { status: response.status, headers: [...response.headers].filter(([name]) => name !== "payment-required") });
    };
    const body = JSON.stringify({ prompt: question, k: 1 });
    const v1 = await wrapFetchWithPayment(older, client)(`${site.api}/v1/tasks?wait=60`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
    const { output } = (await v1.json()) as { output: string };
    assert.equal(decodePaymentResponseHeader(String(v1.headers.get("X-Payment-Response"))).network, "base-sepolia");

    const agent = new Client({ name: "minerd-client-tests", version: "1" });
    await agent.connect(new StreamableHTTPClientTransport(new URL(`${site.api}/mcp`)));
    t.after(() => agent.close());
    const paid = async (name: string, args: Record<string, unknown>): Promise<CallToolResult> => {
      const challenge = (await agent.callTool({ name, arguments: args })) as CallToolResult;
      assert.deepEqual([challenge.isError, challenge.content], [true, [{ type: "text", text: JSON.stringify(JSON.parse((challenge.content[0] as { text: string }).text)) }]]);
      const payment = await client.createPaymentPayload(challenge.structuredContent as PaymentRequired);
      const result = (await agent.callTool({ name, arguments: args, _meta: { "x402/payment": payment } })) as CallToolResult;
      assert.equal((result._meta?.["x402/payment-response"] as { success: boolean } | undefined)?.success, true, JSON.stringify(result));
      return result;
    };
    assert.equal((await paid("minerd.infer", { prompt: question, k: 1 })).structuredContent?.verdict, "pass");
    const job = await paid("cortensor.prover.validate", { input: { prompt: question }, candidate: output, policy: { k: 1 } });
    const signed = await agent.callTool({ name: "cortensor.prover.attestation", arguments: { jobId: job.structuredContent?.jobId, key: job._meta?.["minerd/key"] } });
    assert.match(JSON.stringify(signed.structuredContent), /"valid":true.*"settlement":\{/);
    assert.equal(await payer.readContract({ address: asset, abi: token, functionName: "balanceOf", args: [vault] }), 31150n + 3n * 11050n);
  });
});
