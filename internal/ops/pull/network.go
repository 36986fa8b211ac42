package pull

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/internal/ops/netinfo"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// NetworkModels asks coordinators for their models: those in an invite or, if the invite is empty, those of the node
// in c.Dir. It fails if no coordinator answers. Otherwise it calls warn for each one that does not.
func NetworkModels(ctx context.Context, c node.Config, invite string, warn func(error)) ([]task.Model, error) {
	membership, self, err := membershipOf(c, invite)
	if err != nil {
		return nil, err
	}
	visitor, err := netinfo.Visit(ctx, c, membership, self)
	if err != nil {
		return nil, err
	}
	defer visitor.Close()

	var admitted []task.Model
	var errs []error
	for _, catalog := range visitor.Catalogs {
		admitted = append(admitted, catalog.Models...)
		if catalog.Err != nil {
			const format = "cannot get the models of %s; `minerd doctor` may say why: %w"
			errs = append(errs, fmt.Errorf(format, catalog.Coordinator, catalog.Err))
		}
	}
	if len(errs) == len(visitor.Catalogs) {
		return nil, errors.Join(errs...)
	}

	for _, err := range errs {
		warn(err)
	}
	return admitted, nil
}

// membershipOf returns the network to ask, and the ID of the node in c.Dir. With an invite, the ID is empty.
func membershipOf(c node.Config, invite string) (_ datadir.Membership, self string, _ error) {
	if invite != "" {
		membership, err := datadir.ParseInvite([]byte(invite))
		return membership, "", wrongcall.Mark(err)
	}

	f, err := datadir.Open(c.Dir)
	if err != nil {
		return datadir.Membership{}, "", err
	}
	return f.Membership, f.Key.ID(), nil
}

// Pick returns a model for each name: the admitted one with that name or source, or else one that has only the name.
func Pick(admitted []task.Model, names []string) []task.Model {
	var picked []task.Model
	for _, name := range names {
		i := slices.IndexFunc(admitted, func(m task.Model) bool { return isNamed(m, name) })
		if i >= 0 {
			picked = append(picked, admitted[i])
		} else {
			picked = append(picked, task.Model{Name: name})
		}
	}
	return picked
}

func isNamed(m task.Model, name string) bool {
	onNetwork := store.Model{Model: m}
	atSource := store.Model{Model: task.Model{Name: m.Source}}
	return onNetwork.Is(name) || atSource.Is(name)
}
