package api

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/task"
)

// events reads a response of server-sent events.
type events struct {
	io.Closer
	t     *testing.T
	lines *bufio.Scanner
	id    string
}

func (n network) stream(route, body string, headers ...string) *events {
	n.t.Helper()
	response, err := n.open(n.t.Context(), route, body, headers...) //nolint:bodyclose // the test's context ends it
	if err != nil || response.Header.Get("Content-Type") != "text/event-stream" {
		n.t.Fatalf("%s: %+v, %v", route, response, err)
	}
	return &events{Closer: response.Body, t: n.t, lines: bufio.NewScanner(response.Body)}
}

// next returns the data of the next event, which is nil at the end.
func (e *events) next() answer {
	for e.lines.Scan() {
		if id, ok := strings.CutPrefix(e.lines.Text(), "id: "); ok {
			e.id = id
		} else if data, ok := strings.CutPrefix(e.lines.Text(), "data: "); ok {
			return answer{t: e.t, body: []byte(data)}
		}
	}
	return answer{t: e.t}
}

func chat(content string, stream bool) string {
	return fmt.Sprintf(`{"messages":[{"role":"user","content":%q}],"max_tokens":16,"stream":%v}`, content, stream)
}

const chatRoute = "POST /v1/chat/completions"

func TestAStreamShowsTextAtOnceAndEndsWithTheVerdict(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})
	honest, crashing, lying := n.stream(chatRoute, chat(cueHold, true)), n.stream(chatRoute, chat(cueCrash, true)),
		n.stream(chatRoute, chat(cueLie, true))
	text := honest.next().has("choices.0.delta.role", "assistant", "minerd", "<nil>").at("choices.0.delta.content")
	crashing.next().has("error", "<nil>")
	lying.next().has("choices.0.delta.content", "Something else")
	close(n.release)

	text += honest.next().at("choices.0.delta.content")
	honest.next().has("choices.0.finish_reason", "length", "minerd.verdict", "pass", "minerd.k", "3")
	honest.next().says("[DONE]")
	whole := n.expect(200, chatRoute, chat(cueHold, false)).has("choices.0.message.content", text)
	n.expect(200, "GET "+whole.header.Get("Minerd-Receipts"), "").has("verdict", "pass", "receipts.length", "3")

	crashing.next().has("error.code", "not_verified", "error.minerd.verdict", "inconclusive")
	lying.next().has("error.code", "stream_mismatch")
	if crashing.next().body != nil || lying.next().body != nil {
		t.Error("a stream goes on after its error")
	}
	failed := n.expect(502, chatRoute, chat(cueCrash, false)).has("error.code", "not_verified", "choices", "<nil>")
	n.expect(200, "GET "+failed.at("error.minerd.receipts"), "").has("receipts", "[]", "other_receipts.length", "3")
	n.expect(400, chatRoute, chat(strings.Repeat("sky ", 600), true)).has("error.code", "input_refused")
}

func TestHangingUpFreesTheMiners(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})
	for _, c := range [][2]string{
		{chatRoute, chat(cueHold, true)}, {chatRoute, chat(cueHold, false)},
		{
			"POST /mcp", `{"jsonrpc":"2.0","id":1,"method":"tools/call",` +
				`"params":{"name":"minerd.infer","arguments":{"prompt":"` + cueHold + `","max_tokens":4}}}`,
		},
	} {
		ctx, hangUp := context.WithCancel(t.Context())
		go func() {
			if response, err := n.open(ctx, c[0], c[1], "Accept", "application/json, text/event-stream"); err == nil {
				_, _ = io.Copy(io.Discard, response.Body)
				_ = response.Body.Close()
			}
		}()
		await(n.held, 3)
		hangUp()
		await(n.freed, 3)
	}
	n.infer("").has("assigned", "3")
}

func TestTheFeedPagesAndResumes(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})
	single, all := n.infer(`,"k":1`), n.infer("")
	n.expect(200, "GET /v1/receipts?limit=1", "").has("tasks.length", "1", "tasks.0.task_id", single.at("task_id"), "next",
		"1", "head", "2")
	n.expect(200, "GET /v1/receipts?after=1", "").has("tasks.0.task_id", all.at("task_id"), "tasks.0.receipts.length", "3",
		"next", "2")
	n.expect(200, "GET /v1/receipts?after=2", "").has("tasks", "[]", "next", "2")
	for _, m := range n.Miners {
		n.expect(200, "GET /v1/receipts?miner="+m.ID, "").has("tasks.length",
			map[bool]string{true: "2", false: "1"}[m.ID == single.at("lead")])
	}
	n.expect(422, "GET /v1/receipts?miner=nobody", "")
	n.expect(422, "GET /v1/receipts/stream?after=3", "").says("the feed ends at 2")

	auditor, key := n.as(store.Terms{Scopes: []string{api.ScopeAudit}})
	feed := auditor.stream("GET /v1/receipts/stream", "")
	feed.next().has("seq", "1")
	must.Do(feed.Close())
	feed = auditor.stream("GET /v1/receipts/stream?after=0", "", "Last-Event-ID", feed.id)
	feed.next().has("seq", "2")
	live := n.infer("")
	feed.next().has("task_id", live.at("task_id"))

	must.Do(n.store.RevokeKey(t.Context(), key.ID, time.Now()))
	n.infer("")
	feed.next().has("status", "401")
}

func TestOnlyAuditorsReadACanary(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{Overrides: []string{"coordinator.canary_rate=0.5"}})
	client, _ := n.as(store.Terms{Scopes: []string{api.ScopeInfer}})
	for seen := int64(0); seen < 200; {
		client.infer(`,"privacy":"public","k":1`)
		for _, raw := range must.Get(n.store.Records(t.Context(), "", seen, 64)) {
			record := must.Get(task.Open[task.Record](raw, n.Coordinator.Status().Network)).Body
			seen = record.Seq
			if must.Get(n.store.Task(t.Context(), record.Header.Task)).Owner == "" {
				n.expect(200, "GET /v1/evidence/"+record.Case, "")
				client.expect(404, "GET /v1/evidence/"+record.Case, "")
				client.expect(404, "GET /v1/receipts/"+record.Header.Task, "")
				return
			}
		}
	}
	t.Fatal("no canary came")
}
