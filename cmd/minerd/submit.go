package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func apiFlag(cmd *cobra.Command, url *string) {
	cmd.Flags().StringVar(url, "api", "", "the coordinator's `URL` (default MINERD_API, else the data folder's api.listen)")
}

var errNoKey = wrongf("set MINERD_API_KEY to a key from `minerd init`, `minerd devnet` or `minerd key create`")

func (a *app) apiClient(url string) (client.Client, error) {
	url = cmp.Or(url, os.Getenv("MINERD_API"))
	if url == "" {
		config, err := a.config()
		if err != nil {
			return client.Client{}, err
		}
		url = config.API.Listen
		if config.API.TLSCert != "" {
			url = "https://" + url
		}
	}
	c := client.Client{URL: url, Key: strings.TrimSpace(os.Getenv("MINERD_API_KEY"))}
	if c.Key == "" {
		return c, errNoKey
	}
	return c, nil
}

// wrongIfRefused marks the refusals that repeating the call will not cure.
func wrongIfRefused(err error) error {
	var refusal *client.Refusal
	if errors.As(err, &refusal) && refusal.Status < http.StatusInternalServerError &&
		!slices.Contains([]int{http.StatusTooManyRequests, http.StatusPaymentRequired, http.StatusConflict}, refusal.Status) {
		return wrong(err)
	}
	return err
}

func (a *app) submit() *cobra.Command {
	var url string
	var request client.TaskRequest
	cmd := a.command("submit PROMPT", `Run a prompt on the network and print the checked answer
With - the prompt is read from standard input. The key comes from MINERD_API_KEY. It exits 1 unless the verdict is pass.`, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		c, err := a.apiClient(url)
		if err != nil {
			return err
		}
		request.Prompt = args[0]
		if args[0] == "-" {
			data, err := a.readText("-")
			if err != nil {
				return err
			}
			request.Prompt = string(data)
		}
		if request.Prompt == "" || !utf8.ValidString(request.Prompt) {
			return wrongf("the prompt must be UTF-8 text, and not empty")
		}
		result, err := c.Run(ctx, request)
		if err != nil {
			return wrongIfRefused(err)
		}
		err = a.report(result, func() {
			a.say("%s", strings.TrimSpace(result.Output))
			a.warn("\n%s", summary(result))
			for _, m := range result.Miners {
				a.warn("  %s  %s", short(m.ID), minerLine(m))
			}
		})
		if err == nil && result.Verdict != task.Pass {
			return errReported
		}
		return err
	})
	flags := cmd.Flags()
	apiFlag(cmd, &url)
	flags.StringVar(&request.Model, "model", "", "the model's `name`; needed if the network has several")
	flags.IntVar(&request.K, "k", 0, "how many miners run it (default 3, or as many as there are)")
	flags.BoolVar(&request.Raw, "raw", false, "send the prompt without the chat template")
	flags.IntVar(&request.MaxTokens, "max-tokens", 0, fmt.Sprintf("the longest answer (default %d)", coordinator.DefaultMaxTokens))
	flags.Float64Var(&request.Temperature, "temperature", 0, "from 0 to 2; above 0 the check of the tokens is weaker")
	flags.StringArrayVar(&request.Stop, "stop", nil, "end the answer before this `text`")
	flags.StringVar(&request.Privacy, "privacy", "", "who can read it afterwards: hash-only (auditors), encrypted (a dispute's panel) or public")
	flags.Func("tier", "ask for more verification: micro, medium, high or critical", func(name string) error {
		request.Tier = task.Tier(strings.ToUpper(name))
		return nil
	})
	cmd.PreRunE = func(*cobra.Command, []string) error {
		for name, value := range map[string]int{"k": request.K, "max-tokens": request.MaxTokens} {
			if flags.Changed(name) && value < 1 {
				return fmt.Errorf("--%s must be at least 1", name)
			}
		}
		return nil
	}
	return cmd
}

func summary(r *client.Result) string {
	line := fmt.Sprintf("%s: task %s, %d tokens, %d signed receipts", r.Verdict, r.TaskID, r.OutputTokens, len(r.Receipts))
	if r.Cost != "" {
		line += ", cost " + r.Cost
	}
	if r.Problem != "" {
		return line + "; " + r.Problem
	}
	if !r.Calibrated {
		line += "; " + verify.Explain(verify.ReasonUncalibrated)
	}
	return line
}

// minerLine gives a verdict with its first reason and the figures behind it.
func minerLine(m client.MinerResult) string {
	var figures []string
	for _, f := range []struct {
		name  string
		value *float64
	}{{"distance to peers", m.Figures.PeerDistance}, {"to replay", m.Figures.ReplayDistance}, {"cosine", m.Figures.Cosine}} {
		if f.value != nil {
			figures = append(figures, fmt.Sprintf("%s %.3f", f.name, *f.value))
		}
	}
	if m.Failure != "" {
		figures = append(figures, string(m.Failure))
	}
	line := string(m.Verdict)
	if m.Verdict != task.Pass {
		line = strings.ToUpper(line)
	}
	if len(m.Reasons) > 0 {
		line += ": " + verify.Explain(m.Reasons[0])
	}
	if len(figures) > 0 {
		line += " (" + strings.Join(figures, ", ") + ")"
	}
	return line
}
