package e2e_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	utf "golang.org/x/text/encoding/unicode"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/datadir"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, "--engine", "builtin", "--roles", "coordinator,miner")
	eventually(t, "its own miner", func() bool { return len(n.status().Miners) == 1 })
	var trust json.RawMessage
	n.do(&trust, "trust")
	receipt, invite := n.submit("Why is the sky blue?").Receipts[0], n.invite("miner")
	cut := func(s string) string {
		return string(bytes.Join(slices.Collect(slices.Chunk([]byte(s), 48)), []byte("\n")))
	}
	for name, save := range map[string]func(string) string{
		"Notepad": func(s string) string { return "\ufeff" + strings.ReplaceAll(s+"\n", "\n", "\r\n") },
		"PowerShell": func(s string) string {
			return simtest.Must(utf.UTF16(utf.LittleEndian,
				utf.UseBOM).NewEncoder().String(strings.ReplaceAll(s+"\n", "\n", "\r\n")))(t)
		},
		"spaces": func(s string) string { return "\n  " + strings.ReplaceAll(s, "\n", " \t\n  ") + "  \n\n" },
		"chat":   func(s string) string { return "```\n" + s + "\n```\n" },
		"terminal": func(s string) string {
			if strings.Contains(s, "\n") { // its lines are short
				return s
			}
			return cut(s)
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMachine(t)
			file := func(s string) string { return write(t, []byte(save(s))) }
			m.do(nil, "receipt", "verify", "--trust", file(string(trust)), file(string(receipt)))
			var made struct{ ID, Network string }
			m.do(&made, "init", "--join", file(invite), "--engine", "builtin")
			if made.Network != n.Network {
				t.Errorf("joined %s", made.Network)
			}
			key := filepath.Join(m.dir, datadir.KeyFile)
			simtest.Must(0, datadir.WriteFile(key,
				[]byte(save(strings.TrimSpace(string(simtest.Must(os.ReadFile(key))(t)))))))(t)
			if f := simtest.Must(datadir.Open(m.dir))(t); f.Key.ID() != made.ID {
				t.Errorf("the key is now %s", f.Key.ID())
			}
			var settings map[string]any
			m.do(&settings, "config", "--config", file("name = 'Zoë'\n[miner]\nslots = 7"))
			if settings["name"] != "Zoë" || settings["miner.slots"] != 7.0 {
				t.Errorf("%v", settings)
			}
			canaries := file(`{"prompt": "Which of the planets lies nearest to the sun, ` +
				`and which of them is the largest of all?", "expect": "Mercury"}`)
			m.diagnose(0, []string{"config_ok"}, "--roles", "coordinator", "--engine", "none", "--set",
				"coordinator.canary_file="+canaries)
		})
	}
}
