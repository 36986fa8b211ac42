package dashboard

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

func TestEachRouteAdmitsTheRightKeys(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{Miners: 1})
	miner := n.join(node.RoleMiner)
	_, clientKey := n.newKey(api.ScopeInfer, api.ScopeAdmin)
	_, audit := n.newKey(api.ScopeAudit)
	_, minerAudit := miner.newKey(api.ScopeAudit)
	operator, scraper := n.secret(dashboard.OperatorKey), n.secret(dashboard.ScraperKey)
	_, namesake, err := n.store.CreateKey(t.Context(), store.Terms(dashboard.ScraperKey), time.Now())
	must.Do(err)
	id := n.run(clientKey, client.TaskRequest{Prompt: question}).TaskID
	for _, c := range []struct {
		member
		path  string
		wants map[string]int
	}{
		{n.member, "/dashboard/", map[string]int{"": 200}},
		{n.member, "/dashboard/types.d.ts", map[string]int{"": 404}},
		{n.member, "/", map[string]int{"": 200}},
		{n.member, "/healthz", map[string]int{"": 200}},
		{n.member, "/metrics", map[string]int{"": 401, clientKey: 403, namesake: 403, scraper: 200, audit: 200}},
		{n.member, "/v1/receipts", map[string]int{scraper: 403, operator: 200}},
		{n.member, "/dashboard/data/node", map[string]int{"": 401, "mk_wrong": 401, clientKey: 200}},
		{
			n.member, "/dashboard/data/coordinator", map[string]int{
				"": 401, clientKey: 403, scraper: 403, audit: 200, operator: 200,
			},
		},
		{n.member, "/dashboard/data/coordinator?span=1y", map[string]int{operator: 422}},
		{n.member, "/dashboard/data/miner", map[string]int{operator: 403}},
		{n.member, "/dashboard/data/tasks/" + id, map[string]int{"": 401, scraper: 404, clientKey: 200, audit: 200}},
		{n.member, "/dashboard/data/tasks/none", map[string]int{operator: 404}},
		{
			miner, "/dashboard/data/miner", map[string]int{
				"": 401, operator: 401, minerAudit: 403, miner.secret(dashboard.OperatorKey): 200,
			},
		},
		{miner, "/dashboard/data/tasks/" + id, map[string]int{minerAudit: 404, miner.secret(dashboard.OperatorKey): 200}},
		{miner, "/v1/tasks/" + id, map[string]int{"": 404}},
	} {
		for key, status := range c.wants {
			c.expect(status, key, c.path)
		}
	}
	if seen := page[dashboard.NodePage](n.member, clientKey, "node"); seen.Name != "" || seen.Version != "" ||
		len(seen.Pages) > 0 || len(seen.Models) != 1 {
		t.Errorf("a client sees %+v", seen)
	}
}

// texts reports whether a key sees a task's prompt, and how many of its outputs.
func texts(m member, key, id string) (prompt bool, outputs int) {
	m.t.Helper()
	p := page[dashboard.TaskPage](m, key, "tasks/"+id)
	for _, a := range p.Answers {
		if a.Text != nil {
			outputs++
		}
	}
	return p.Prompt != nil, outputs
}

func TestTextsGoOnlyToThoseWhomTheAPIGivesThem(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	n := start(t, devnet.Options{Miners: 1, Engine: cued(t, release)})
	miner := n.join(node.RoleMiner)
	n.join(node.RoleAuditor) // a second custodian
	account, owner := n.newKey(api.ScopeInfer)
	_, stranger := n.newKey(api.ScopeInfer)
	audit := n.secret(dashboard.OperatorKey)
	check := func(what string, m member, key, id string, wantPrompt bool, wantOutputs int) {
		t.Helper()
		if prompt, outputs := texts(m, key, id); prompt != wantPrompt || outputs != wantOutputs {
			t.Errorf("%s: prompt %v and %d outputs", what, prompt, outputs)
		}
	}
	finished := func(id string) {
		eventually(t, "the miner's verdict", func() bool {
			return page[dashboard.TaskPage](miner, miner.secret(dashboard.OperatorKey),
				"tasks/"+id).Status == coordinator.StatusDone
		})
		must.Do(n.auditor.CatchUp(t.Context()))
	}

	var open coordinator.Result
	must.Do(n.as(owner).JSON(t.Context(), http.MethodPost, "/v1/tasks",
		client.TaskRequest{Prompt: cueHold, K: 2, MaxTokens: 20}, &open))
	eventually(t, "the miner that is not held up", func() bool {
		return len(must.Get(miner.store.OpenAnswers(t.Context()))) == 1
	})
	check("open, to its owner", n.member, owner, open.TaskID, false, 0)
	check("open, to its miner", miner, miner.secret(dashboard.OperatorKey), open.TaskID, false, 0)
	n.expect(http.StatusNotFound, audit, "/dashboard/data/tasks/"+open.TaskID)
	close(release)
	finished(open.TaskID)
	check("finished, to its owner", n.member, owner, open.TaskID, true, 2)
	check("finished, to the scope audit", n.member, audit, open.TaskID, true, 2)
	check("finished, to an auditor", n.auditor, n.auditor.secret(dashboard.OperatorKey), open.TaskID, true, 2)
	check("finished, to its miner", miner, miner.secret(dashboard.OperatorKey), open.TaskID, false, 1)
	n.expect(http.StatusNotFound, stranger, "/dashboard/data/tasks/"+open.TaskID)

	eventually(t, "both auditors to be custodians", func() bool {
		_, err := n.as(owner).Run(t.Context(), client.TaskRequest{Prompt: question, MaxTokens: 1, Privacy: "encrypted"})
		return err == nil
	})
	sealed := n.run(owner, client.TaskRequest{Prompt: question, K: 2, Privacy: "encrypted"}).TaskID
	finished(sealed)
	check("encrypted, to its owner", n.member, owner, sealed, false, 1)
	check("encrypted, to the scope audit", n.member, audit, sealed, false, 0)
	check("encrypted, to an auditor", n.auditor, n.auditor.secret(dashboard.OperatorKey), sealed, false, 0)
	check("encrypted, to its miner", miner, miner.secret(dashboard.OperatorKey), sealed, false, 0)

	if seen := page[dashboard.CoordinatorPage](n.member, audit, "coordinator"); seen.Online != 2 {
		t.Errorf("%+v", seen.Miners)
	}
	must.Do(miner.Close())
	eventually(t, "the miner to be gone", func() bool { return len(n.Status().Miners) == 1 })
	n.price(account)
	unpaid := n.run(owner, client.TaskRequest{Prompt: cueBare, K: 1})
	if unpaid.Verdict != task.Inconclusive {
		t.Fatalf("%+v", unpaid)
	}
	check("withheld, to its owner", n.member, owner, unpaid.TaskID, false, 0)
	check("withheld, to the scope audit", n.member, audit, unpaid.TaskID, true, 1)
	if body := n.expect(http.StatusOK, owner, "/dashboard/data/tasks/"+unpaid.TaskID); !strings.Contains(body,
		"withheld") {
		t.Errorf("the page does not say why: %s", body)
	}
	if seen := page[dashboard.CoordinatorPage](n.member, audit, "coordinator"); seen.Online != 1 || seen.Gone != 1 ||
		seen.Miners[0].ID != miner.ID() {
		t.Errorf("the miner that went is not listed first: %+v", seen.Miners)
	}
}
