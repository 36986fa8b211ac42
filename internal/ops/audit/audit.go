// Package audit runs an auditor for one command, and follows the findings that an auditor stores.
package audit

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/storage/store"
)

const (
	// pageSize is how many audits are read at a time.
	pageSize = 256
	// pollInterval is how often Follow looks for new findings.
	pollInterval = 250 * time.Millisecond
)

// Summary counts the records that an auditor has been through.
type Summary struct {
	Records   int `json:"records"`
	Verified  int `json:"verified"`
	Unchecked int `json:"unchecked"`
	// Sealed counts encrypted tasks, whose evidence only a dispute opens.
	Sealed int `json:"sealed"`
	// Expired counts tasks whose evidence was past its retention.
	Expired int           `json:"expired"`
	Faults  []store.Fault `json:"faults"`
}

// Clean reports whether no coordinator was at fault and no record went unchecked.
func (s *Summary) Clean() bool { return len(s.Faults) == 0 && s.Unchecked == 0 }

func (s *Summary) count(a store.Audit) {
	s.Records++
	switch a.Status {
	case store.AuditVerified:
		s.Verified++
	case store.AuditUnchecked:
		s.Unchecked++
	case store.AuditSealed:
		s.Sealed++
	case store.AuditExpired:
		s.Expired++
	}
}

// Findings is the part of an auditor's database that [Follow] reads.
type Findings interface {
	Audits(ctx context.Context, afterID int64, limit int) ([]store.Audit, error)
	Faults(ctx context.Context, afterID int64) ([]store.Fault, error)
}

// Options say how far to follow, and who is told of each finding.
type Options struct {
	// Once stops at the last stored finding, in place of waiting for more.
	Once    bool
	OnAudit func(store.Audit)
	OnFault func(store.Fault)
}

// Follow passes on every stored finding, and then each new one until ctx ends. The end of ctx is not an error.
func Follow(ctx context.Context, findings Findings, o Options) (*Summary, error) {
	// The end of ctx calls for a summary, so it must not make a read fail.
	reading := context.WithoutCancel(ctx)
	summary := &Summary{Faults: []store.Fault{}}
	var lastAudit, lastFault int64

	for {
		audits, err := findings.Audits(reading, lastAudit, pageSize)
		if err != nil {
			return nil, err
		}
		for _, a := range audits {
			lastAudit = a.ID
			summary.count(a)
			o.OnAudit(a)
		}

		faults, err := findings.Faults(reading, lastFault)
		if err != nil {
			return nil, err
		}
		for _, fault := range faults {
			lastFault = fault.ID
			summary.Faults = append(summary.Faults, fault)
			o.OnFault(fault)
		}

		if len(audits) >= pageSize {
			continue // More may be stored already.
		}
		if o.Once || !routine.Sleep(ctx, pollInterval) {
			return summary, nil
		}
	}
}
