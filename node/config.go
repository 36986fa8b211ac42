package node

import (
	"errors"
	"slices"
	"time"

	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/core/lifecycle"
)

// The roles that a node can run, in any mix.
const (
	RoleMiner       = "miner"
	RoleCoordinator = "coordinator"
	RoleAuditor     = "auditor"
)

// The kinds of engine.
const (
	EngineOllama  = "ollama"
	EngineBuiltin = "builtin"
	EngineNone    = "none"
)

const configVersion = 1

// Config is every setting of a node. Begin with [DefaultConfig] or [LoadConfig].
// The doc tags are the comments in a written config file.
type Config struct {
	Version   int      `toml:"version" doc:"The format of this file."`
	Roles     []string `toml:"roles" doc:"Any of miner, coordinator and auditor."`
	Name      string   `toml:"name" doc:"A label that coordinators see beside this node's ID."`
	Dir       string   `toml:"dir" path:"true" doc:"The data folder. By default this file's folder if a node lives there, else ~/.minerd."`
	DrainTime Duration `toml:"drain_time" doc:"How long a node that is told to stop may take to finish its tasks."`

	Network     NetworkConfig     `toml:"network"`
	Engine      EngineConfig      `toml:"engine"`
	Scorer      ScorerConfig      `toml:"scorer"`
	Miner       MinerConfig       `toml:"miner"`
	GPU         GPUConfig         `toml:"gpu"`
	Coordinator CoordinatorConfig `toml:"coordinator"`
	API         APIConfig         `toml:"api"`
	Settlement  SettlementConfig  `toml:"settlement"`
	Evidence    EvidenceConfig    `toml:"evidence"`
	Log         LogConfig         `toml:"log"`
}

// NetworkConfig is the [network] section.
type NetworkConfig struct {
	Listen          []string `toml:"listen" doc:"HOST:PORT for both TCP and QUIC, or multiaddresses. By default 0.0.0.0:4780 for a coordinator, and a free port for others."`
	Announce        []string `toml:"announce" doc:"Addresses to give to others in place of the machine's own, such as a forwarded port."`
	Bootstrap       []string `toml:"bootstrap" doc:"Peers to stay connected to besides the invite's, as multiaddresses that end in /p2p/ID."`
	Coordinators    []string `toml:"coordinators" doc:"IDs of coordinators to work for or audit besides the invite's."`
	Open            bool     `toml:"open" doc:"Read once, by minerd init: make a network that needs no secret to join."`
	MDNS            bool     `toml:"mdns" doc:"Find members on the local network by multicast."`
	PortMapping     bool     `toml:"port_mapping" doc:"Ask the router to forward the port, by UPnP or NAT-PMP."`
	Reachability    string   `toml:"reachability" doc:"auto, public (also relay for other members) or private (use a relay)."`
	PeersPerAddress int      `toml:"peers_per_address" doc:"How many nodes may share one IP address."`
}

// EngineConfig is the [engine] section.
type EngineConfig struct {
	Kind           string   `toml:"kind" doc:"ollama (which stands for any server), builtin (a tiny model, for trying things out) or none. A coordinator replays answers on its own engine when that has the model."`
	URL            string   `toml:"url" doc:"The address of an Ollama, a llama-server or a vLLM; minerd recognises which. With an API key, write http://:KEY@HOST:PORT. By default ollama_url."`
	OllamaURL      string   `toml:"ollama_url" doc:"By default OLLAMA_HOST, else 127.0.0.1:11434. Start Ollama with OLLAMA_NO_CLOUD=1."`
	EmbeddingModel string   `toml:"embedding_model" doc:"The model that compares texts. Without it, a lexical embedder is used."`
	EmbeddingURL   string   `toml:"embedding_url" doc:"The server that runs embedding_model, if not the one at url."`
	Threads        int      `toml:"threads" doc:"CPU threads for each model. 0 leaves it to Ollama."`
	KeepAlive      Duration `toml:"keep_alive" doc:"How long Ollama keeps a model loaded after a task. 0 leaves it to Ollama."`
	Models         []string `toml:"models" doc:"Names or digests of the only local models to use. By default all."`
	Files          []string `toml:"files" path:"true" doc:"GGUF files for the builtin engine, in place of its tiny model. For llama-server or vLLM, where its weights are on this machine, if not at the path that it reports."`
}

