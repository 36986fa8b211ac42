package compat_test

import (
	"net/http"
	"path/filepath"
	"testing"
)

// storedNetwork is a stopped network that a release has run.
type storedNetwork struct {
	coordinator *node
	auditor     *node
	miners      []*node
	results     []result

	// files and answers are what the release said of its own data, when stopped and when running.
	files   facts
	answers facts
}

func TestReleasedFoldersOpen(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, today version) {
		network := storeNetwork(t, released)
		for _, n := range network.nodes() {
			n.version = today
		}
		network.resume(t)
	})
}

func TestReleasedBackupsRestore(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, today version) {
		network := storeNetwork(t, released)
		for _, n := range network.nodes() {
			file := filepath.Join(t.TempDir(), "backup.tar.gz")
			n.do("backup", file)

			n.version = today
			n.dir = filepath.Join(t.TempDir(), "restored")
			n.do("restore", file)
		}
		network.resume(t)
	})
}

// storeNetwork runs priced tasks with a replay and a cross-check, audits them, and stops every node.
func storeNetwork(t *testing.T, released version) *storedNetwork {
	coordinator := newCoordinator(t, released)
	coordinator.charge()
	s := &storedNetwork{coordinator: coordinator, auditor: newNode(t, released)}
	s.miners = []*node{coordinator.addMiner(released), coordinator.addMiner(released)}

	s.results = []result{
		coordinator.submitReplayed(released),
		coordinator.submit(released, "--k", "2", "--privacy", "public"),
	}
	coordinator.do("rate", "--api", coordinator.api, s.results[0].TaskID, "5")
	s.auditor.audit(s.results[1], "--join", coordinator.invite("auditor"))
	s.answers = s.readAnswers(t)

	for _, miner := range s.miners {
		miner.stop()
	}
	coordinator.stop()
	s.files = s.readFiles(t)
	return s
}

func (s *storedNetwork) nodes() []*node {
	return append([]*node{s.coordinator, s.auditor}, s.miners...)
}

// readFiles returns what the commands find in the folders of stopped nodes. A ledger's report has its state's hash.
func (s *storedNetwork) readFiles(t *testing.T) facts {
	found := facts{}
	found.addValues("the coordinator's ledger", decode[any](t, s.coordinator.do("ledger", "verify")))
	found.addValues("the auditor's ledger", decode[any](t, s.auditor.do("ledger", "verify")))
	found.addValues("API keys", decode[any](t, s.coordinator.do("key", "list")))
	found.addValues("models", decode[any](t, s.coordinator.do("model", "list")))
	return found
}

// readAnswers returns what the running coordinator says of the stored tasks.
func (s *storedNetwork) readAnswers(t *testing.T) facts {
	paths := []string{"/v1/receipts", "/v1/ledger/terms", "/.well-known/jwks.json"}
	for _, r := range s.results {
		paths = append(paths, "/v1/tasks/"+r.TaskID, "/v1/receipts/"+r.TaskID)
	}

	found := facts{}
	for _, path := range paths {
		found.addValues(path, decode[any](t, s.coordinator.request(http.MethodGet, path, "")))
	}
	for _, r := range s.results {
		for _, cid := range []string{r.Case, r.Miners[0].Evidence} {
			found.addValues("evidence "+cid, decode[any](t, s.coordinator.do("evidence", "get", cid)))
		}
	}

	// The rest of an account, such as its height, moves with the clock.
	type statement struct{ Account struct{ Balance string } }
	account := decode[statement](t, s.coordinator.request(http.MethodGet, "/v1/ledger/account", "")).Account
	found.add("the client's balance is %s", account.Balance)
	return found
}

// resume checks that nothing stored has changed, and that the network carries on from there.
func (s *storedNetwork) resume(t *testing.T) {
	coordinator := s.coordinator
	requireKept(t, s.files, s.readFiles(t), "the coordinator's ledger.ledgers[0].records is 2")

	// The miners are still stopped, so the evidence can come only from the coordinator's own folder.
	coordinator.startWithoutEngine()
	requireKept(t, s.answers, s.readAnswers(t), "/v1/receipts.tasks has 2 items")

	trust := writeFile(t, coordinator.do("trust"))
	for _, r := range s.results {
		coordinator.do("receipt", "verify", "--trust", trust, r.file)
	}

	for _, miner := range s.miners {
		id := miner.id
		miner.start()
		if miner.id != id {
			t.Errorf("the miner %s has become %s", id, miner.id)
		}
		coordinator.awaitMiner(miner)
	}
	last := coordinator.submitReplayed(coordinator.version)
	if want := len(s.results) + 1; last.Seq != want {
		t.Errorf("the next record is number %d, want %d", last.Seq, want)
	}

	// The old auditor goes on from what it has stored. A new one recomputes the released verdicts too.
	s.auditor.audit(last)
	newNode(t, coordinator.version).audit(last, "--join", coordinator.invite("auditor"))
}
