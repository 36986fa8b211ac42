package inspect

import (
	"path/filepath"
	"testing"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/ops/wrongcall"
)

func TestAFileThatDoesNotParseIsReportedAsInvalid(t *testing.T) {
	junk := []byte("not JSON")

	receipts := Receipts("junk", junk, nil, attest.Options{})
	if len(receipts) != 1 || receipts[0].Valid || receipts[0].Problems[0].Code != "malformed" {
		t.Errorf("receipts: %+v", receipts)
	}

	var batch ClaimBatch
	batch.AddFile("junk", junk)
	if batch.Valid() || batch.Reports[0].File != "junk" || batch.Reports[0].Problems[0].Code != "malformed" {
		t.Errorf("claims: %+v", batch.Reports)
	}
}

func TestAMissingProofIsAWrongCall(t *testing.T) {
	if _, err := Fault([]string{filepath.Join(t.TempDir(), "absent.car")}); !wrongcall.Is(err) {
		t.Error(err)
	}
}
