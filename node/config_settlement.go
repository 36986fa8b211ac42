package node

// SettlementConfig is the [settlement] section.
type SettlementConfig struct {
	ProvingKey string `toml:"proving_key" path:"true" doc:"A miner puts a zero-knowledge proof in each receipt with this key, from minerd zk setup."`
}

func defaultSettlement() SettlementConfig { return SettlementConfig{} }

func (c SettlementConfig) check() error { return nil }
