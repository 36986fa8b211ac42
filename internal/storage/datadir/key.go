package datadir

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"runtime"

	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/task"
)

// indentation is what a key may gain in a password manager or a mail.
var indentation = regexp.MustCompile(`(?m)^[\t\p{Zs}]+|[\t\p{Zs}]+$`)

// ReadKey reads a key file. It refuses a file that anyone but its owner can read.
func ReadKey(path string) (*task.Key, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the node's key %s is missing; "+
			"restore it from a backup with `minerd restore --keys-only FILE`. "+
			"A new key would be a new node, so for that use a new folder", path)
	}
	if err != nil {
		return nil, err
	}
	if runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
		return nil, fmt.Errorf("%w; run `chmod 600 %s`", ErrExposed, path)
	}

	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	key, ok := parseKey(data)
	if !ok {
		return nil, fmt.Errorf("%s is not an Ed25519 key in PKCS #8 PEM; restore it from a backup", path)
	}
	return task.NewKey(task.Hash(key.Seed())), nil
}

func parseKey(data []byte) (ed25519.PrivateKey, bool) {
	block, _ := pem.Decode(indentation.ReplaceAll(data, nil))
	if block == nil {
		return nil, false
	}

	parsed, _ := x509.ParsePKCS8PrivateKey(block.Bytes)
	key, ok := parsed.(ed25519.PrivateKey)
	return key, ok
}

func writeNewKey(path string) error {
	key := task.NewKey(task.Random())
	der, err := x509.MarshalPKCS8PrivateKey(key.Private())
	if err != nil {
		return err
	}
	return WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
}
