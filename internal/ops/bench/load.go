package bench

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// clients is how many tasks are under way at once in a test of throughput.
const clients = 32

var (
	web     = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: clients}}
	prompts atomic.Int64
)

// prompt returns a short prompt that has not been used before.
func prompt() string { return fmt.Sprintf("Question %d: why is the sky blue?", prompts.Add(1)) }

// complete runs a task at k=3 through OpenAI's route. It returns the times until the first text and until the verdict,
// which must be pass.
func (n *network) complete(
	ctx context.Context, model, prompt string, tokens int, stream bool,
) (first, whole time.Duration, _ error) {
	fields := map[string]any{"model": model, "prompt": prompt, "max_tokens": tokens, "k": 3, "stream": stream}
	body, _ := json.Marshal(fields) // the fields are plain values
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, n.URL+"/v1/completions", bytes.NewReader(body))
	if err != nil {
		return 0, 0, err
	}
	request.Header.Set("Authorization", "Bearer "+n.Key)

	began := time.Now()
	response, err := web.Do(request)
	if err != nil {
		return 0, 0, err
	}
	defer response.Body.Close()

	var answer []byte
	reader := bufio.NewReader(response.Body)
	for err == nil && !bytes.Contains(answer, []byte(`"text":`)) {
		answer, err = reader.ReadBytes('\n')
	}
	first = time.Since(began)

	rest, err := io.ReadAll(reader)
	answer = append(answer, rest...)
	if err != nil || !bytes.Contains(answer, []byte(`"verdict":"pass"`)) {
		tail := answer[max(0, len(answer)-300):]
		//nolint:errorlint // err may be nil
		return 0, 0, fmt.Errorf("a task did not pass: %s %.300s (%v)", response.Status, tail, err)
	}
	return first, time.Since(began), nil
}

// load runs tasks on the instant model, several at once, and returns how long they took.
func (n *network) load(ctx context.Context, tasks int) (time.Duration, error) {
	group, ctx := errgroup.WithContext(ctx)
	var started atomic.Int64
	began := time.Now()
	for range clients {
		group.Go(func() error {
			for started.Add(1) <= int64(tasks) {
				if _, _, err := n.complete(ctx, instant, prompt(), answerTokens, false); err != nil {
					return err
				}
			}
			return nil
		})
	}
	err := group.Wait()
	return time.Since(began), err
}

func median(all []time.Duration) time.Duration {
	slices.Sort(all)
	return all[len(all)/2]
}

func ms(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
