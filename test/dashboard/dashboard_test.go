package dashboard

import (
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/task"
)

const (
	markupName   = `<img src=x onerror="document.title='run'">`
	markupPrompt = `</p><script>document.title='run'</script> &amp; Why is the sky blue?`
)

// TestTheDashboardInABrowser is one visit, by keyboard alone, to a network in which one miner has other weights.
func TestTheDashboardInABrowser(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	n := start(t, devnet.Options{Miners: 2})
	cheat := n.joinCheat("name=" + markupName)

	// A link signs in, and leaves nothing in the address.
	link := n.link()
	b.open(link)
	b.shows("td", markupName)
	b.await("location.hash", "#/")
	b.shows(".empty", "No task has finished")

	// A prompt that is tried leads to its task.
	b.tabTo("textarea", markupPrompt)
	b.tabTo("form[name=prompt] button", "\r")
	b.count(".answer", 3)
	b.await("document.activeElement.tagName", "H1")
	id := page[dashboard.CoordinatorPage](n.member, n.APIKey, "coordinator").Rows[0].Task
	result := must.Get(n.as(n.secret(dashboard.OperatorKey)).Do(t.Context(), "GET", "/v1/tasks/"+id, nil))
	b.shows(".prompt", markupPrompt)
	b.shows(".answer.bad h3", markupName)
	b.shows(".answer.bad .fork", "differs from token")
	b.count(".answer.good .fork.others", 2)
	b.count("mark", 1)
	b.await(`[...document.querySelector(".answer.good .output").childNodes]`+
		`.filter(n => !n.classList?.contains("fork")).map(n => n.textContent).join("") === `+
		fmt.Sprintf("(%s).output", result), "true")
	b.await(`document.querySelectorAll(".answer.bad circle.replay.bad").length > 0`, "true")
	b.count(".answer.good circle:is(.warn, .bad)", 0)
	b.shows(".limit", "fail 0.25")
	b.count(".lane .phase-generate", 3)
	b.count(".receipt", 3)
	b.tabTo(".receipt summary", "\r")
	b.shows(".receipt details[open] pre", id)
	b.inspect("task")

	// An update keeps the focus and what has been typed.
	b.tabTo("nav a", "\r")
	b.tabTo("textarea", "half a")
	n.price(page[dashboard.NodePage](n.member, n.APIKey, "node").Viewer.Key)
	paid := n.run(n.APIKey, client.TaskRequest{Prompt: question, K: 3}).TaskID
	b.shows("td a", paid[:8])
	b.await("document.activeElement.value", "half a")
	b.await(`document.querySelector("[aria-label^=Latency]").ariaLabel`, "Latency: 2 pass, 0 inconclusive, 0 fail")
	b.await(`document.querySelector("[aria-label^=Distance]").ariaLabel`, "Distance: 4 pass, 0 inconclusive, 2 fail")
	b.inspect("coordinator")

	// A refusal is shown in the node's words.
	b.tabTo("form[name=prompt] button", "\r")
	b.shows(".toast", "minerd fund")
	b.tabTo("button[name=theme]", "\r")
	b.await(isDark, "true")

	// A link works once, and a client's key shows its own tasks alone.
	b.tabTo("button[name=sign-out]", "\r")
	b.shows("h1", "Sign in")
	b.open(link)
	b.shows(".notice", "has been used")
	_, client := n.newKey(api.ScopeInfer)
	b.tabTo("input[name=key]", client+"\r")
	b.shows("h1", "Your tasks")
	b.tabTo("input[name=task]", id+"\r")
	b.shows(".notice", "no such thing for this key")

	b.open(cheat.link())
	b.shows(".heading", markupName)
	b.shows("figcaption", "55 °C")
	b.await(`document.querySelector("[aria-label^=Power]")?.ariaLabel`, "Power: from 200 W to 200 W")
	b.shows("[data-key^=standing] .facts", "2 of 2")
	b.shows("[data-key^=earnings] td", "withheld")
	b.inspect("miner")
	b.tabTo("td a", "\r")
	b.shows(".answer.bad .reasons", "log-probabilities")

	// A node that stops is seen to.
	b.do(chromedp.Navigate(cheat.Status().API))
	b.shows("h1", "Miner")
	must.Do(cheat.Close())
	b.shows(".pulse", "No answer")
	b.count("figure", 4)

	must.Do(n.auditor.CatchUp(t.Context()))
	must.Get(n.auditor.store.AddFault(t.Context(), store.Fault{
		Ref: task.Ref{Coordinator: n.ID(), Task: id}, Fault: task.FaultWrongVerdict, Detail: markupName,
	}))
	b.open(n.auditor.link())
	b.count("td .badge.good", 3) // the feed and two records
	b.shows(".faults", markupName)
	b.inspect("auditor")
	b.tabTo(".faults a", "\r")
	b.shows(".prompt", markupPrompt)

	// Revoking the key signs the browser out.
	must.Do(dashboard.OperatorKey.Revoke(t.Context(), n.auditor.store.KeyStore, time.Now()))
	b.shows(".sign-in .notice", "revoked")
}
