package format

import (
	"testing"

	"github.com/minerd/minerd/internal/base/testenv/seeded"
)

func TestMain(m *testing.M) { seeded.Run(m) }
