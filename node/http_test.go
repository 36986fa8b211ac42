package node

import (
	"slices"
	"testing"
)

func TestOnlyADefaultPortGivesWay(t *testing.T) {
	usual, chosen := defaultAPI(), APIConfig{Listen: "127.0.0.1:9000"}
	spare := usual.addresses(false)
	if slices.Contains(spare, usual.Listen) || !slices.Equal(usual.addresses(true), []string{usual.Listen}) ||
		!slices.Equal(chosen.addresses(false), []string{chosen.Listen}) {
		t.Errorf("a miner tries %v", spare)
	}
	anyPort := spare[len(spare)-1:]
	first, err := listenOnFirst(t.Context(), anyPort)
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	taken := []string{first.Addr().String()}
	if _, err := listenOnFirst(t.Context(), taken); err == nil {
		t.Error("a port was taken twice")
	}
	second, err := listenOnFirst(t.Context(), append(taken, anyPort...))
	if err != nil {
		t.Fatal(err)
	}
	_ = second.Close()
}
