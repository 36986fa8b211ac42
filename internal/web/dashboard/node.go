package dashboard

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/web/monitor"
)

// Viewer is what a key may do.
type Viewer struct {
	Key string `json:"key"`
	// Infer and Audit are its scopes. Operator says that it is the OperatorKey.
	Infer    bool `json:"infer"`
	Audit    bool `json:"audit"`
	Operator bool `json:"operator"`
}

// NodePage is what every page shows.
type NodePage struct {
	Viewer Viewer `json:"viewer"`
	ID     string `json:"id"`
	// Now is by the node's clock, which may not be the browser's.
	Now int64 `json:"now"`
	// Pages are the roles whose pages the viewer may read.
	Pages []string `json:"pages"`
	// Models are those on which the viewer can try a prompt.
	Models []string `json:"models"`
	// These are only for the scope audit.
	Name      string          `json:"name,omitempty"`
	Version   string          `json:"version,omitempty"`
	StartedAt int64           `json:"started_at,omitempty"`
	Peers     int             `json:"peers"`
	Problems  []monitor.Check `json:"problems,omitempty"`
}

// Roles returns those whose pages a viewer may read. A miner's and an auditor's hold other coordinators'
// tasks, which no scope of this node's API covers.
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
