package node

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
)

// Validate checks every setting, and names each one that is wrong.
func (c Config) Validate() error {
	const (
		shortestWait = Duration(100 * time.Millisecond)
		hour         = Duration(time.Hour)
		tenYears     = Duration(3650 * day)
	)
	errs := []error{
		c.checkVersion(),
		keyed("name", task.CheckLabel("it", c.Name)),
		within("drain_time", c.DrainTime, 0, hour),

		keyed("network.listen", gossip.CheckAddresses(c.Network.Listen)),
		keyed("network.announce", gossip.CheckAddresses(c.Network.Announce)),
		keyed("network.bootstrap", gossip.CheckPeers(c.Network.Bootstrap)),
		oneOf("network.reachability", c.Network.Reachability, "auto", "public", "private"),
		within("network.peers_per_address", c.Network.PeersPerAddress, 1, limits.Peers),

		oneOf("engine.kind", c.Engine.Kind, EngineOllama, EngineBuiltin, EngineNone),
		within("engine.threads", c.Engine.Threads, 0, 1024),
		within("engine.keep_alive", c.Engine.KeepAlive, 0, tenYears),
		within("miner.slots", c.Miner.Slots, 1, limits.Slots),
		within("gpu.max_temperature", c.GPU.MaxTemperature, 30, 120),

		within("coordinator.default_k", c.Coordinator.DefaultK, 1, limits.Replicas),
		within("coordinator.canary_rate", c.Coordinator.CanaryRate, 0, 0.5),
		within("coordinator.accept_time", c.Coordinator.AcceptTime, shortestWait, hour),
		within("coordinator.load_time", c.Coordinator.LoadTime, shortestWait, hour),
		within("coordinator.token_time", c.Coordinator.TokenTime, 0, Duration(time.Minute)),
		within("coordinator.reveal_time", c.Coordinator.RevealTime, shortestWait, hour),

		within("evidence.retention", c.Evidence.Retention, hour, tenYears),
		within("evidence.quota", c.Evidence.Quota, 16<<20, 1<<50),

		c.API.check(),
		c.Log.check(),
		c.Settlement.check(),
		c.Scorer.check(),
	}

	for _, role := range c.Roles {
		errs = append(errs, oneOf("roles", role, RoleMiner, RoleCoordinator, RoleAuditor))
	}
	for _, id := range c.Network.Coordinators {
		_, err := task.PublicKey(id)
		errs = append(errs, keyed("network.coordinators", err))
	}
	if c.Has(RoleMiner) && c.Engine.Kind == EngineNone {
		errs = append(errs, errors.New("engine.kind: a miner needs ollama or builtin"))
	}
	return errors.Join(errs...)
}

func (c Config) checkVersion() error {
	if c.Version != configVersion {
		return fmt.Errorf("version: this minerd reads version %d, not %d; upgrade it", configVersion, c.Version)
	}
	return nil
}

// keyed puts a setting's key before an error. A nil error stays nil.
func keyed(key string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}

func oneOf(key, value string, choices ...string) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("%s: %q is not one of %s", key, value, strings.Join(choices, ", "))
}

func within[T cmp.Ordered](key string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s: %v is not from %v to %v", key, value, low, high)
}
