package dashboard

import (
	"fmt"
	"slices"
	"testing"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/node"
)

func TestEachRolesListHasEveryTaskOnce(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{Miners: 1})
	miner := n.join(node.RoleMiner)
	var want []string
	for range 17 { // more than a page
		want = append(want,
			must.Get(n.Client().Run(t.Context(), client.TaskRequest{Prompt: question, K: 2, MaxTokens: 4})).TaskID)
	}
	slices.Reverse(want)
	must.Do(n.auditor.CatchUp(t.Context()))
	for path, m := range map[string]member{
		"coordinator?": n.member, "coordinator?miner=" + miner.ID(): n.member, "miner?": miner, "auditor?": n.auditor,
	} {
		var got []string
		for before := ""; ; {
			list := page[struct {
				dashboard.Frame
				Rows []dashboard.Row
			}](m, m.secret(dashboard.OperatorKey), path+before)
			for _, row := range list.Rows {
				got = append(got, row.Task)
			}
			before = fmt.Sprint("&before=", list.Older)
			if list.Older == 0 || len(got) > len(want) {
				break
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s lists %v, not %v", path, got, want)
		}
	}
	if other := page[dashboard.CoordinatorPage](n.member, n.APIKey,
		"coordinator?miner="+n.auditor.ID()); len(other.Rows) > 0 {
		t.Errorf("a node that mined nothing has %+v", other.Rows)
	}
}
