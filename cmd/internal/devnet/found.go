package devnet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/admin"
	"github.com/minerd/minerd/internal/api"
	"github.com/minerd/minerd/internal/folder"
	"github.com/minerd/minerd/internal/store"
	"github.com/minerd/minerd/node"
)

// keyFile keeps the API key in the clear, so that a devnet which resumes can print it again.
const keyFile = "api-key"

// found prepares the coordinator's folder, and returns the model's digest.
func (d *Devnet) found(ctx context.Context, c node.Config) (digest string, err error) {
	entry, err := d.model(ctx, c)
	if err != nil {
		return "", err
	}
	f, err := folder.Open(c.Dir)
	if errors.Is(err, folder.ErrNew) {
		if _, err = node.Init(c, ""); err == nil {
			f, err = folder.Open(c.Dir)
		}
	}
	if err != nil {
		return "", err
	}
	s, err := f.Store(ctx)
	if err != nil {
		return "", err
	}
	defer s.Close()
	// An entry that is there already may have been calibrated or renamed.
	admitted, err := admin.FindModel(ctx, s, entry.Digest)
	if errors.Is(err, store.ErrNotFound) {
		admitted, err = entry, s.PutModel(ctx, entry)
	}
	if err != nil {
		return "", err
	}
	d.Model = admitted.Name
	saved, _ := os.ReadFile(f.Path(keyFile)) // an absent key is one that does not authenticate
	d.APIKey = strings.TrimSpace(string(saved))
	if _, err = s.Authenticate(ctx, d.APIKey); errors.Is(err, store.ErrNotFound) {
		if _, d.APIKey, err = s.CreateKey(ctx, store.Terms{Name: "devnet", Scopes: api.Scopes}, time.Now()); err == nil {
			err = folder.WriteFile(f.Path(keyFile), []byte(d.APIKey+"\n"))
		}
	}
	return entry.Digest, err
}

// model describes the model, and makes sure that every Ollama has the same weights under its name.
func (d *Devnet) model(ctx context.Context, c node.Config) (entry store.Model, err error) {
	o := d.options
	admission := admin.Admission{Name: cmp.Or(o.Model, builtin.ModelName)}
	if o.Engine != nil {
		return admin.Entry(ctx, o.Engine, admission)
	}
	for i := range max(1, len(o.Ollama)) {
		if len(o.Ollama) > 0 {
			c.Engine.OllamaURL = o.Ollama[i]
		}
		engine, err := c.Engine.Open()
		if err != nil {
			return entry, err
		}
		other, err := admin.Entry(ctx, engine, admission)
		switch {
		case err != nil:
			return entry, err
		case i == 0:
			entry = other
		case other.Digest != entry.Digest:
			return entry, fmt.Errorf("%s is %s at %s but %s at %s; pull the same weights on both", o.Model, entry.Digest, o.Ollama[0], other.Digest, o.Ollama[i])
		}
	}
	return entry, nil
}
