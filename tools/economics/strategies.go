package main

import (
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
)

// tier is a task in one verification tier, with the least bond that allows it.
type tier struct {
	name        task.Tier
	price, bond ledger.Amount
}

var tiers = []tier{
	{task.TierMicro, ledger.Coin / 100, 0},
	{task.TierMedium, ledger.Coin, ledger.Coin},
	{task.TierHigh, 10 * ledger.Coin, 5 * ledger.Coin},
	{task.TierCritical, 50 * ledger.Coin, 25 * ledger.Coin},
}

// strategy is a way to mine.
type strategy struct {
	name string
	// kind names the cheat, for sim.FindCheat.
	kind string
	// cost is what a cheated answer costs, as a share of an honest one's. These are assumptions.
	cost float64
	// cheats says whether the miner cheats on a task, given its standing. If cheats is nil, the miner always does.
	cheats func(task int, s task.Standing) bool
	// accomplices says that every other replica cheats in the same way.
	accomplices bool
}

func never(int, task.Standing) bool { return false }

func oneInTen(number int, _ task.Standing) bool { return number%10 == 2 }

func whileSeldomReplayed(_ int, s task.Standing) bool { return s.Clean >= 30 }

var strategies = []strategy{
	{name: "honest", kind: "swap", cost: 1, cheats: never},
	{name: "`swap`", kind: "swap", cost: 0.1},
	{name: "`quantize`", kind: "quantize", cost: 0.5},
	{name: "`copy`", kind: "copy", cost: 0},
	{name: "`forge`", kind: "forge", cost: 0.3},
	{name: "`prefix`", kind: "prefix", cost: 0.55},
	{name: "`truncate`", kind: "truncate", cost: 0.5},
	{name: "`inflate`", kind: "inflate", cost: 1},
	{name: "`prompt`", kind: "prompt", cost: 0.9},
	{name: "`withhold`", kind: "withhold", cost: 0},
	{name: "`lazy-verifier`", kind: "lazy-verifier", cost: 1},
	{name: "`collude`, holding every replica", kind: "collude", cost: 0.1, accomplices: true},
	{name: "`drain`", kind: "swap", cost: 0.1, cheats: oneInTen},
	{name: "`swap` only while seldom replayed", kind: "swap", cost: 0.1, cheats: whileSeldomReplayed},
}
