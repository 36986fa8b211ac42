package doctor

import (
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

// leastFree holds two of the largest cases, with the database's log.
const leastFree = 256 << 20

// checkModes looks at the folder, and at its secrets besides the node's key.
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
		secret := name != datadir.KeyFile && filepath.Ext(name) == ".key" || name == datadir.MembershipFile
		if info, err := os.Stat(filepath.Join(dir, name)); secret && err == nil && info.Mode().Perm()&0o077 != 0 {
			e.note("key_exposed", filepath.Join(dir, name), "other users can read it")
		}
	}
}

// checkDatabase reads as much of one as there is time for.
func (e *exam) checkDatabase(ctx context.Context, name, code string) {
	if e.folder == nil || !datadir.Exists(e.Config.Dir, name) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, listTime)
	defer cancel()
	if err := sqlite.Check(ctx, e.folder.Path(name)); ctx.Err() != nil {
		e.note("disk_unread", name, "no damage in what %s allowed to read", listTime)
	} else if err != nil {
		e.note(code, "", "%s", err)
	}
}

func (e *exam) checkDisk(ctx context.Context) {
	if e.scoutErr != nil {
		e.note("disk_database", "", "%s", e.scoutErr)
	} else {
		e.checkDatabase(ctx, datadir.StoreFile, "disk_database")
	}
	e.checkDatabase(ctx, datadir.EvidenceFile, "disk_evidence")
	if doubt := setting(ctx, e, store.BooksInDoubt); doubt.Lost != "" && e.Config.Has(node.RoleCoordinator) {
		e.note("disk_old_books", "", "%s", doubt.Lost)
	}
	dir := e.Config.Dir
	for _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) && filepath.Dir(dir) != dir; _, err = os.Stat(dir) {
		dir = filepath.Dir(dir)
	}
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
	wanted := int64(e.Config.Evidence.Quota) / 4 * 5
	for _, name := range []string{datadir.StoreFile, datadir.EvidenceFile} {
		if info, err := os.Stat(filepath.Join(e.Config.Dir, name)); err == nil {
			wanted -= info.Size()
		}
	}
	e.note(diskCode(free, wanted), "", "%s free, and the node may take %s more", humanize.IBytes(uint64(free)), humanize.IBytes(uint64(max(wanted, 0))))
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
	if status.Paused != "" {
		e.note("gpu_paused", "", "the miner would take no tasks: %s", status.Paused)
	}
	for _, d := range status.Devices {
		switch {
		case d.Problem != "":
			e.note("gpu_problem", d.UUID, "%s: %s", d.Name, d.Problem)
		case status.Paused != "":
		case d.MemoryMB != nil:
			e.note("gpu_ok", d.UUID, "%s with %d MiB", d.Name, *d.MemoryMB)
		default:
			e.note("gpu_ok", d.UUID, "%s", d.Name)
		}
	}
	if !e.found("gpu") && status.Unavailable != "" {
		e.note("gpu_unchecked", "", "%s", status.Unavailable)
	} else if !e.found("gpu") {
		e.note("gpu_unchecked", "", "NVML lists no card")
	}
	if server, ok := e.Engine.(inference.CPUReporter); ok && e.held != nil && len(status.Devices) > 0 {
		ctx, cancel := context.WithTimeout(ctx, listTime)
		defer cancel()
		names, _ := server.OnCPU(ctx) // it has just answered
		for _, name := range names {
			e.note("engine_on_cpu", name, "the engine runs it partly or wholly on the CPU")
		}
	}
}
