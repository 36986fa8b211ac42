//go:build chaos

package chaos_test

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
)

// fetched is what Helia made of one CID.
type fetched struct {
	Blocks     int
	Kind, Text string
	Error      string
}

func TestHeliaReadsOnlyPublicEvidence(t *testing.T) {
	t.Parallel()
	n, c := standard(t, 3)
	question := n.question(3)
	private := n.finish(c, question)
	question.Privacy = "public"
	public := n.finish(c, question)
	if private.Verdict != task.Pass || public.Verdict != task.Pass {
		t.Fatalf("the tasks: %+v, %+v", private, public)
	}

	var peers []string
	for _, m := range slices.Concat(n.coordinators, n.miners, []*machine{n.auditor}) {
		peers = append(peers, m.tcpAddress())
	}
	refused := []string{private.Case}
	for _, m := range private.Miners {
		refused = append(refused, m.Evidence)
		c.do(nil, "evidence", "get", m.Evidence) // this shows that the evidence exists
	}

	var printed, problems bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "node", filepath.Join(*tools, "helia/dist/fetch.js"))
	cmd.Stdin = bytes.NewReader(simtest.Must(json.Marshal(map[string][]string{
		"peers": peers, "open": {public.Case, public.Miners[0].Evidence}, "closed": refused,
	}))(t))
	cmd.Stdout = &printed
	cmd.Stderr = &problems
	if err := n.host().enter(cmd.Run); err != nil {
		t.Fatalf("%v\n%s", err, &problems)
	}
	var got map[string]fetched
	check(t, json.Unmarshal(printed.Bytes(), &got))

	whole := got[public.Case]
	answer := got[public.Miners[0].Evidence]
	if whole.Kind != "case" || whole.Blocks < 4 || !strings.Contains(whole.Text, question.Prompt) ||
		!strings.Contains(whole.Text, public.Output) {
		t.Errorf("the public case: %.300v", whole)
	}
	if answer.Kind != "bundle" || !strings.Contains(answer.Text, public.Output) {
		t.Errorf("a public answer: %.300v", answer)
	}
	for _, cid := range refused {
		if f := got[cid]; f.Blocks > 0 || f.Error != "absent" {
			t.Errorf("private %s: %.300v", cid, f)
		}
	}
	t.Logf("Helia decoded a public case of %d blocks; %d private CIDs brought nothing from %d nodes", whole.Blocks,
		len(refused), len(peers))
	n.keepsItsPromises()
}
