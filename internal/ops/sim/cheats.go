package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/role/miner"
)

// Kit is what cheats have to work with. Its engines answer to any digest.
type Kit struct {
	// Other runs another model, and Quantized a coarser copy of the right one.
	Other, Quantized inference.Engine
	// Leak lets a copier see an honest miner's answers.
	Leak *Leak
}

// otherStrength is enough noise to make another model of the built-in one, and leaves its text readable.
const otherStrength = 0.2

// NewKit derives the cheats' models from the right one, on the built-in engine.
func NewKit(file []byte) (Kit, error) {
	other, err := gguf.Perturb(file, 1, otherStrength)
	if err != nil {
		return Kit{}, err
	}
	quantized, err := gguf.Quantize(file, "Q4_0")
	if err != nil {
		return Kit{}, err
	}

	kit := Kit{Leak: new(Leak)}
	if kit.Other, err = builtin.New(other); err != nil {
		return Kit{}, err
	}
	if kit.Quantized, err = builtin.New(quantized); err != nil {
		return Kit{}, err
	}
	kit.Other = &Substitute{Engine: kit.Other}
	kit.Quantized = &Substitute{Engine: kit.Quantized}
	return kit, nil
}

// Cheat is a way of earning without doing the work.
type Cheat struct {
	Kind string
	// Does completes the sentence "The cheat …".
	Does string
	// Miners is how many miners the cheat takes.
	Miners  int
	Conduct func(Kit) Conduct
}

// asWorker makes the conduct of a cheat that replaces the miner's worker.
func asWorker(wrap func(Kit, miner.Honest) miner.Worker) func(Kit) Conduct {
	return func(kit Kit) Conduct {
		return func(h miner.Honest) miner.Worker { return wrap(kit, h) }
	}
}

// onEngine makes the conduct of a cheat that leaves the worker honest and replaces its engine.
func onEngine(wrap func(kit Kit, genuine inference.Engine) inference.Engine) func(Kit) Conduct {
	return asWorker(func(kit Kit, h miner.Honest) miner.Worker {
		h.Engine = wrap(kit, h.Engine)
		return h
	})
}

// Cheats lists every adversary.
var Cheats = []Cheat{
	{
		Kind: "swap", Miners: 1, Does: "runs another model",
		Conduct: onEngine(func(k Kit, _ inference.Engine) inference.Engine { return k.Other }),
	},
	{
		Kind: "quantize", Miners: 1, Does: "runs a 4-bit copy of the model",
		Conduct: onEngine(func(k Kit, _ inference.Engine) inference.Engine { return k.Quantized }),
	},
	{
		Kind: "copy", Miners: 1, Does: "signs another miner's commitment or evidence as its own",
		Conduct: asWorker(func(k Kit, h miner.Honest) miner.Worker { return &Copier{Honest: h, Leak: k.Leak} }),
	},
	{
		Kind: "forge", Miners: 1,
		Does: "dresses a cheap model's text in the real model's log-probabilities, doctored where they differ",
		Conduct: onEngine(func(k Kit, e inference.Engine) inference.Engine {
			return Forger{Engine: e, Cheap: k.Other, Reorder: true}
		}),
	},
	{
		Kind: "forge-plain", Miners: 1,
		Does:    "dresses a cheap model's text in the real model's log-probabilities as they are",
		Conduct: onEngine(func(k Kit, e inference.Engine) inference.Engine { return Forger{Engine: e, Cheap: k.Other} }),
	},
	{
		Kind: "prefix", Miners: 1, Does: "begins with the real model and lets a cheap one finish",
		Conduct: onEngine(func(k Kit, e inference.Engine) inference.Engine { return Splicer{Engine: e, Cheap: k.Other} }),
	},
	{
		Kind: "truncate", Miners: 1, Does: "stops halfway and claims that the model did",
		Conduct: onEngine(func(_ Kit, e inference.Engine) inference.Engine { return Truncator{e} }),
	},
	{
		Kind: "inflate", Miners: 1, Does: "claims more tokens than it read and wrote",
		Conduct: onEngine(func(_ Kit, e inference.Engine) inference.Engine { return Inflator{e} }),
	},
	{
		Kind: "prompt", Miners: 1, Does: "reads only the end of the prompt",
		Conduct: onEngine(func(_ Kit, e inference.Engine) inference.Engine { return Skimmer{e} }),
	},
	{
		Kind: "withhold", Miners: 1, Does: "commits and then keeps its evidence back",
		Conduct: asWorker(func(_ Kit, h miner.Honest) miner.Worker { return Withholder{h} }),
	},
	{
		Kind: "lazy-verifier", Miners: 1, Does: "makes up its replays of other miners' answers",
		Conduct: asWorker(func(_ Kit, h miner.Honest) miner.Worker { return LazyVerifier{h} }),
	},
	{
		Kind: "collude", Miners: 2, Does: "is two miners that run the same wrong model, and vouch for each other with it",
		Conduct: onEngine(func(k Kit, _ inference.Engine) inference.Engine { return k.Other }),
	},
	{
		Kind: "drain", Miners: 1, Does: "runs another model on one task in ten",
		Conduct: asWorker(func(k Kit, h miner.Honest) miner.Worker { return &Drainer{Honest: h, Cheap: k.Other} }),
	},
}

// Kinds lists the cheats' names.
func Kinds() []string {
	kinds := make([]string, len(Cheats))
	for i, c := range Cheats {
		kinds[i] = c.Kind
	}
	return kinds
}

// FindCheat returns the cheat of a kind.
func FindCheat(kind string) (Cheat, error) {
	if i := slices.Index(Kinds(), kind); i >= 0 {
		return Cheats[i], nil
	}
	return Cheat{}, fmt.Errorf("there is no cheat %q; there are %s", kind, strings.Join(Kinds(), ", "))
}
