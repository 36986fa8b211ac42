package dashboard

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/node"
)

// scrape returns minerd's own samples, by their name and labels.
func (m member) scrape() map[string]float64 {
	m.t.Helper()
	text := m.expect(http.StatusOK, m.secret(dashboard.ScraperKey), "/metrics")
	if problems := must.Get(promlint.New(strings.NewReader(text)).Lint()); len(problems) > 0 {
		m.t.Errorf("%+v", problems)
	}
	samples := map[string]float64{}
	for _, match := range regexp.MustCompile(`(?m)^(minerd_.*) (\S+)$`).FindAllStringSubmatch(text, -1) {
		samples[match[1]] = must.Get(strconv.ParseFloat(match[2], 64))
	}
	return samples
}

// reaches waits for samples to have values.
func (m member) reaches(want map[string]float64) {
	m.t.Helper()
	for sample, value := range want {
		eventually(m.t, fmt.Sprint(sample, " to be ", value), func() bool {
			got, ok := m.scrape()[sample]
			return ok && got == value
		})
	}
}

func read(t *testing.T, path string) string {
	return string(must.Get(os.ReadFile(filepath.Join(testenv.Root(t), path))))
}

func TestMetricsCountTheWorkAndMatchTheRulesAndTheManual(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{Miners: 2})
	cheat := n.joinCheat()
	before := n.scrape()
	result := n.run(n.APIKey, client.TaskRequest{Prompt: question, K: 3})
	n.reaches(map[string]float64{
		`minerd_coordinator_tasks_total{verdict="pass"}`: 1, `minerd_coordinator_answers_total{verdict="pass"}`: 2,
		`minerd_coordinator_answers_total{verdict="fail"}`: 1, `minerd_coordinator_task_duration_seconds_count`: 1,
		`minerd_coordinator_distance_nats_bucket{verdict="pass",le="0.15"}`: 2,
		`minerd_coordinator_distance_nats_bucket{verdict="fail",le="0.25"}`: 0,
		`minerd_coordinator_distance_nats_count{verdict="fail"}`:            1,
		`minerd_coordinator_output_tokens_total`:                            float64(result.OutputTokens),
		`minerd_coordinator_miners`:                                         3, `minerd_coordinator_open_tasks`: 0,
		`minerd_ready`: 1,
	})
	cheat.reaches(map[string]float64{
		`minerd_miner_answers_total{verdict="fail"}`: 1, `minerd_miner_coins{coordinator="` + n.ID() + `",kind="held"}`: 0,
		`minerd_gpu_temperature_celsius{uuid="GPU-stub-0"}`: 55, `minerd_gpu_power_watts{uuid="GPU-stub-0"}`: 200,
		`minerd_gpu_utilization_ratio{uuid="GPU-stub-0"}`: 0.8, `minerd_gpu_memory_used_bytes{uuid="GPU-stub-0"}`: 4 << 30,
	})
	n.auditor.reaches(map[string]float64{
		`minerd_auditor_findings_total{status="verified"}`: 1, `minerd_auditor_faults_total`: 0,
	})

	n.join(node.RoleMiner, "name=newcomer")
	for i := range 5 {
		n.expect(http.StatusNotFound, n.APIKey, fmt.Sprint("/v1/tasks/", i))
	}
	for sample := range n.scrape() {
		if _, known := before[sample]; !known &&
			!regexp.MustCompile(`^minerd_coordinator_http_responses_total\{code="\d+"\}$`).MatchString(sample) {
			t.Errorf("a miner, a task or a request has added %s", sample)
		}
	}

	var samples []string
	manual := read(t, "docs/monitoring.md")
	shortName := regexp.MustCompile(
		`^minerd_(?:coordinator_|miner_|auditor_|gpu_)?(\w+?)(?:_bucket|_sum|_count)?(?:\{|$)`)
	for _, m := range []member{n.member, cheat, n.auditor} {
		for sample := range m.scrape() {
			samples = append(samples, sample)
			name := shortName.FindStringSubmatch(sample)[1]
			code := regexp.MustCompile(`^minerd_problem\{code="(\w+)"`).FindStringSubmatch(sample)
			if !strings.Contains(manual, "`"+name) || code != nil && !strings.Contains(manual, "`"+code[1]+"`") {
				t.Errorf("docs/monitoring.md lacks %s", sample)
			}
		}
	}
	alerts := read(t, "configs/alerts.yml")
	selectors := regexp.MustCompile(`(minerd_\w+)(?:\{(\w+)[=!~]+"(.*?)"\})?`).FindAllStringSubmatch(alerts, -1)
	if len(selectors) == 0 {
		t.Error("configs/alerts.yml names no metric")
	}
	for _, s := range selectors {
		for value := range strings.SplitSeq(s[3], "|") {
			if !slices.ContainsFunc(samples, func(sample string) bool {
				name, labels, _ := strings.Cut(sample, "{")
				return name == s[1] && (value == "" || strings.Contains(labels, s[2]+`="`+value+`"`))
			}) {
				t.Errorf("configs/alerts.yml selects %s, which no node has", s[0])
			}
		}
	}
}

func TestPromtoolRunsTheRules(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("promtool"); err != nil {
		testenv.Missing(t, "no promtool; Debian has it in the package prometheus")
	}
	for _, args := range [][]string{
		{"check", "rules", "../../configs/alerts.yml"}, {"test", "rules", "testdata/alerts.yml"},
	} {
		if out, err := exec.CommandContext(t.Context(), "promtool", args...).CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, out)
		}
	}
}
