//go:build chaos

package chaos_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

// ollama is a real server on a host's loopback, at its default port.
type ollama struct {
	*host
	home    string
	process *exec.Cmd
}

func newOllama(h *host) *ollama {
	t := h.t
	dir := t.TempDir()
	importer := simtest.Must(localengine.StartOllama(t.Context(), os.Getenv("MINERD_TEST_OLLAMA"), dir))(t)
	defer importer.Stop()
	check(t, importer.Import(t.Context(), "tiny", builtin.ModelFile(), ""))
	o := &ollama{host: h, home: filepath.Join(dir, "home")}
	o.start()
	t.Cleanup(o.kill)
	return o
}

func (o *ollama) start() {
	o.process = exec.Command(os.Getenv("MINERD_TEST_OLLAMA"), "serve")
	o.process.Env = []string{"HOME=" + o.home, "OLLAMA_NO_CLOUD=1"}
	o.process.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	check(o.t, o.enter(o.process.Start))
}

// signal reaches the server and its runners.
func (o *ollama) signal(s syscall.Signal) { check(o.t, syscall.Kill(-o.process.Process.Pid, s)) }

func (o *ollama) kill() {
	o.signal(syscall.SIGKILL)
	_ = o.process.Wait() // which reports the signal
}

func TestOllamaRestartsAndHangs(t *testing.T) {
	t.Parallel()
	const useOllama = "MINERD_ENGINE_KIND=ollama"
	n := newNetwork(t)
	c := n.addCoordinator(newMachine(n.host()))
	servers := map[*machine]*ollama{c: newOllama(c.host)}
	c.kill() // it has admitted the model, and now takes Ollama for its reference engine
	c.env = append(c.env, useOllama)
	c.start()
	miner := newMachine(n.host(), useOllama)
	servers[miner] = newOllama(miner.host)
	n.addMiner(miner)
	for range 3 {
		n.addMiner(newMachine(n.host()))
	}
	n.addAuditor(newMachine(n.host()))

	for _, m := range []*machine{miner, c} {
		o := servers[m]
		for _, fault := range []struct {
			what       string
			begin, end func()
		}{
			{"killed", o.kill, o.start},
			{"frozen", func() { o.signal(syscall.SIGSTOP) }, func() { o.signal(syscall.SIGCONT) }},
		} {
			eventually(t, "Ollama to answer", func() bool { return m.status().Engine.Problem == "" })
			n.works()
			var noticed time.Duration
			jobs := n.under(func() {
				time.Sleep(2 * time.Second)
				fault.begin()
				noticed = eventually(t, "the node to miss its Ollama", func() bool { return m.status().Engine.Problem != "" })
				time.Sleep(10 * time.Second)
				fault.end()
			})
			recovered := n.works()
			t.Logf("the %s's Ollama %s: noticed after %s; all miners passed %s after its return; %d of %d tasks passed",
				m.Roles[0], fault.what, noticed, recovered, passes(jobs), len(jobs))
		}
	}
	n.keepsItsPromises()
}
