package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/procfs"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/routine"
)

// process is another run of this program.
type process struct {
	procfs.Proc
	dir  string
	stop func()
}

// cpu returns the CPU time that the process has used.
func (p *process) cpu() time.Duration {
	stat, _ := p.Stat() // a process that has died fails its tasks
	return time.Duration(stat.CPUTime() * float64(time.Second))
}

// memory returns the process's resident megabytes now, and their peak.
func (p *process) memory() (now, peak float64) {
	status, _ := p.NewStatus()
	return float64(status.VmRSS) / 1e6, float64(status.VmHWM) / 1e6
}

// disk returns the megabytes in the data folder of the process's first node.
func (p *process) disk() (sum float64) {
	_ = filepath.WalkDir(filepath.Join(p.dir, "0"), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			if info, err := entry.Info(); err == nil {
				sum += float64(info.Size()) / 1e6
			}
		}
		return nil
	})
	return sum
}

// network is a coordinator in one process, and miners in others.
type network struct {
	*runner
	client.Client
	invite              string
	coordinator, miners *process
	all                 []*process
	overrides           []string
}

// newNetwork starts a coordinator and a number of miners, which may be 0.
func (r *runner) newNetwork(ctx context.Context, miners int, settings ...string) (n *network, err error) {
	n = &network{runner: r, overrides: settings}
	r.networks = append(r.networks, n)

	var answer ready
	n.coordinator, answer, err = n.host(ctx, "coordinator", order{Models: []string{instant, waiting}})
	if err != nil {
		return nil, err
	}
	n.URL = answer.API
	n.Key = answer.Key
	n.invite = answer.Invite

	if miners > 0 {
		n.miners, err = n.join(ctx, "miners", miners, instant, waiting)
	}
	return n, err
}

// join adds miners in a process of their own, and waits until the coordinator would give them tasks.
func (n *network) join(ctx context.Context, name string, miners int, models ...string) (*process, error) {
	p, _, err := n.host(ctx, name, order{Invite: n.invite, Miners: miners, Models: models})
	if err != nil {
		return nil, err
	}
	return p, n.await(ctx, models[0], miners)
}

// await waits until the coordinator counts a number of miners for a model.
func (n *network) await(ctx context.Context, model string, miners int) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	for {
		var entry struct{ Miners int }
		if err := n.JSON(ctx, "GET", "/v1/models/"+model, nil, &entry); err != nil {
			return err
		}
		if entry.Miners >= miners {
			return nil
		}
		routine.Sleep(ctx, 50*time.Millisecond)
	}
}

// host starts a process that runs [Host], gives it an order, and waits for its answer.
func (n *network) host(ctx context.Context, name string, o order) (_ *process, answer ready, _ error) {
	p, in, out, err := n.spawn(ctx, "bench", "host")
	if err != nil {
		return nil, answer, err
	}

	o.Dir = p.dir
	o.Settings = n.overrides
	if n.Profiles != "" {
		o.Profile = filepath.Join(n.Profiles, fmt.Sprintf("%s-%d-%s", n.part, len(n.networks), name))
	}

	err = json.NewEncoder(in).Encode(o)
	if err == nil {
		err = json.NewDecoder(out).Decode(&answer)
	}
	if err != nil {
		return nil, answer, fmt.Errorf("the process for the %s did not start: %w", name, err)
	}
	return p, answer, nil
}

// spawn runs this program on a new data folder, and returns the process with its input and its output.
func (n *network) spawn(ctx context.Context, args ...string) (*process, io.Writer, io.Reader, error) {
	dir, err := os.MkdirTemp(n.Dir, "minerd-bench-")
	if err != nil {
		return nil, nil, nil, err
	}
	// The process is listed at once, so that close removes its folder even if it does not start.
	p := &process{dir: dir, stop: func() {}}
	n.all = append(n.all, p)

	cmd := exec.CommandContext(ctx, n.Program, append(args, "--dir", dir)...)
	cmd.Stderr = n.Log
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "MINERD_") })
	in, err := cmd.StdinPipe()
	if err != nil {
		return nil, nil, nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, nil, nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, nil, nil, err
	}

	p.stop = func() {
		_ = in.Close()
		_ = cmd.Process.Signal(os.Interrupt)
		_ = cmd.Wait() // its tasks have shown how it ran
	}
	if p.Proc, err = procfs.NewProc(cmd.Process.Pid); err != nil {
		return nil, nil, nil, fmt.Errorf("the benchmark needs Linux's /proc: %w", err)
	}
	return p, in, out, nil
}

// cpu returns the CPU time of the coordinator and the working miners together.
func (n *network) cpu() time.Duration { return n.coordinator.cpu() + n.miners.cpu() }

func (n *network) close() {
	for _, p := range slices.Backward(n.all) {
		p.stop()
		_ = os.RemoveAll(p.dir)
	}
	n.all = nil
}
