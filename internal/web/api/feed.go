package api

import (
	"context"
	"encoding/json"
	"net/http"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"golang.org/x/sync/semaphore"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// keyRecheckTime is the longest that an idle stream goes without checking that its key is still live.
const keyRecheckTime = time.Minute

// feedEntry is one record of the feed, both in readable form and as it was signed.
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

type listReceiptsInput struct {
	FeedCursor
	Limit int `query:"limit" minimum:"1" default:"64"`
}

type getReceiptsInput struct {
	Task string `path:"task"`
}

type streamReceiptsInput struct {
	FeedCursor
	Last int64 `header:"Last-Event-ID" minimum:"0" doc:"Takes the place of after when a client reconnects."`
}

func (s *server) feedRoutes() {
	route(s, ScopeAudit, huma.Operation{
		OperationID: "list-receipts",
		Method:      http.MethodGet,
		Path:        "/v1/receipts",
		Summary:     "Read a page of verdicts and receipts",
	}, s.listReceipts)

	route(s, anyScope, huma.Operation{
		OperationID: "get-receipts",
		Method:      http.MethodGet,
		Path:        "/v1/receipts/{task}",
		Summary:     "Read a finished task's verdicts and receipts",
		Description: "A key reads its own tasks', and with the scope audit every task's.",
		Errors:      []int{http.StatusNotFound},
	}, s.getReceipts)

	streams := semaphore.NewWeighted(limits.FeedStreams)
	route(s, ScopeAudit, huma.Operation{
		OperationID: "stream-receipts",
		Method:      http.MethodGet,
		Path:        "/v1/receipts/stream",
		Summary:     "Follow the feed as server-sent events",
		Errors:      []int{http.StatusServiceUnavailable},
		Responses: map[string]*huma.Response{"200": {
			Description: "An event for each record, with its seq as the ID.",
			Content:     content[feedEntry](s, eventsType),
		}},
	}, func(_ context.Context, in *streamReceiptsInput) (*huma.StreamResponse, error) {
		return s.streamReceipts(in, streams), nil
	})
}

func (s *server) listReceipts(ctx context.Context, in *listReceiptsInput) (*body[*feedPage], error) {
	page, err := s.readFeed(ctx, in.FeedCursor, min(in.Limit, limits.FeedPage))
	return &body[*feedPage]{page}, err
}

func (s *server) getReceipts(ctx context.Context, in *getReceiptsInput) (*body[feedEntry], error) {
	row, err := s.Store.Task(ctx, in.Task)
	if err != nil {
		return nil, err
	}

	key := keyOf(ctx)
	mayRead := row.Owner == key.ID || hasScope(key, ScopeAudit)
	if row.Record == nil || !mayRead {
		return nil, store.ErrNotFound
	}

	entry, err := s.feedEntryOf(ctx, row.Record)
	return &body[feedEntry]{entry}, err
}

func (s *server) streamReceipts(in *streamReceiptsInput, streams *semaphore.Weighted) *huma.StreamResponse {
	cursor := in.FeedCursor
	cursor.After = max(in.After, in.Last)

	return &huma.StreamResponse{Body: func(ctx huma.Context) {
		r, w := humago.Unwrap(ctx)
		if !streams.TryAcquire(1) {
			p := problemf(http.StatusServiceUnavailable, "the limit of %d open streams is reached", limits.FeedStreams)
			writeProblem(w, p.retryAfter(quietTime))
			return
		}
		defer streams.Release(1)

		s.followFeed(w, r, cursor)
	}}
}

// readFeed returns up to limit records after a cursor.
func (s *server) readFeed(ctx context.Context, cursor FeedCursor, limit int) (*feedPage, error) {
	if cursor.Miner != "" {
		if _, err := task.PublicKey(cursor.Miner); err != nil {
			return nil, newProblem(http.StatusUnprocessableEntity, "miner: "+err.Error())
		}
	}

	// The head is read before the records, so that a page that is not full has everything up to that head.
	head, err := store.FeedHead.Get(ctx, s.Store)
	if err != nil {
		return nil, err
	}
	if cursor.After > head.Seq {
		return nil, problemf(http.StatusUnprocessableEntity,
			"the feed ends at %d, before %d; the cursor is another coordinator's, or this one has lost records",
			head.Seq, cursor.After)
	}

	records, err := s.Store.Records(ctx, cursor.Miner, cursor.After, limit)
	if err != nil {
		return nil, err
	}
	page := &feedPage{Tasks: make([]feedEntry, 0, len(records))}
	for _, record := range records {
		entry, err := s.feedEntryOf(ctx, record)
		if err != nil {
			return nil, err
		}
		page.Tasks = append(page.Tasks, entry)
		page.Next = entry.Seq
	}

	page.Head = max(head.Seq, page.Next) // records may have been added since the head was read
	if len(records) < limit {
		page.Next = page.Head
	}
	return page, nil
}

func (s *server) feedEntryOf(ctx context.Context, signed task.Signed) (feedEntry, error) {
	opened, err := task.Open[task.Record](signed, s.Self.Network)
	if err != nil {
		return feedEntry{}, err
	}
	record := opened.Body
	entry := feedEntry{
		Seq:      record.Seq,
		TaskID:   record.Header.Task,
		ClosedAt: record.ClosedAt,
		Model:    record.Header.Model,
		Outcome:  record.Outcome,
		Receipts: []json.RawMessage{},
		Others:   []json.RawMessage{},
		Case:     record.Case,
		Record:   signed,
	}

	receipts, err := s.Coordinator.Receipts(ctx, record)
	if err != nil {
		return feedEntry{}, err
	}
	for _, receipt := range receipts {
		encoded, err := receipt.MarshalJSON()
		if err != nil {
			return feedEntry{}, err
		}
		outcome, _ := record.Outcome.Miner(receipt.Fields().Provider)
		if outcome.Verdict == task.Pass {
			entry.Receipts = append(entry.Receipts, encoded)
		} else {
			entry.Others = append(entry.Others, encoded)
		}
	}
	return entry, nil
}

// followFeed sends the feed from a cursor on, for as long as the client reads and the client's key is live.
func (s *server) followFeed(w http.ResponseWriter, r *http.Request, cursor FeedCursor) {
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	stream := newEventStream(w, cancel)
	defer stream.close()

	for first := true; ctx.Err() == nil; first = false {
		// The channel is taken before the feed is read, so that a record added in between is not missed.
		nextRecord := s.Coordinator.NextRecord()
		page, err := s.readFeed(ctx, cursor, limits.FeedPage)
		if _, revoked := s.authenticate(r); revoked != nil {
			err = revoked
		}
		if err != nil {
			p := s.problemOf(ctx, err)
			if sent := stream.fail("event: error\n", p); !sent {
				writeProblem(w, p)
			}
			return
		}

		if first { // the client gets its headers even if there is no record to send
			stream.ping()
		}
		for _, entry := range page.Tasks {
			stream.send("id: "+strconv.FormatInt(entry.Seq, 10)+"\n", entry)
		}
		cursor.After = page.Next

		if page.Next == page.Head {
			select {
			case <-nextRecord:
			case <-time.After(keyRecheckTime):
			case <-ctx.Done():
			}
		}
	}
}
