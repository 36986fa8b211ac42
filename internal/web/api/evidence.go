package api

import (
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
	op := huma.Operation{
		OperationID: "get-evidence",
		Method:      http.MethodGet,
		Path:        "/v1/evidence/{cid}",
		Summary:     "Download evidence as a CAR file",
		Description: "A key reads its own finished tasks and jobs, and with the scope audit everyone's. " +
			"A public task needs no key.",
		Security:   []map[string][]string{{"key": {}}, {}}, // the empty alternative makes the key optional
		Parameters: []*huma.Param{pathParameter("cid")},
		Errors:     []int{http.StatusUnauthorized, http.StatusNotFound, http.StatusUnprocessableEntity},
		Responses: map[string]*huma.Response{
			"200": {Description: "A version 1 CAR file.", Content: mediaTypes{carType: {}}},
		},
	}

	downloads := semaphore.NewWeighted(limits.Downloads)
	s.rawRoute(noKey, op, content[problem](s, problemType), func(w http.ResponseWriter, r *http.Request) {
		if err := s.getEvidence(w, r, downloads); err != nil {
			writeProblem(w, s.problemOf(r.Context(), err))
		}
	})
}

func (s *server) getEvidence(w http.ResponseWriter, r *http.Request, downloads *semaphore.Weighted) error {
	root, err := s.readableCID(r, r.PathValue("cid"))
	if err != nil {
		return err
	}

	if err := downloads.Acquire(r.Context(), 1); err != nil {
		return err
	}
	defer downloads.Release(1)

	tree, err := s.Evidence.Get(r.Context(), root)
	if err != nil {
		return err
	}

	w.Header().Set("Content-Type", carType+"; version=1")
	w.Header().Set("Content-Disposition", `attachment; filename="`+root.String()+`.car"`)
	if err := tree.WriteCAR(flushingWriter{w}); err != nil {
		panic(http.ErrAbortHandler) // a file that was cut short must not look whole, so the connection is dropped
	}
	return nil
}

// readableCID parses a CID, and fails unless the sender of r may read that evidence. Only its miners may read the
// evidence of an open task. A caller without the right gets the same error as for evidence that does not exist.
func (s *server) readableCID(r *http.Request, text string) (cid.Cid, error) {
	root, err := evidence.ParseCID(text)
	if err != nil {
		return root, unprocessable(err)
	}

	readers, err := s.Evidence.Readers(r.Context(), root)
	if err != nil {
		return root, err
	}
	if slices.Contains(readers, evidence.Anyone) {
		return root, nil
	}

	key, p := s.authenticate(r)
	if p != nil {
		return root, p
	}
	asOwner := slices.Contains(readers, protocol.Client(key.ID))
	asAuditor := hasScope(key, ScopeAudit) && slices.Contains(readers, protocol.Auditors(s.Self.ID()))
	if !asOwner && !asAuditor {
		return root, evidence.ErrNotFound
	}
	return root, nil
}
