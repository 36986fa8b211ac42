package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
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
	// maxSignInBytes is ample for a ticket, and all that a stranger can have read into memory.
	maxSignInBytes = 256
)

// dashboardRoutes serves the pages and their data. The data's shapes go with the pages of the same
// binary, and so are not in the OpenAPI document.
func (s watch) dashboardRoutes() {
	s.mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", "."+dashboard.Path) // relative, for a proxy's prefix
		w.WriteHeader(http.StatusFound)
	})
	s.mux.HandleFunc("GET "+dashboard.Path+"{$}", func(w http.ResponseWriter, r *http.Request) { dashboard.ServeFile(w, r, "index.html") })
	s.mux.HandleFunc("GET "+dashboard.Path+"{file}", func(w http.ResponseWriter, r *http.Request) { dashboard.ServeFile(w, r, r.PathValue("file")) })
	s.mux.HandleFunc("POST "+dashboard.Path+"data/sign-in", s.signIn)
	s.page("node", func(r *http.Request, v dashboard.Viewer) (any, error) {
		return s.pages.NodePage(r.Context(), v, time.Now()), nil
	})
	rolePage(s, "coordinator", s.pages.CoordinatorPage)
	rolePage(s, "miner", s.pages.MinerPage)
	rolePage(s, "auditor", s.pages.AuditorPage)
	loading := semaphore.NewWeighted(maxTaskPages)
	s.page("tasks/{id}", func(r *http.Request, v dashboard.Viewer) (any, error) {
		if err := loading.Acquire(r.Context(), 1); err != nil {
			return nil, err
		}
		defer loading.Release(1)
		return s.taskPage(r, v)
	})
}

func (s watch) signIn(w http.ResponseWriter, r *http.Request) {
	var in struct {
		Ticket string `json:"ticket"`
	}
	if json.NewDecoder(io.LimitReader(r.Body, maxSignInBytes)).Decode(&in) != nil {
		writeProblem(w, newProblem(http.StatusBadRequest, "this is no whole link; `minerd dashboard` prints one"))
		return
	}
	secret, err := dashboard.Redeem(r.Context(), s.Store.KeyStore, s.pages.Self, in.Ticket, time.Now())
	if errors.Is(err, store.ErrNotFound) {
		err = newProblem(http.StatusUnauthorized, "this link has been used or has expired; `minerd dashboard` prints a new one")
	}
	s.answer(w, r, map[string]string{"key": secret}, err)
}

// page registers a route for every live key. What the key gets is up to data.
func (s watch) page(path string, data func(*http.Request, dashboard.Viewer) (any, error)) {
	s.mux.HandleFunc("GET "+dashboard.Path+"data/"+path, func(w http.ResponseWriter, r *http.Request) {
		r, p := s.admit(w, r, anyScope, false)
		if p != nil {
			writeProblem(w, p)
			return
		}
		key := keyOf(r.Context())
		page, err := data(r, dashboard.Viewer{
			Key: key.ID, Infer: slices.Contains(key.Scopes, ScopeInfer), Audit: slices.Contains(key.Scopes, ScopeAudit),
			Operator: dashboard.OperatorKey.Is(r.Context(), s.Store.KeyStore, key),
		})
		s.answer(w, r, page, err)
	})
}

func (s watch) answer(w http.ResponseWriter, r *http.Request, page any, err error) {
	if err != nil {
		writeProblem(w, s.problemOf(r.Context(), err))
	} else {
		writeJSON(w, http.StatusOK, jsonType, page)
	}
}

func rolePage[Page any](s watch, role string, data func(context.Context, dashboard.Query) (Page, error)) {
	s.page(role, func(r *http.Request, v dashboard.Viewer) (any, error) {
		if !slices.Contains(s.pages.Roles(v), role) {
			return nil, newProblem(http.StatusForbidden, fmt.Sprintf("this node shows this key no %s's page; the link from `minerd dashboard` opens all that it has", role))
		}
		q, err := dashboard.ParseQuery(r.URL.Query(), time.Now())
		if err != nil {
			return nil, unprocessable(err)
		}
		return data(r.Context(), q)
	})
}

// taskPage finds a task with the coordinator that the query names, or else with any that the node trusts.
func (s watch) taskPage(r *http.Request, v dashboard.Viewer) (page *dashboard.TaskPage, err error) {
	err = store.ErrNotFound
	for _, id := range s.pages.Coordinators {
		switch {
		case id != cmp.Or(r.URL.Query().Get("coordinator"), id):
		case s.Coordinator != nil && id == s.pages.Self.ID():
			page, err = s.pages.OwnTask(r.Context(), v, r.PathValue("id"), func(cid string) bool {
				r.SetPathValue("cid", cid)
				_, err := s.readable(r) // the very rule of /v1/evidence
				return err == nil
			})
		default:
			page, err = s.pages.OtherTask(r.Context(), v, task.Ref{Coordinator: id, Task: r.PathValue("id")})
		}
		if !errors.Is(err, store.ErrNotFound) {
			break
		}
	}
	return page, err
}
