package inspect

import (
	"context"
	"os"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
)

// AttestationFiles are the paths of an attestation and of what it is checked against.
type AttestationFiles struct {
	Attestation string
	// KeySet holds the coordinator's public keys.
	KeySet string
	// Request, if set, holds the request that the attestation must be about.
	Request string
	// CAR, if set, holds the job's evidence, from which the result is recomputed.
	CAR string
	// ReadText reads each of the files but the CAR file.
	ReadText func(path string) ([]byte, error)
}

// Attestation verifies an attestation. A check that fails goes into the report. An error means an unusable file.
func Attestation(ctx context.Context, files AttestationFiles) (*attest.AttestationReport, error) {
	keyData, err := files.ReadText(files.KeySet)
	if err != nil {
		return nil, err
	}
	keys, err := attest.ParseKeySet(keyData)
	if err != nil {
		return nil, wrongcall.Errorf("%s: %w", files.KeySet, err)
	}

	data, err := files.ReadText(files.Attestation)
	if err != nil {
		return nil, err
	}
	report := new(keys.Verify(data, time.Now()))
	if report.Attestation == nil {
		return report, nil
	}

	if err := files.checkRequest(report); err != nil {
		return nil, err
	}
	if err := files.checkEvidence(ctx, report); err != nil {
		return nil, err
	}
	return report, nil
}

func (f AttestationFiles) checkRequest(report *attest.AttestationReport) error {
	if f.Request == "" {
		return nil
	}

	data, err := f.ReadText(f.Request)
	if err != nil {
		return err
	}
	work, err := validation.ParseWork(data)
	if err != nil {
		return wrongcall.Errorf("%s: %w", f.Request, err)
	}
	report.Note("request", work.Matches(report.Attestation))
	return nil
}

func (f AttestationFiles) checkEvidence(ctx context.Context, report *attest.AttestationReport) error {
	if f.CAR == "" {
		const unchecked = "evidence: pass --car to recompute the task root, the findings and the decision"
		report.Unchecked = append(report.Unchecked, unchecked)
		return nil
	}

	car, err := os.Open(f.CAR)
	if err != nil {
		return wrongcall.Mark(err)
	}
	defer car.Close()

	_, blocks, err := evidence.ReadCAR(car)
	if err != nil {
		report.Note("evidence", err)
		return nil
	}
	validation.Audit(ctx, report, blocks)
	return nil
}
