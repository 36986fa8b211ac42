package api

import (
	"context"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"
	"github.com/ipfs/go-cid"
	"golang.org/x/sync/semaphore"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
)

const carType = "application/vnd.ipld.car"

func (s *server) evidenceRoutes() {
	downloads := semaphore.NewWeighted(limits.Downloads)
	s.rawRoute("", huma.Operation{
		OperationID: "get-evidence", Method: http.MethodGet, Path: "/v1/evidence/{cid}", Summary: "Download evidence as a CAR file",
		Description: "A key reads its own finished tasks and jobs, and with the scope audit everyone's. A public task needs no key.",
		Security:    []map[string][]string{{"key": {}}, {}},
		Parameters:  []*huma.Param{{Name: "cid", In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}}},
		Responses:   map[string]*huma.Response{"200": {Description: "A version 1 CAR file.", Content: map[string]*huma.MediaType{carType: {}}}},
		Errors:      []int{http.StatusUnauthorized, http.StatusNotFound, http.StatusUnprocessableEntity},
	}, content[problem](s, problemType), func(w http.ResponseWriter, r *http.Request) {
		ctx := r.Context()
		root, err := s.readable(r)
		if err == nil {
			err = downloads.Acquire(ctx, 1)
		}
		if err == nil {
			defer downloads.Release(1)
			err = s.download(ctx, w, root)
		}
		if err != nil {
			writeProblem(w, s.problemOf(ctx, err))
		}
	})
}

// readable returns the CID that a request names, if the caller may read it. An open task's evidence has no
// reader but its miners. To a caller without the right, evidence that exists looks like evidence that does not.
func (s *server) readable(r *http.Request) (cid.Cid, error) {
	root, err := evidence.ParseCID(r.PathValue("cid"))
	if err != nil {
		return root, newProblem(http.StatusUnprocessableEntity, err.Error())
	}
	readers, err := s.Evidence.Readers(r.Context(), root)
	if err != nil || slices.Contains(readers, evidence.Anyone) {
		return root, err
	}
	key, p := s.authenticate(r)
	switch {
	case p != nil:
		return root, p
	case slices.Contains(readers, protocol.Client(key.ID)):
	case slices.Contains(key.Scopes, ScopeAudit) && slices.Contains(readers, protocol.Auditors(s.Self.ID())):
	default:
		return root, evidence.ErrNotFound
	}
	return root, nil
}

func (s *server) download(ctx context.Context, w http.ResponseWriter, root cid.Cid) error {
	tree, err := s.Evidence.Get(ctx, root)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", carType+"; version=1")
	w.Header().Set("Content-Disposition", `attachment; filename="`+root.String()+`.car"`)
	if tree.WriteCAR(timelyWriter{w}) != nil {
		panic(http.ErrAbortHandler) // a file that was cut short must not look whole
	}
	return nil
}
