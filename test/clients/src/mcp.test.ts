import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { binary, createKey, devnet, question } from "./devnet.js";

const transports: Record<string, (key: string) => Transport> = {
  HTTP: (key) => new StreamableHTTPClientTransport(new URL(`${devnet.api}/mcp`), { requestInit: { headers: { Authorization: `Bearer ${key}` } } }),
  stdio: (key) => new StdioClientTransport({ command: binary, args: ["mcp", "--api", devnet.api], env: { MINERD_API_KEY: key } }),
};

async function connect(t: TestContext, transport: Transport): Promise<Client> {
  const client = new Client({ name: "minerd-client-tests", version: "1" });
  await client.connect(transport);
  t.after(() => client.close());
  return client;
}

/** Calls a tool and returns its structured result. A tool's error throws with its text. */
async function call<T>(client: Client, name: string, args: Record<string, unknown>): Promise<T> {
  const result = (await client.callTool({ name, arguments: args })) as CallToolResult;
  const [content] = result.content;
  assert.equal(content?.type, "text");
  if (result.isError) {
    throw new Error(content.text);
  }
  assert.deepEqual(JSON.parse(content.text), result.structuredContent);
  return result.structuredContent as T;
}

for (const [name, transport] of Object.entries(transports)) {
  test(`${name}: an agent infers, validates the answer and gets the attestation`, async (t) => {
    const client = await connect(t, transport(devnet.api_key));
    const { tools } = await client.listTools();
    assert.deepEqual(tools.map((tool) => tool.name).sort(), ["cortensor.prover.attestation", "cortensor.prover.validate", "minerd.infer"]);

    const task = await call<{ verdict: string; output: string; receipts: unknown[] }>(client, "minerd.infer", { prompt: question, k: 2 });
    assert.deepEqual([task.verdict, task.receipts.length], ["pass", 2]);

    const job = { input: { prompt: question }, candidate: task.output, policy: { k: 3 }, idempotency_key: name };
    const { jobId } = await call<{ jobId: string }>(client, "cortensor.prover.validate", job);
    assert.equal((await call<{ jobId: string }>(client, "cortensor.prover.validate", job)).jobId, jobId);
    const { attestation } = await call<{ attestation: { payload: { sub: string; decision: { valid: boolean } } } }>(client, "cortensor.prover.attestation", { jobId });
    assert.deepEqual([attestation.payload.sub, attestation.payload.decision.valid], [jobId, true]);

    const stranger = await connect(t, transport(createKey()));
    await assert.rejects(call(stranger, "cortensor.prover.attestation", { jobId }), /HTTP 404/);
  });

  test(`${name}: each call keeps to the key's scopes and rate`, async (t) => {
    const client = await connect(t, transport(createKey("--scopes", "infer", "--rate", "1")));
    await assert.rejects(call(client, "cortensor.prover.validate", { input: { prompt: question }, candidate: "Blue." }), /lacks the scope "validate"/);
    await assert.rejects(call(client, "minerd.infer", { prompt: question, model: "gpt-4o" }), new RegExp(`it serves ${devnet.model} \\(HTTP 422`));
    await assert.rejects(call(client, "minerd.infer", { prompt: question }), /HTTP 429/);
  });
}

test("HTTP: a wrong key cannot connect", async (t) => {
  await assert.rejects(connect(t, transports.HTTP!("mk_wrong")), { code: 401 });
});
