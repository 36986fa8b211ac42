//go:build chaos

package chaos_test

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/datadir"
)

const diskBytes = 64 << 20

// onSmallDisk gives a new machine's data folder a file system of its own.
func (m *machine) onSmallDisk() *machine {
	check(m.t, unix.Mount("disk", m.dir, "tmpfs", 0, "mode=700,size=64m"))
	m.t.Cleanup(func() { check(m.t, unix.Unmount(m.dir, unix.MNT_DETACH)) })
	return m
}

func (m *machine) fillDisk() (free func()) {
	ballast := filepath.Join(m.dir, "ballast")
	if err := os.WriteFile(ballast, make([]byte, diskBytes), 0o600); !errors.Is(err, unix.ENOSPC) {
		m.t.Fatalf("the disk did not fill: %v", err)
	}
	return func() { check(m.t, os.Remove(ballast)) }
}

func TestFullDisk(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	c := n.addCoordinator(newMachine(n.host()).onSmallDisk())
	miner := n.addMiner(newMachine(n.host()).onSmallDisk())
	for range 3 {
		n.addMiner(newMachine(n.host()))
	}
	n.addAuditor(newMachine(n.host()).onSmallDisk())
	n.works()

	for _, m := range []*machine{c, n.auditor, miner} {
		jobs := n.under(func() {
			time.Sleep(time.Second)
			free := m.fillDisk()
			m.says("disk is full")
			time.Sleep(15 * time.Second)
			free()
		})
		recovered := n.works()
		t.Logf("%s: all miners passed %s after there was room; %d of %d tasks passed",
			m.Roles[0], recovered, passes(jobs), len(jobs))
	}
	n.keepsItsPromises()
}

// corrupt overwrites one byte of a stored block, and reports whether the node had it.
func (m *machine) corrupt(cid string) bool {
	source := "file:" + filepath.Join(m.dir, datadir.EvidenceFile) + "?_pragma=busy_timeout(10000)"
	db := simtest.Must(sql.Open("sqlite", source))(m.t)
	defer db.Close()

	key := simtest.Must(evidence.ParseCID(cid))(m.t).Bytes()
	var data []byte
	err := db.QueryRow(`SELECT data FROM blocks WHERE cid = ?`, key).Scan(&data)
	if errors.Is(err, sql.ErrNoRows) {
		return false
	}
	check(m.t, err)

	data[len(data)/2] ^= 1
	simtest.Must(db.Exec(`UPDATE blocks SET data = ? WHERE cid = ?`, data, key))(m.t)
	return true
}

func TestCorruptBlocks(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	c := n.addCoordinator(newMachine(n.host()))
	for range 3 {
		n.addMiner(newMachine(n.host()))
	}
	n.works()

	// A finished task: the auditor, which comes last, has to find a good copy of each answer.
	done := n.finish(c, n.question(1))
	if !c.corrupt(done.Miners[0].Evidence) || c.result(done.TaskID).Output != "" {
		t.Errorf("a damaged answer was not stored, or is still served: %+v", c.result(done.TaskID))
	}
	for _, answer := range n.finish(c, n.question(3)).Miners {
		if m := n.miners[0]; answer.ID == m.ID && !m.corrupt(answer.Evidence) {
			t.Errorf("%s does not hold its answer", m.ID)
		}
	}

	// An open task: its evidence is damaged while the coordinator is down.
	var lost, tries int
	chance := random(t, "kills")
	for ; lost == 0; tries++ {
		if tries == 100 {
			t.Fatal("no kill fell between a reveal and its verdict")
		}
		n.works()
		ids := map[string]bool{}
		for range 4 {
			ids[n.submit(c, n.question(3))] = true
		}
		time.Sleep(time.Duration(chance.Int64N(int64(100 * time.Millisecond))))
		c.kill()

		closed := c.records()
		for _, m := range n.miners {
			n.noteAnswers(m)
			for ref, answer := range n.signed[m.ID] {
				if _, done := closed[ref.Task]; ids[ref.Task] && !done && answer.Evidence != "" {
					c.corrupt(answer.Evidence)
				}
			}
		}

		c.start()
		for id := range ids {
			if id != "" && c.result(id).Refusal == coordinator.RefusalLost {
				lost++
			}
		}
	}
	t.Logf("%d open tasks lost their evidence, at kill %d", lost, tries)
	n.works()
	n.addAuditor(newMachine(n.host()))
	n.keepsItsPromises()
}
