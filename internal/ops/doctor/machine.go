package doctor

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/dustin/go-humanize"

	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
)

// leastFree is the least free space that passes. It holds two of the largest cases, and the database's log.
const leastFree = 256 << 20

// checkModes checks the permissions of the data folder, and of its secrets other than the node's key.
func (e *exam) checkModes() {
	if runtime.GOOS == "windows" {
		return
	}
	dir := e.Config.Dir
	if info, err := os.Stat(dir); err == nil && info.Mode().Perm()&0o022 != 0 {
		e.note("key_folder_open", dir, "other users can replace its files")
	}

	entries, _ := os.ReadDir(dir) // an unreadable folder has been reported
	for _, entry := range entries {
		name := entry.Name()
		otherKey := name != datadir.KeyFile && filepath.Ext(name) == ".key"
		if !otherKey && name != datadir.MembershipFile {
			continue
		}

		path := filepath.Join(dir, name)
		if info, err := os.Stat(path); err == nil && info.Mode().Perm()&0o077 != 0 {
			e.note("key_exposed", path, "other users can read it")
		}
	}
}

// checkDatabase looks for damage in as much of a database as there is time to read, and reports it under code.
func (e *exam) checkDatabase(ctx context.Context, name, code string) {
	if e.folder == nil || !datadir.Exists(e.Config.Dir, name) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, listTime)
	defer cancel()

	err := sqlite.Check(ctx, e.folder.Path(name))
	if ctx.Err() != nil {
		e.note("disk_unread", name, "no damage in what %s allowed to read", listTime)
	} else if err != nil {
		e.note(code, "", "%s", err)
	}
}

func (e *exam) checkDisk(ctx context.Context) {
	if e.visitErr != nil {
		e.note("disk_database", "", "%s", e.visitErr)
	} else {
		e.checkDatabase(ctx, datadir.StoreFile, "disk_database")
	}
	e.checkDatabase(ctx, datadir.EvidenceFile, "disk_evidence")

	if doubt := setting(ctx, e, store.LedgerInDoubt); doubt.Lost != "" && e.Config.Has(node.RoleCoordinator) {
		e.note("disk_old_books", "", "%s", doubt.Lost)
	}

	e.checkSpace()
}

// nearestExisting returns dir or, if dir does not exist yet, its nearest parent that does.
func nearestExisting(dir string) string {
	for {
		_, err := os.Stat(dir)
		parent := filepath.Dir(dir)
		if !errors.Is(err, fs.ErrNotExist) || parent == dir {
			return dir
		}
		dir = parent
	}
}

// checkSpace checks that the data folder can be written, and that its disk has room for the node to grow.
func (e *exam) checkSpace() {
	dir := nearestExisting(e.Config.Dir)
	probe, err := os.CreateTemp(dir, ".doctor.*")
	if err == nil {
		err = errors.Join(probe.Close(), os.Remove(probe.Name()))
	}
	if err != nil {
		e.note("disk_unwritable", dir, "%s", err)
		return
	}

	free, err := freeBytes(dir)
	if err != nil {
		e.note("disk_unchecked", dir, "%s", err)
		return
	}

	// The node may take the evidence quota and a quarter more, of which its databases have some already.
	wanted := int64(e.Config.Evidence.Quota) / 4 * 5
	for _, name := range []string{datadir.StoreFile, datadir.EvidenceFile} {
		if info, err := os.Stat(filepath.Join(e.Config.Dir, name)); err == nil {
			wanted -= info.Size()
		}
	}
	e.note(diskCode(free, wanted), "", "%s free, and the node may take %s more",
		humanize.IBytes(uint64(free)), humanize.IBytes(uint64(max(wanted, 0))))
}

func diskCode(free, wanted int64) string {
	switch {
	case free < leastFree:
		return "disk_full"
	case free < wanted:
		return "disk_low"
	}
	return "disk_ok"
}

// checkGPUs comes after the engine has run, so that Ollama has models loaded to ask about.
func (e *exam) checkGPUs(ctx context.Context) {
	c := e.Config.GPU
	if !c.Enabled || !e.Config.Has(node.RoleMiner) {
		e.note("gpu_unchecked", "", "cards are watched only for a miner with gpu.enabled")
		return
	}

	monitor := gpu.Open(gpu.Options{Library: c.Library, MaxTemperatureC: c.MaxTemperature})
	defer monitor.Close()
	status := monitor.Status()

	e.noteCards(status)
	if e.held != nil && len(status.Devices) > 0 {
		e.checkOnCPU(ctx)
	}
}

func (e *exam) noteCards(status gpu.Status) {
	if status.Paused != "" {
		e.note("gpu_paused", "", "the miner would take no tasks: %s", status.Paused)
	}
	for _, d := range status.Devices {
		switch {
		case d.Problem != "":
			e.note("gpu_problem", d.UUID, "%s: %s", d.Name, d.Problem)
		case status.Paused != "": // no card is called ok while the miner would pause
		case d.MemoryMB != nil:
			e.note("gpu_ok", d.UUID, "%s with %d MiB", d.Name, *d.MemoryMB)
		default:
			e.note("gpu_ok", d.UUID, "%s", d.Name)
		}
	}

	if !e.found("gpu") {
		e.note("gpu_unchecked", "", "%s", cmp.Or(status.Unavailable, "NVML lists no card"))
	}
}

// checkOnCPU reports the models that the engine runs on the CPU, if the engine can tell.
func (e *exam) checkOnCPU(ctx context.Context) {
	server, ok := e.Engine.(inference.CPUReporter)
	if !ok {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, listTime)
	defer cancel()

	names, _ := server.OnCPU(ctx) // the engine has just answered
	for _, name := range names {
		e.note("engine_on_cpu", name, "the engine runs it partly or wholly on the CPU")
	}
}
