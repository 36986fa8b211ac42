import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import * as ethers from "ethers";
import * as jose from "jose";
import { devnet, json, minerd, question, request, rightAnswer } from "./devnet.js";

interface Claims extends jose.JWTPayload {
  decision: { valid: boolean; reasons: string[] };
  candidate_hash: string;
  task_root: string;
  previous_session_root: string;
  session_root: string;
  evidence: { ipfs: string };
}

interface Attestation {
  payload: Claims;
  signature: string;
  eip712?: {
    domain: ethers.TypedDataDomain;
    types: Record<string, ethers.TypedDataField[]>;
    message: Record<string, unknown>;
    signature: string;
  };
}

const jwksPath = "/.well-known/jwks.json";

async function validate(text: string, finalize: object = {}): Promise<Attestation> {
  const job = await json<{ jobId: string }>("/v1/prover/validate", { input: { prompt: question }, candidate: { text }, policy: { finalize } });
  return (await json<{ attestation: Attestation }>(`/v1/prover/jobs/${job.jobId}/attestation?wait=60`)).attestation;
}

async function verify(token: string): Promise<jose.JWTVerifyResult<Claims>> {
  const keys = jose.createRemoteJWKSet(new URL(devnet.api + jwksPath));
  return jose.jwtVerify<Claims>(token, keys, { algorithms: ["EdDSA"], typ: "minerd-attestation+jwt" });
}

test("jose verifies the JWS and refuses an altered one", async () => {
  const text = await rightAnswer();
  const attestation = await validate(text);
  const { payload } = await verify(attestation.signature);
  assert.deepEqual(payload, attestation.payload);
  assert.equal(payload.decision.valid, true);
  assert.equal(payload.candidate_hash, ethers.sha256(ethers.toUtf8Bytes(JSON.stringify({ text }))));

  const [header, , signature] = attestation.signature.split(".");
  const forged = jose.base64url.encode(JSON.stringify({ ...payload, sub: "job_other" }));
  await assert.rejects(verify([header, forged, signature].join(".")), jose.errors.JWSSignatureVerificationFailed);
});

test("a rotation keeps old attestations valid, and the session goes on", async () => {
  const before = await verify((await validate("Cheese.")).signature);
  const token = (await validate("Bread.")).signature;
  minerd(["attestation", "rotate"]);
  const after = await verify((await validate("Tea.")).signature);
  assert.notEqual(after.protectedHeader.kid, before.protectedHeader.kid);
  assert.equal((await verify(token)).payload.session_root, after.payload.previous_session_root);
  assert.deepEqual(after.payload.decision.reasons, ["rules_pass", "poi_low_dispersion", "poi_candidate_far"]);

  const { keys } = await json<jose.JSONWebKeySet>(jwksPath);
  assert.equal(await jose.calculateJwkThumbprint(keys[0] ?? {}), after.protectedHeader.kid);
});

test("ethers recovers the published address from the EIP-712 signature", async () => {
  const { eip712_signer: address } = await json<{ eip712_signer: string }>(jwksPath);
  for (const chain of [undefined, 42161]) {
    const { eip712: typed, payload } = await validate(await rightAnswer(), { attestation: "EIP-712", chain_id: chain });
    assert.ok(typed);
    assert.equal(ethers.verifyTypedData(typed.domain, typed.types, typed.message, typed.signature), address);
    assert.deepEqual([typed.domain.chainId, typed.message.taskRoot, typed.message.reasons], [chain, payload.task_root, payload.decision.reasons]);
    assert.notEqual(ethers.verifyTypedData(typed.domain, typed.types, { ...typed.message, valid: false }, typed.signature), address);
  }
});

type Leaf = Record<"task_id" | "node_id" | "model_id" | "input_hash" | "output_hash" | "meta", string>;

/** Computes the task root from its description in docs/validation.md. */
function taskRoot(leaves: Leaf[]): string {
  const [leaf] = leaves;
  if (leaf && leaves.length === 1) {
    const fields = [leaf.task_id, leaf.node_id, leaf.model_id, leaf.input_hash, leaf.output_hash, leaf.meta].map((text) => ethers.toUtf8Bytes(text));
    return ethers.sha256(ethers.concat(["0x00", ...fields.flatMap((bytes) => [ethers.toBeHex(bytes.length, 4), bytes])]));
  }
  const split = 2 ** (Math.ceil(Math.log2(leaves.length)) - 1);
  return ethers.sha256(ethers.concat(["0x01", taskRoot(leaves.slice(0, split)), taskRoot(leaves.slice(split))]));
}

test("the roots follow from the evidence, here and in minerd attestation verify", async () => {
  const attestation = await validate(await rightAnswer(), { attestation: "EIP-712" });
  const { payload } = attestation;
  const cid = payload.evidence.ipfs.replace("ipfs://", "");
  writeFileSync("job.car", new Uint8Array(await (await request(`/v1/evidence/${cid}`)).arrayBuffer()));
  const { leaves } = minerd<{ document: { leaves: Leaf[] } }>(["evidence", "get", "--car", "job.car", cid]).document;
  assert.equal(leaves.length, 4);
  assert.equal(taskRoot(leaves), payload.task_root);
  assert.equal(ethers.sha256(ethers.concat(["0x02", payload.previous_session_root, payload.task_root])), payload.session_root);

  writeFileSync("jwks.json", JSON.stringify(minerd(["attestation", "keys"])));
  const command = ["attestation", "verify", "--jwks", "jwks.json", "--car", "job.car", "-"];
  const report = minerd<{ valid: boolean; fresh: boolean; unchecked: string[] }>(command, JSON.stringify({ attestation }));
  assert.deepEqual([report.valid, report.fresh, report.unchecked], [true, true, []]);
  const other = await validate("Cheese.");
  assert.throws(() => minerd(command, other.signature), { status: 1, stdout: /bad_evidence/ });
});
