// Package datadir is a node's data folder: its key, its membership of a network, and its databases.
package datadir

import (
	"context"
	"crypto/ed25519"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"

	"github.com/minerd/minerd/internal/base/text"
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
	ErrNew = errors.New("holds no node; start a network with `minerd init`, or join one with `minerd run --join INVITE`")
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
	f := &Folder{Dir: dir}
	if !Exists(dir, MembershipFile) && !Exists(dir, StoreFile) {
		return nil, fmt.Errorf("%s %w", dir, ErrNew)
	}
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
	if Exists(dir, MembershipFile) || Exists(dir, StoreFile) {
		return nil, fmt.Errorf("%s holds a node already; start it with `minerd run`, or name another folder with --dir", dir)
	} else if err != nil {
		return nil, err
	}
	if !Exists(dir, KeyFile) {
		der, err := x509.MarshalPKCS8PrivateKey(task.NewKey(task.Random()).Private())
		if err != nil {
			return nil, err
		}
		if err := WriteFile(f.Path(KeyFile), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der})); err != nil {
			return nil, err
		}
	}
	if f.Key, err = ReadKey(f.Path(KeyFile)); err != nil {
		return nil, err
	}
	return f, f.saveMembership()
}

// indentation is what a key may gain in a password manager or a mail.
var indentation = regexp.MustCompile(`(?m)^[\t\p{Zs}]+|[\t\p{Zs}]+$`)

// ReadKey reads a key file that only its owner can read.
func ReadKey(path string) (*task.Key, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the node's key %s is missing; restore it from a backup with `minerd restore --keys-only FILE`. A new key would be a new node, so for that use a new folder", path)
	} else if err != nil {
		return nil, err
	}
	if runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
		return nil, fmt.Errorf("%w; run `chmod 600 %s`", ErrExposed, path)
	}
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if block, _ := pem.Decode(indentation.ReplaceAll(data, nil)); block != nil {
		parsed, _ := x509.ParsePKCS8PrivateKey(block.Bytes)
		if key, ok := parsed.(ed25519.PrivateKey); ok {
			return task.NewKey(task.Hash(key.Seed())), nil
		}
	}
	return nil, fmt.Errorf("%s is not an Ed25519 key in PKCS #8 PEM; restore it from a backup", path)
}

// WriteFile replaces a file with one that only its owner can read. A crash leaves the old or the new, never a mixture.
func WriteFile(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Write is WriteFile for content that fill streams.
func Write(path string, fill func(io.Writer) error) error {
	f, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	if err = errors.Join(fill(f), f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
		return err
	}
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync() // not every system can
		_ = dir.Close()
	}
	return nil
}

// WriteJSON is WriteFile for a value.
func WriteJSON(path string, v any) error {
	data, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return err
	}
	return WriteFile(path, append(data, '\n'))
}
