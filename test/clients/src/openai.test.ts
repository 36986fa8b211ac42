import assert from "node:assert/strict";
import { test } from "node:test";
import OpenAI from "openai";
import { createKey, devnet, minerd, question, request, rightAnswer } from "./devnet.js";

interface Verified {
  minerd?: { verdict: string; k: number; receipts: string };
}

function connect(apiKey: string): OpenAI {
  return new OpenAI({ baseURL: `${devnet.api}/v1`, apiKey, maxRetries: 0 });
}

const client = connect(devnet.api_key);
const chat = { model: devnet.model, messages: [{ role: "user" as const, content: question }] };

test("lists and retrieves models", async () => {
  assert.deepEqual((await client.models.list()).data.map((model) => model.id), [devnet.model]);
  assert.equal((await client.models.retrieve(devnet.model)).object, "model");
});

test("a chat carries its verdict, and its receipts verify", async () => {
  const answer: OpenAI.ChatCompletion & Verified = await client.chat.completions.create(
    { ...chat, n: 1, frequency_penalty: 0, user: "someone", max_completion_tokens: 200 },
    { headers: { "Minerd-K": "2" } },
  );
  assert.equal(answer.choices[0]?.message.content, await rightAnswer());
  assert.equal(answer.choices[0].finish_reason, "stop");
  assert.ok(answer.usage && answer.usage.completion_tokens > 0);
  assert.equal(answer.minerd?.verdict, "pass");
  assert.equal(answer.minerd.k, 2);

  const receipts = await (await request(answer.minerd.receipts)).text();
  const report = minerd<{ valid: boolean; receipts: unknown[] }>(["receipt", "verify", "--trust", devnet.trust_file, "-"], receipts);
  assert.deepEqual([report.valid, report.receipts.length], [true, 2]);
});

test("a streamed chat adds up to the checked answer and ends with the verdict", async () => {
  const chunks: (OpenAI.ChatCompletionChunk & Verified)[] = [];
  for await (const chunk of await client.chat.completions.create({ ...chat, stream: true, stream_options: { include_usage: true } })) {
    chunks.push(chunk);
  }
  assert.equal(chunks.map((chunk) => chunk.choices[0]?.delta.content ?? "").join(""), await rightAnswer());
  assert.equal(chunks.at(-2)?.choices[0]?.finish_reason, "stop");
  assert.equal(chunks.at(-1)?.minerd?.verdict, "pass");
  assert.ok(chunks.at(-1)?.usage?.total_tokens);
});

test("the stream helper's message can be sent back as the next turn", async () => {
  const message = await client.chat.completions.stream(chat).finalMessage();
  const next = await client.chat.completions.create({
    model: devnet.model,
    messages: [
      { role: "developer", content: "Be brief." },
      ...chat.messages,
      message,
      { role: "user", content: [{ type: "text", text: "How do I make tea?" }] },
    ],
  });
  assert.ok(next.choices[0]?.message.content);
});

test("a completion is the same streamed and whole", async () => {
  const params = { model: devnet.model, prompt: `User: ${question}\nAssistant:`, max_tokens: 12 };
  const whole = await client.completions.create(params);
  let streamed = "";
  for await (const chunk of await client.completions.create({ ...params, stream: true })) {
    streamed += chunk.choices[0]?.text ?? "";
  }
  assert.deepEqual([whole.choices[0]?.text, whole.choices[0]?.finish_reason], [streamed, "length"]);
  assert.equal(whole.usage?.completion_tokens, 12);
});

test("errors arrive as the library's own classes", async () => {
  await assert.rejects(client.chat.completions.create({ ...chat, seed: 1 }), { status: 400, param: "seed", code: "unsupported_parameter" });
  await assert.rejects(client.chat.completions.create({ ...chat, model: "gpt-4o", stream: true }), {
    status: 422,
    code: "model_not_found",
    message: new RegExp(`it serves ${devnet.model}`),
  });
  await assert.rejects(client.embeddings.create({ model: devnet.model, input: "text" }), { status: 404, message: /no route/ });
  await assert.rejects(connect("mk_wrong").models.list(), OpenAI.AuthenticationError);

  const limited = connect(createKey("--rate", "1"));
  await limited.chat.completions.create({ ...chat, max_tokens: 1 });
  await assert.rejects(
    limited.chat.completions.create(chat),
    (error) => error instanceof OpenAI.RateLimitError && Number(error.headers.get("retry-after")) > 0,
  );
});
