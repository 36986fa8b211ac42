package e2e_test

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/web/api"
)

func TestDevnetLedgerPaysAndVerifies(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	var devnet struct {
		API string
		Key string `json:"api_key"`
	}
	stop := m.start(&devnet, "devnet", "--api", "127.0.0.1:0")
	m.env = append(m.env, "MINERD_API_KEY="+devnet.Key)
	miner := &machine{t, filepath.Join(m.dir, "miners", "1"), m.env}
	var s api.Statement
	m.do(&s, "earnings", "--api", devnet.API)
	m.do(nil, "model", "price", "tiny", "0.01")
	if status, stderr := m.try(nil, "submit", "--api", devnet.API, "Free?"); status != 1 ||
		!strings.Contains(stderr, "minerd fund") {
		t.Errorf("a task with no funds: %d %s", status, stderr)
	}
	if status, _ := miner.try(nil, "fund", s.Account.Account, "5"); status != 2 {
		t.Errorf("a miner granting coins exits %d", status)
	}
	m.do(nil, "fund", s.Account.Account, "5")
	var result coordinator.Result
	m.do(nil, "ledger", "params", "window_blocks=2", "rating_blocks=1", "cooldown_blocks=2")
	m.do(&result, "submit", "--api", devnet.API, "Why is the sky blue?")
	m.do(nil, "rate", "--api", devnet.API, result.TaskID, "5")
	miner.do(nil, "rate", result.TaskID, "4")
	m.do(nil, "ledger", "params", "block_seconds=1")
	eventually(t, "the miner to be paid", func() bool {
		miner.do(&s, "earnings")
		return s.Earnings[0].State == ledger.Paid
	})
	if e := s.Earnings[0]; e.Task != result.TaskID || e.Amount.String() != "0.0098" || s.Account.Balance != e.Amount {
		t.Errorf("%+v", s)
	}
	miner.do(nil, "bond", "0.005")
	miner.do(nil, "withdraw", "0.005")
	m.do(nil, "audit", "--once")
	if err := stop(os.Interrupt); err != nil {
		t.Fatal(err)
	}

	var report struct{ Ledgers []ledgerdb.Report }
	(&machine{t, filepath.Join(m.dir, "auditor"), m.env}).do(nil, "ledger", "verify")
	m.do(&report, "ledger", "verify")
	if report.Ledgers[0].Records != 1 || report.Ledgers[0].Supply.String() != "5" {
		t.Fatalf("%+v", report)
	}
	// Whichever entry has a bit changed, or goes missing, the replay stops there.
	db := simtest.Must(sql.Open("sqlite", filepath.Join(m.dir, "node.db")))(t)
	defer db.Close()
	for seq := range report.Ledgers[0].Entries {
		var signed []byte
		if err := db.QueryRow(`SELECT signed FROM ledger WHERE seq = ?`, seq+1).Scan(&signed); err != nil {
			t.Fatal(err)
		}
		flip := func() {
			signed[len(signed)/3] ^= 1
			simtest.Must(db.Exec(`UPDATE ledger SET signed = ? WHERE seq = ?`, signed, seq+1))(t)
		}
		flip()
		if status, _ := m.try(&report, "ledger", "verify"); status != 1 || report.Ledgers[0].Entries != seq {
			t.Fatalf("with entry %d altered: exit %d, %+v", seq+1, status, report)
		}
		flip()
	}
	m.do(nil, "ledger", "verify")
	simtest.Must(db.Exec(`DELETE FROM ledger WHERE seq = 3`))(t)
	if status, _ := m.try(nil, "ledger", "verify"); status != 1 {
		t.Errorf("with an entry removed: exit %d", status)
	}
}
