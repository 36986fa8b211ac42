package api

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/task"
)

const (
	// maxTaskPages bounds the cases that are in memory for the dashboard at once.
	maxTaskPages = 2
	// maxSignInBytes is ample for a ticket. Signing in needs no key, so no more than this is read into memory.
	maxSignInBytes = 256
)

// pageFunc returns the data of a dashboard page, as far as the viewer may see it.
type pageFunc func(*http.Request, dashboard.Viewer) (any, error)

// dashboardRoutes serves the dashboard's files and their data. The shapes of the data change with the files of the
// same binary, so they are not in the OpenAPI document.
func (s monitoringServer) dashboardRoutes() {
	s.mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", "."+dashboard.Path) // relative, so that it works under a proxy's prefix
		w.WriteHeader(http.StatusFound)
	})
	s.mux.HandleFunc("GET "+dashboard.Path+"{$}", func(w http.ResponseWriter, r *http.Request) {
		dashboard.ServeFile(w, r, "index.html")
	})
	s.mux.HandleFunc("GET "+dashboard.Path+"{file}", func(w http.ResponseWriter, r *http.Request) {
		dashboard.ServeFile(w, r, r.PathValue("file"))
	})
	s.mux.HandleFunc("POST "+dashboard.Path+"data/sign-in", s.signIn)

	s.pageRoute("node", func(r *http.Request, v dashboard.Viewer) (any, error) {
		return s.pages.NodePage(r.Context(), v, time.Now()), nil
	})
	rolePageRoute(s, "coordinator", s.pages.CoordinatorPage)
	rolePageRoute(s, "miner", s.pages.MinerPage)
	rolePageRoute(s, "auditor", s.pages.AuditorPage)

	loading := semaphore.NewWeighted(maxTaskPages)
	s.pageRoute("tasks/{id}", func(r *http.Request, v dashboard.Viewer) (any, error) {
		if err := loading.Acquire(r.Context(), 1); err != nil {
			return nil, err
		}
		defer loading.Release(1)
		return s.taskPage(r, v)
	})
}

// signIn exchanges the ticket in a link from `minerd dashboard` for the operator's key.
func (s monitoringServer) signIn(w http.ResponseWriter, r *http.Request) {
	var in struct {
		Ticket string `json:"ticket"`
	}
	decoder := json.NewDecoder(io.LimitReader(r.Body, maxSignInBytes))
	if err := decoder.Decode(&in); err != nil {
		writeProblem(w, newProblem(http.StatusBadRequest, "this is no whole link; `minerd dashboard` prints one"))
		return
	}

	secret, err := dashboard.Redeem(r.Context(), s.Store.KeyStore, s.pages.Self, in.Ticket, time.Now())
	if errors.Is(err, store.ErrNotFound) {
		const detail = "this link has been used or has expired; `minerd dashboard` prints a new one"
		err = newProblem(http.StatusUnauthorized, detail)
	}
	s.respond(w, r, map[string]string{"key": secret}, err)
}

// pageRoute registers a page's data for every live key. The function load decides what each key gets.
func (s monitoringServer) pageRoute(name string, load pageFunc) {
	s.mux.HandleFunc("GET "+dashboard.Path+"data/"+name, func(w http.ResponseWriter, r *http.Request) {
		r, p := s.admit(w, r, anyScope, false)
		if p != nil {
			writeProblem(w, p)
			return
		}

		page, err := load(r, s.viewerOf(r.Context()))
		s.respond(w, r, page, err)
	})
}

func (s monitoringServer) viewerOf(ctx context.Context) dashboard.Viewer {
	key := keyOf(ctx)
	return dashboard.Viewer{
		Key:      key.ID,
		Infer:    hasScope(key, ScopeInfer),
		Audit:    hasScope(key, ScopeAudit),
		Operator: dashboard.OperatorKey.Is(ctx, s.Store.KeyStore, key),
	}
}

// respond sends err if there is one, and otherwise data.
func (s monitoringServer) respond(w http.ResponseWriter, r *http.Request, data any, err error) {
	if err != nil {
		writeProblem(w, s.problemOf(r.Context(), err))
		return
	}
	writeJSON(w, http.StatusOK, jsonType, data)
}

// rolePageRoute registers the page of one role, for the viewers who may read it.
func rolePageRoute[P any](s monitoringServer, role string, load func(context.Context, dashboard.Query) (P, error)) {
	s.pageRoute(role, func(r *http.Request, v dashboard.Viewer) (any, error) {
		if !slices.Contains(s.pages.Roles(v), role) {
			return nil, problemf(http.StatusForbidden,
				"this node shows this key no %s's page; the link from `minerd dashboard` opens all that it has", role)
		}

		query, err := dashboard.ParseQuery(r.URL.Query(), time.Now())
		if err != nil {
			return nil, unprocessable(err)
		}
		return load(r.Context(), query)
	})
}

// taskPage looks for a task under the coordinator that the query names, or else under each that the node trusts.
func (s monitoringServer) taskPage(r *http.Request, v dashboard.Viewer) (*dashboard.TaskPage, error) {
	wanted := r.URL.Query().Get("coordinator")
	for _, id := range s.pages.Coordinators {
		if wanted != "" && id != wanted {
			continue
		}
		page, err := s.taskPageAt(r, v, task.Ref{Coordinator: id, Task: r.PathValue("id")})
		if !errors.Is(err, store.ErrNotFound) {
			return page, err
		}
	}
	return nil, store.ErrNotFound
}

func (s monitoringServer) taskPageAt(r *http.Request, v dashboard.Viewer, ref task.Ref) (*dashboard.TaskPage, error) {
	isOwn := s.Coordinator != nil && ref.Coordinator == s.pages.Self.ID()
	if !isOwn {
		return s.pages.OtherTask(r.Context(), v, ref)
	}

	// The page shows a case by the same rule as /v1/evidence does.
	readable := func(caseCID string) bool {
		_, err := s.readableCID(r, caseCID)
		return err == nil
	}
	return s.pages.OwnTask(r.Context(), v, ref.Task, readable)
}