// MinerConfig is the [miner] section.
type MinerConfig struct {
	Slots int `toml:"slots" doc:"How many tasks to hold at once. Each model runs one at a time."`
}

// GPUConfig is the [gpu] section.
type GPUConfig struct {
	Enabled        bool   `toml:"enabled" doc:"Watch NVIDIA cards through NVML. A miner runs without them too."`
	Library        string `toml:"library" doc:"The path of libnvidia-ml.so.1, if the system cannot find it."`
	MaxTemperature int    `toml:"max_temperature" doc:"Take no tasks while a card is this hot, in degrees Celsius."`
}

// CoordinatorConfig is the [coordinator] section.
type CoordinatorConfig struct {
	DefaultK   int      `toml:"default_k" doc:"How many miners run a task when its client does not say."`
	CanaryRate float64  `toml:"canary_rate" doc:"The share of tasks that are canaries, from 0 to 0.5."`
	CanaryFile string   `toml:"canary_file" path:"true" doc:"Questions with known answers, as JSON lines. Each is used once."`
	Cosign     bool     `toml:"cosign" doc:"Ask auditors to add their signatures to the receipts that they verify."`
	AcceptTime Duration `toml:"accept_time" doc:"How long an assignee may be silent or busy before it is replaced."`
	LoadTime   Duration `toml:"load_time" doc:"The time allowed for a task before its first token, such as for loading the model."`
	TokenTime  Duration `toml:"token_time" doc:"The time allowed for each token."`
	RevealTime Duration `toml:"reveal_time" doc:"How long miners have to hand over their evidence."`
}

// EvidenceConfig is the [evidence] section.
type EvidenceConfig struct {
	Retention Duration `toml:"retention" doc:"How long evidence and records are kept."`
	Quota     Size     `toml:"quota" doc:"The most disk that evidence takes; the oldest goes first. Records get a quarter as much again."`
}

// DefaultConfig returns the defaults. It names no role and no folder.
func DefaultConfig() Config {
	timing := lifecycle.DefaultTiming()
	return Config{
		Version:   configVersion,
		DrainTime: Duration(time.Minute),
		Network:   NetworkConfig{Reachability: "auto", PeersPerAddress: 64},
		Engine: EngineConfig{
			Kind:           EngineOllama,
			EmbeddingModel: ollama.DefaultEmbeddingModel,
			KeepAlive:      Duration(30 * time.Minute),
		},
		Scorer: defaultScorer(),
		Miner:  MinerConfig{Slots: 2},
		GPU:    GPUConfig{Enabled: true, MaxTemperature: 90},
		Coordinator: CoordinatorConfig{
			DefaultK:   3,
			CanaryRate: canary.DefaultRate,
			AcceptTime: Duration(timing.Accept),
			LoadTime:   Duration(timing.Load),
			TokenTime:  Duration(timing.PerToken),
			RevealTime: Duration(timing.Reveal),
		},
		API:        defaultAPI(),
		Settlement: defaultSettlement(),
		Evidence:   EvidenceConfig{Retention: Duration(evidence.DefaultRetention), Quota: evidence.DefaultQuota},
		Log:        LogConfig{Level: "info", Format: "text"},
	}
}

// Has reports whether the node runs a role.
func (c Config) Has(role string) bool { return slices.Contains(c.Roles, role) }

// ListenAddresses returns network.listen, or its default for the node's roles.
func (c Config) ListenAddresses() []string {
	switch {
	case len(c.Network.Listen) > 0:
		return c.Network.Listen
	case c.Has(RoleCoordinator):
		return []string{"0.0.0.0:4780"}
	}
	return []string{"0.0.0.0:0"}
}

// LogConfig is the [log] section.
type LogConfig struct {
	Level  string `toml:"level" doc:"debug, info, warn or error."`
	Format string `toml:"format" doc:"text or json."`
}

func (c LogConfig) check() error {
	return errors.Join(
		oneOf("log.level", c.Level, "debug", "info", "warn", "error"),
		oneOf("log.format", c.Format, "text", "json"),
	)
}
