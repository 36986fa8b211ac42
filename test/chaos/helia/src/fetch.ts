// Reads {peers, open, closed} from standard input, fetches the tree under each CID with Helia, and prints what it got.
// The node is assembled by hand: it has no bootstrap list, discovery, router, gateway or metrics, and listens nowhere.
import "./node20.js";
import { json } from "node:stream/consumers";
import { noise } from "@chainsafe/libp2p-noise";
import { yamux } from "@chainsafe/libp2p-yamux";
import { bitswap } from "@helia/block-brokers";
import { dagCbor } from "@helia/dag-cbor";
import { Helia } from "@helia/utils";
import { identify } from "@libp2p/identify";
import { tcp } from "@libp2p/tcp";
import { multiaddr } from "@multiformats/multiaddr";
import { MemoryBlockstore } from "blockstore-core";
import { MemoryDatastore } from "datastore-core";
import { createLibp2p } from "libp2p";
import { CID } from "multiformats/cid";

interface Fetched {
  blocks: number;
  kind?: string;
  /** Every string and byte string in the tree. */
  text: string;
  error?: string;
}

const order = (await json(process.stdin)) as { peers: string[]; open: string[]; closed: string[] };
const libp2p = await createLibp2p({
  transports: [tcp()],
  connectionEncrypters: [noise()],
  streamMuxers: [yamux()],
  services: { identify: identify() },
});
const helia = new Helia({
  libp2p,
  blockstore: new MemoryBlockstore(),
  datastore: new MemoryDatastore(),
  blockBrokers: [bitswap()],
  routers: [],
});
await helia.start();
await Promise.all(order.peers.map((peer) => libp2p.dial(multiaddr(peer))));

async function walk(value: unknown, into: Fetched, signal: AbortSignal): Promise<void> {
  const link = CID.asCID(value);
  if (link) {
    const block = await dagCbor(helia).get<{ kind?: string }>(link, { signal });
    into.blocks++;
    into.kind ??= block.kind;
    await walk(block, into, signal);
  } else if (typeof value === "string") {
    into.text += value;
  } else if (value instanceof Uint8Array) {
    into.text += new TextDecoder().decode(value);
  } else if (typeof value === "object" && value !== null) {
    for (const member of Object.values(value)) await walk(member, into, signal);
  }
}

async function get(cid: string, signal: AbortSignal): Promise<[string, Fetched]> {
  const fetched: Fetched = { blocks: 0, text: "" };
  try {
    await walk(CID.parse(cid), fetched, signal);
  } catch (error) {
    fetched.error = signal.aborted ? "absent" : String(error);
  }
  return [cid, fetched];
}

// The closed ones are asked for first and waited for longest, so that no slowness can pass for a refusal.
const giveUp = new AbortController();
const closed = Promise.all(order.closed.map((cid) => get(cid, giveUp.signal)));
const results: [string, Fetched][] = [];
for (const cid of order.open) results.push(await get(cid, AbortSignal.timeout(60_000)));
setTimeout(() => giveUp.abort(), 5000);
results.push(...(await closed));
console.log(JSON.stringify(Object.fromEntries(results)));
await helia.stop();
await libp2p.stop();
