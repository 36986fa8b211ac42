package dashboard

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/web/monitor"
)

// Viewer says what the key that asks for a page may do.
type Viewer struct {
	// Key is the key's ID.
	Key string `json:"key"`
	// Infer and Audit are set if the key has those scopes.
	Infer bool `json:"infer"`
	Audit bool `json:"audit"`
	// Operator is set if the key is the OperatorKey.
	Operator bool `json:"operator"`
}

// NodePage is the data that every page shows.
type NodePage struct {
	Viewer Viewer `json:"viewer"`
	ID     string `json:"id"`
	// Now is the time by the node's clock, which may differ from the browser's.
	Now int64 `json:"now"`
	// Pages are the roles whose pages the viewer may read.
	Pages []string `json:"pages"`
	// Models are the models on which the viewer can try a prompt.
	Models []string `json:"models"`

	// The remaining fields are filled in only for a key with the scope audit.
	Name      string          `json:"name,omitempty"`
	Version   string          `json:"version,omitempty"`
	StartedAt int64           `json:"started_at,omitempty"`
	Peers     int             `json:"peers"`
	Problems  []monitor.Check `json:"problems,omitempty"`
}

// Roles returns the roles whose pages a viewer may read. The pages of a miner and of an auditor show other
// coordinators' tasks. No scope of this node's API covers those tasks, so only the operator may read these pages.
func (p Pages) Roles(v Viewer) []string {
	roles := []string{}
	if p.Coordinator != nil && v.Audit {
		roles = append(roles, "coordinator")
	}
	if p.Miner != nil && v.Operator {
		roles = append(roles, "miner")
	}
	if p.Auditor != nil && v.Operator {
		roles = append(roles, "auditor")
	}
	return roles
}

// NodePage describes the node to a viewer.
func (p Pages) NodePage(ctx context.Context, v Viewer, now time.Time) NodePage {
	page := NodePage{Viewer: v, ID: p.Self.ID(), Now: now.UnixMilli(), Pages: p.Roles(v), Models: []string{}}

	if p.Coordinator != nil && v.Infer {
		for _, model := range p.Coordinator.Policy().Models {
			page.Models = append(page.Models, model.Name)
		}
	}

	if v.Audit {
		page.Name = p.Name
		page.Version = p.Version
		page.StartedAt = p.Started.UnixMilli()
		page.Peers = len(p.Net.Peers())
		page.Problems = p.Problems(ctx)
	}
	return page
}
