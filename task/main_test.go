package task

import (
	"testing"

	"github.com/minerd/minerd/internal/base/testenv/seeded"
)

func TestMain(m *testing.M) { seeded.Run(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
