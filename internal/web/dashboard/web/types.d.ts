// The JSON of package dashboard. Times are Unix milliseconds, and amounts decimal strings.

type Child = Node | string | number | false | null | undefined | Child[];
type Attributes = Record<string, string | number | boolean | undefined>;
type Counts = Record<string, number[]>;
type Readings = (number | null)[];

interface NodePage {
  viewer: { key: string; infer: boolean; audit: boolean; operator: boolean };
  id: string;
  now: number;
  pages: string[];
  models: string[];
  name?: string;
  version?: string;
  started_at?: number;
  peers: number;
  problems?: { code: string; problem: string }[];
}

/** What the address's fragment says. */
interface Route {
  page: string;
  task: string;
  query: URLSearchParams;
}

interface View {
  node: NodePage;
  route: Route;
  span: string;
}

interface Frame {
  start: number;
  step: number;
  older: number;
  rows: Row[];
}

interface Ref {
  coordinator: string;
  task: string;
}

interface Row extends Ref {
  at: number;
  model: string;
  verdict: string;
  why?: string;
  distance?: number;
  miners?: string[];
  millis?: number;
  finding?: string;
}

interface Histogram {
  bounds: number[];
  counts: Counts;
}

interface MinerRow {
  id: string;
  name?: string;
  slots: number;
  working: number;
  gpus?: { name: string }[];
  paused?: string;
  online: boolean;
  seen_at: number;
  status: string;
  score: number;
  convictions: number;
}

interface CoordinatorPage extends Frame {
  report: {
    tasks: Counts;
    answers: Record<string, number>;
    tokens: number;
    seconds: number;
    latency: Histogram;
    distance: Histogram;
  };
  open: number;
  waiting: number;
  online: number;
  gone: number;
  miners: MinerRow[];
}

interface GPUCard {
  uuid: string;
  name: string;
  memory_mb?: number;
  problem?: string;
  latest: Record<string, number>;
  series: Record<string, Readings>;
}

interface Earning {
  task?: string;
  state: string;
  amount: string;
  why?: string;
  other?: { kind: string; amount: string }[];
}

interface AccountView {
  height: number;
  block_seconds: number;
  balance: string;
  held: string;
  bond: string;
  status: string;
  suspended_until?: number;
  tier: number;
  score: number;
  failures: number;
  recent_tasks: number;
  unsettled_tasks: number;
  claim_limit: string;
  rating?: number;
  credits: number;
  disputes?: unknown[];
}

interface Account {
  coordinator: string;
  connected: boolean;
  view: AccountView | null;
  at: number;
  earnings: Earning[];
  coins: Readings;
}

interface MinerPage extends Frame {
  slots: number;
  open: number;
  answers: Counts;
  gpus: GPUCard[];
  no_gpu?: string;
  accounts: Account[];
}

interface AuditorPage extends Frame {
  findings: Counts;
  totals: Record<string, number>;
  fault_count: number;
  faults: (Ref & { fault: string; detail: string; proof?: string })[];
  feeds: { coordinator: string; connected: boolean; barred: boolean; seq: number; behind: number }[];
}

interface Series {
  witness: string;
  replay: boolean;
  points: { token: number; distance: number; text: string }[];
}

interface Answer {
  id: string;
  verdict: string;
  why: string[];
  figures: {
    peer_distance?: number;
    replay_distance?: number;
    cosine?: number;
    probes?: number;
    pass_limit?: number;
    fail_limit?: number;
  };
  text?: { shared: string; rest: string; diverges: boolean };
  engine?: string;
  tokens: number;
  fork: number;
  departs: boolean;
  series?: Series[];
}

interface TaskEvent {
  who: string;
  kind: string;
  from: number;
  at: number;
  why?: string;
}

interface TaskPage extends Ref {
  status: string;
  verdict?: string;
  model?: string;
  header?: {
    k: number;
    tier: string;
    privacy: number;
    seed: number;
    issued_at: number;
    sampling: { temperature?: number };
  };
  case?: string;
  lead?: string;
  canary?: boolean;
  finding?: string;
  notes?: string[];
  prompt?: string;
  answers?: Answer[];
  timeline?: TaskEvent[];
  receipts?: { miner: string; json: string }[];
  names: Record<string, string>;
}
