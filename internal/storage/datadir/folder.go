// Package datadir is a node's data folder: its key, its membership of a network, and its databases.
package datadir

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// The files in a data folder.
const (
	ConfigFile     = "minerd.toml"
	KeyFile        = "node.key"
	MembershipFile = "network.json"
	StoreFile      = "node.db"
	EvidenceFile   = "evidence.db"
	controlFile    = "control.json"
	lockFile       = "lock"
)

var (
	// ErrNew means that the folder holds no node yet.
	ErrNew = errors.New("holds no node; start a network with `minerd init`, " +
		"or join one with `minerd run --join INVITE`")
	// ErrBusy means that a node is running in the folder.
	ErrBusy = errors.New("is in use by a running minerd; stop that one, or give this one its own folder with --dir")
	// ErrExposed means that the key file's mode is too wide.
	ErrExposed = errors.New("other users can read the node's key")
)

// Folder is an existing node's data.
type Folder struct {
	Dir        string
	Key        *task.Key
	Membership Membership
}

// Path returns the path of one of the folder's files.
func (f *Folder) Path(name string) string { return filepath.Join(f.Dir, name) }

// Self returns the node's identity in its network.
func (f *Folder) Self() protocol.Self {
	return protocol.Self{Key: f.Key, Network: f.Membership.Network}
}

// Store opens the node's database, which a running node may have open too.
func (f *Folder) Store(ctx context.Context) (*store.Store, error) {
	return store.Open(ctx, f.Path(StoreFile))
}

// Exists reports whether a folder has a file.
func Exists(dir, name string) bool {
	_, err := os.Lstat(filepath.Join(dir, name))
	return !errors.Is(err, fs.ErrNotExist)
}

// Open reads a node's key and membership.
func Open(dir string) (*Folder, error) {
	if !holdsNode(dir) {
		return nil, fmt.Errorf("%s %w", dir, ErrNew)
	}

	f := &Folder{Dir: dir}
	var err error
	if f.Key, err = ReadKey(f.Path(KeyFile)); err != nil {
		return nil, err
	}
	if f.Membership, err = ReadMembership(dir); err != nil {
		return nil, err
	}
	return f, nil
}

// Create makes a node in a folder that holds none. A key that is there already is kept, so a
// crash halfway leaves nothing that a second try cannot finish.
func Create(dir string, m Membership) (*Folder, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	f := &Folder{Dir: dir, Membership: m}

	// Without the lock, two commands at once would each write a key, and one would lose its own.
	unlock, err := f.Lock()
	if err == nil {
		defer func() { _ = unlock() }()
	}

	// A running node holds the lock, so this check comes before the lock's error.
	if holdsNode(dir) {
		return nil, fmt.Errorf("%s holds a node already; start it with `minerd run`, "+
			"or name another folder with --dir", dir)
	}
	if err != nil {
		return nil, err
	}

	if !Exists(dir, KeyFile) {
		if err := writeNewKey(f.Path(KeyFile)); err != nil {
			return nil, err
		}
	}
	if f.Key, err = ReadKey(f.Path(KeyFile)); err != nil {
		return nil, err
	}
	return f, f.saveMembership()
}

func holdsNode(dir string) bool { return Exists(dir, MembershipFile) || Exists(dir, StoreFile) }
