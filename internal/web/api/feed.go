package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"golang.org/x/sync/semaphore"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// feedEntry is one record of the feed, readable and as it was signed.
type feedEntry struct {
	Seq      int64  `json:"seq"`
	TaskID   string `json:"task_id"`
	ClosedAt int64  `json:"closed_at" doc:"Unix milliseconds."`
	Model    string `json:"model" doc:"The weights digest."`
	task.Outcome
	Receipts []json.RawMessage `json:"receipts" doc:"Those that passed, with every signature that they have gathered."`
	Others   []json.RawMessage `json:"other_receipts" doc:"Those of failures, and of answers that did not pass. Only their miners signed them."`
	Case     string            `json:"case" doc:"The CID of all the task's evidence."`
	Record   []byte            `json:"record" doc:"The coordinator's signed record, as it was gossiped."`
}

type feedPage struct {
	Tasks []feedEntry `json:"tasks"`
	Next  int64       `json:"next" doc:"The value of after for the next page."`
	Head  int64       `json:"head" doc:"The last seq in the feed. There is more to read while next is below it."`
}

// FeedCursor selects a part of the feed.
type FeedCursor struct {
	After int64  `query:"after" minimum:"0" doc:"The last seq that the caller has."`
	Miner string `query:"miner" doc:"Only the tasks that this node was assigned."`
}

func (s *server) feedRoutes() {
	route(s, ScopeAudit, huma.Operation{
		OperationID: "list-receipts", Method: http.MethodGet, Path: "/v1/receipts", Summary: "Read a page of verdicts and receipts",
	}, func(ctx context.Context, in *struct {
		FeedCursor
		Limit int `query:"limit" minimum:"1" default:"64"`
	}) (*body[*feedPage], error) {
		page, err := s.feedPage(ctx, in.FeedCursor, min(in.Limit, limits.FeedPage))
		return &body[*feedPage]{page}, err
	})
	route(s, anyScope, huma.Operation{
		OperationID: "get-receipts", Method: http.MethodGet, Path: "/v1/receipts/{task}", Summary: "Read a finished task's verdicts and receipts",
		Description: "A key reads its own tasks', and with the scope audit every task's.", Errors: []int{http.StatusNotFound},
	}, func(ctx context.Context, in *struct {
		Task string `path:"task"`
	}) (*body[feedEntry], error) {
		row, err := s.Store.Task(ctx, in.Task)
		if err != nil {
			return nil, err
		}
		if key := keyOf(ctx); row.Record == nil || row.Owner != key.ID && !slices.Contains(key.Scopes, ScopeAudit) {
			return nil, store.ErrNotFound
		}
		entry, err := s.feedEntry(ctx, row.Record)
		return &body[feedEntry]{entry}, err
	})
	streams := semaphore.NewWeighted(limits.FeedStreams)
	route(s, ScopeAudit, huma.Operation{
		OperationID: "stream-receipts", Method: http.MethodGet, Path: "/v1/receipts/stream", Summary: "Follow the feed as server-sent events",
		Errors:    []int{http.StatusServiceUnavailable},
		Responses: map[string]*huma.Response{"200": {Description: "An event for each record, with its seq as the ID.", Content: content[feedEntry](s, eventsType)}},
	}, func(_ context.Context, in *struct {
		FeedCursor
		Last int64 `header:"Last-Event-ID" minimum:"0" doc:"Takes the place of after when a client reconnects."`
	}) (*huma.StreamResponse, error) {
		in.After = max(in.After, in.Last)
		return &huma.StreamResponse{Body: func(ctx huma.Context) {
			r, w := humago.Unwrap(ctx)
			if !streams.TryAcquire(1) {
				writeProblem(w, newProblem(http.StatusServiceUnavailable, fmt.Sprintf("the limit of %d open streams is reached", limits.FeedStreams)).retryAfter(quietTime))
				return
			}
			defer streams.Release(1)
			s.follow(w, r, in.FeedCursor)
		}}, nil
	})
}

func (s *server) feedPage(ctx context.Context, c FeedCursor, limit int) (*feedPage, error) {
	if _, err := task.PublicKey(c.Miner); c.Miner != "" && err != nil {
		return nil, newProblem(http.StatusUnprocessableEntity, "miner: "+err.Error())
	}
	// The head is read first, so that a short page has everything up to it.
	head, err := store.FeedHead.Get(ctx, s.Store)
	if err != nil {
		return nil, err
	}
	if c.After > head.Seq {
		return nil, newProblem(http.StatusUnprocessableEntity, fmt.Sprintf("the feed ends at %d, before %d; the cursor is another coordinator's, or this one has lost records", head.Seq, c.After))
	}
	records, err := s.Store.Records(ctx, c.Miner, c.After, limit)
	page := &feedPage{Tasks: make([]feedEntry, len(records))}
	for i := 0; i < len(records) && err == nil; i++ {
		page.Tasks[i], err = s.feedEntry(ctx, records[i])
		page.Next = page.Tasks[i].Seq
	}
	page.Head = max(head.Seq, page.Next)
	if len(records) < limit {
		page.Next = page.Head
	}
	return page, err
}

func (s *server) feedEntry(ctx context.Context, raw task.Signed) (feedEntry, error) {
	record, err := task.Open[task.Record](raw, s.Self.Network)
	if err != nil {
		return feedEntry{}, err
	}
	r := record.Body
	entry := feedEntry{
		Seq: r.Seq, TaskID: r.Header.Task, ClosedAt: r.ClosedAt, Model: r.Header.Model, Outcome: r.Outcome,
		Receipts: []json.RawMessage{}, Others: []json.RawMessage{}, Case: r.Case, Record: raw,
	}
	receipts, err := s.Coordinator.Receipts(ctx, r)
	for i := 0; i < len(receipts) && err == nil; i++ {
		var encoded []byte
		encoded, err = receipts[i].MarshalJSON()
		if miner, _ := r.Outcome.Miner(receipts[i].Fields().Provider); miner.Verdict == task.Pass {
			entry.Receipts = append(entry.Receipts, encoded)
		} else {
			entry.Others = append(entry.Others, encoded)
		}
	}
	return entry, err
}

// follow sends the feed from a cursor on, for as long as the client reads and its key is live.
func (s *server) follow(w http.ResponseWriter, r *http.Request, cursor FeedCursor) {
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	stream := newEvents(w, cancel)
	defer stream.close()
	for first := true; ctx.Err() == nil; first = false {
		fed := s.Coordinator.NextRecord()
		page, err := s.feedPage(ctx, cursor, limits.FeedPage)
		if _, revoked := s.authenticate(r); revoked != nil {
			err = revoked
		}
		if err != nil {
			if p := s.problemOf(ctx, err); !stream.fail("event: error\n", p) {
				writeProblem(w, p)
			}
			return
		}
		if first {
			stream.ping()
		}
		for _, entry := range page.Tasks {
			stream.send("id: "+strconv.FormatInt(entry.Seq, 10)+"\n", entry)
		}
		cursor.After = page.Next
		if page.Next == page.Head {
			select {
			case <-fed:
			case <-time.After(time.Minute):
			case <-ctx.Done():
			}
		}
	}
}
