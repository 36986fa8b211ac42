package audit

import (
	"context"
	"testing"

	"github.com/minerd/minerd/internal/storage/store"
)

// verifiedRecords is a database with that many audits, all verified.
type verifiedRecords int64

func (n verifiedRecords) Audits(_ context.Context, after int64, limit int) ([]store.Audit, error) {
	var page []store.Audit
	for id := after + 1; id <= int64(n) && len(page) < limit; id++ {
		page = append(page, store.Audit{ID: id, Status: store.AuditVerified})
	}
	return page, nil
}

func (verifiedRecords) Faults(context.Context, int64) ([]store.Fault, error) { return nil, nil }

func TestAnInterruptedFollowStillReadsEveryPage(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()

	const records = 2*pageSize + 1
	told := 0
	summary, err := Follow(ctx, verifiedRecords(records), Options{OnAudit: func(store.Audit) { told++ }})
	if err != nil || told != records || summary.Verified != records || !summary.Clean() {
		t.Errorf("told of %d: %+v, %v", told, summary, err)
	}
}
