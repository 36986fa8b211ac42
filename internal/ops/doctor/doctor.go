// Package doctor finds out whether a node would work, before it joins a network or while it runs.
package doctor

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/ops/netinfo"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
)

// Options is what to examine.
type Options struct {
	Config node.Config
	// ConfigErr is why the config could not be loaded, if so.
	ConfigErr error
	// Invite, if not empty, is tried in place of the data folder's membership.
	Invite string
	// Engine, if set, replaces the configured one.
	Engine inference.Engine
	// OnFinding, if set, is called with each finding as it is made.
	OnFinding func(Finding)
}

// exam is the state of one call of Examine.
type exam struct {
	Options
	report Report

	folder     *datadir.Folder     // nil without a usable node
	membership *datadir.Membership // nil without a network to look at
	running    bool
	visitor    *netinfo.Visitor // nil without a network to look at, or if visitErr is set
	visitErr   error
	// held lists the engine's models that the settings allow. It is nil if the engine has not answered.
	held []inference.Model
}

// Examine runs every check. It makes no node, and leaves nothing behind here or on the network.
func Examine(ctx context.Context, p Options) Report {
	e := &exam{Options: p, report: Report{Version: reportVersion, OK: true}}
	if p.ConfigErr != nil {
		e.note("config_invalid", "", "%s", p.ConfigErr)
		for _, check := range checks[1:] {
			f := newFinding(check+"_unchecked", "", "the settings could not be read")
			f.Fix = "Correct the settings first."
			e.add(f)
		}
		return e.report
	}

	openErr := e.open()
	e.checkConfig()
	if e.membership != nil {
		self := ""
		if e.folder != nil && e.folder.Membership.Network == e.membership.Network {
			self = e.folder.Key.ID()
		}
		e.visitor, e.visitErr = netinfo.Visit(ctx, e.Config, *e.membership, self)
		if e.visitErr == nil {
			defer e.visitor.Close()
		}
	}

	e.checkKey(ctx, openErr)
	e.checkDisk(ctx)
	e.checkPeers()
	e.checkClock()
	e.checkPorts(ctx)
	e.checkEngine(ctx)

	trials := e.checkModels()
	trials = e.checkLogprobs(ctx, trials)
	e.checkReferences(ctx, trials)
	e.checkScorer(ctx, trials)
	e.checkGPUs(ctx)
	return e.report
}

// note adds a finding, whose detail is cut to one line.
func (e *exam) note(code, subject, format string, args ...any) {
	e.add(newFinding(code, subject, text.Line(fmt.Sprintf(format, args...), 1000)))
}

func (e *exam) add(f Finding) {
	e.report.Findings = append(e.report.Findings, f)
	if f.Status == Failed {
		e.report.OK = false
	}
	if e.OnFinding != nil {
		e.OnFinding(f)
	}
}

// found reports whether a check has a finding yet.
func (e *exam) found(check string) bool {
	return slices.ContainsFunc(e.report.Findings, func(f Finding) bool { return f.Check == check })
}

// open reads as much of the data folder as it can, and returns what is wrong with it.
func (e *exam) open() (err error) {
	if m, err := datadir.ReadMembership(e.Config.Dir); err == nil {
		e.membership = &m
	}

	e.folder, err = datadir.Open(e.Config.Dir)
	if err != nil {
		return err
	}
	control, _ := e.folder.Control() // the disk check reports a folder that cannot be locked
	e.running = control != nil
	return nil
}

// setting reads a stored setting from the node's database. It returns the zero value if there is no database.
func setting[T any](ctx context.Context, e *exam, name store.Setting[T]) (v T) {
	if e.visitor == nil || e.visitor.Store == nil {
		return v
	}
	v, err := name.Get(ctx, e.visitor.Store)
	if err != nil {
		e.note("disk_database", "", "%s", err)
	}
	return v
}

func (e *exam) checkConfig() {
	c := &e.Config
	if len(c.Roles) == 0 && e.membership != nil && e.Invite == "" {
		e.note("config_no_role", "", "the config names no role")
	}

	role := node.RoleMiner
	if e.Invite != "" {
		e.useInvite()
		if e.membership != nil {
			role = e.membership.Role()
		}
	}
	if len(c.Roles) == 0 {
		c.Roles = []string{role}
	}

	if err := c.Validate(); err != nil { // some settings depend on the role
		e.note("config_invalid", "", "%s", err)
	}
	if c.API.TLSCert != "" && c.API.TLSKey != "" {
		if _, err := tls.LoadX509KeyPair(c.API.TLSCert, c.API.TLSKey); err != nil {
			e.note("config_tls", c.API.TLSCert, "%s", err)
		}
	}
	if c.Has(node.RoleCoordinator) {
		if _, err := c.Coordinator.Questions(); err != nil {
			e.note("config_canaries", c.Coordinator.CanaryFile, "%s", err)
		}
	}

	if !e.found("config") {
		e.note("config_ok", "", "%s in %s", strings.Join(c.Roles, " and "), c.Dir)
	}
}

// useInvite puts the invite's membership in place of the folder's. A bad invite leaves no membership.
func (e *exam) useInvite() {
	invited, err := datadir.ParseInvite([]byte(e.Invite))
	if err != nil {
		e.membership = nil
		e.note("config_invite", "", "%s", err)
		return
	}

	if e.membership != nil && e.membership.Network != invited.Network {
		e.note("config_network", e.Config.Dir, "the invite is to network %s, but this folder belongs to %s",
			invited.Network, e.membership.Network)
	}
	e.membership = &invited
}

// checkKey checks the node's key. openErr is the error from opening the data folder.
func (e *exam) checkKey(ctx context.Context, openErr error) {
	folder := datadir.Folder{Dir: e.Config.Dir}
	path := folder.Path(datadir.KeyFile)
	switch {
	case errors.Is(openErr, datadir.ErrNew):
		e.note("key_unchecked", "", "there is no node here yet")
		return
	case errors.Is(openErr, datadir.ErrExposed):
		e.note("key_exposed", path, "other users can read it")
	case openErr != nil:
		e.note("key_unusable", "", "%s", openErr)
	case !e.running: // a running node looks for its own duplicates
		e.checkDuplicates(ctx)
	}

	home := setting(ctx, e, store.Home)
	if home.Node != "" && home.Node != e.folder.Key.ID() {
		e.note("key_foreign", path, "it is the key of %s, but the database belongs to %s", e.folder.Key.ID(), home.Node)
	}
	e.checkModes()

	if !e.found("key") {
		e.note("key_ok", "", "node %s", e.folder.Key.ID())
	}
}
