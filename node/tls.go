package node

import (
	"crypto/tls"
	"os"
	"sync"
	"time"
)

// keyPair is a TLS certificate and its key. A node runs for months, so the files are read again when they are renewed.
type keyPair struct {
	cert, key string // paths

	mu       sync.Mutex
	modified time.Time
	loaded   *tls.Certificate
}

// get is a [tls.Config.GetCertificate] function.
func (p *keyPair) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	p.mu.Lock()
	defer p.mu.Unlock()

	err := p.reloadIfChanged()
	if p.loaded == nil {
		return nil, err
	}
	// Halfway through a renewal the files may not load. The old pair serves until they do.
	return p.loaded, nil
}

func (p *keyPair) reloadIfChanged() error {
	info, err := os.Stat(p.cert)
	if err != nil {
		return err
	}
	if info.ModTime().Equal(p.modified) {
		return nil
	}

	pair, err := tls.LoadX509KeyPair(p.cert, p.key)
	if err != nil {
		return err
	}
	p.loaded = &pair
	p.modified = info.ModTime()
	return nil
}
