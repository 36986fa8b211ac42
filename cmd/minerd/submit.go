package main

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func (a *app) submit() *cobra.Command {
	const help = `Run a prompt on the network and print the checked answer
With - the prompt is read from standard input. The key comes from MINERD_API_KEY. ` +
		"It exits 1 unless the verdict is pass."

	var url string
	var request client.TaskRequest
	cmd := a.command("submit PROMPT", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		c, err := a.apiClient(url)
		if err != nil {
			return err
		}
		request.Prompt, err = a.readPrompt(args[0])
		if err != nil {
			return err
		}

		result, err := c.Run(ctx, request)
		if err != nil {
			return wrongcall.IfRefused(err)
		}
		return a.reportCheck(result.Verdict == task.Pass, result, func() { a.printResult(result) })
	})
	apiFlag(cmd, &url)
	requestFlags(cmd, &request)
	return cmd
}

func requestFlags(cmd *cobra.Command, request *client.TaskRequest) {
	flags := cmd.Flags()
	flags.StringVar(&request.Model, "model", "", "the model's `name`; needed if the network has several")
	flags.IntVar(&request.K, "k", 0, "how many miners run it (default 3, or as many as there are)")
	flags.BoolVar(&request.Raw, "raw", false, "send the prompt without the chat template")
	flags.IntVar(&request.MaxTokens, "max-tokens", 0,
		fmt.Sprintf("the longest answer (default %d)", coordinator.DefaultMaxTokens))
	flags.Float64Var(&request.Temperature, "temperature", 0, "from 0 to 2; above 0 the check of the tokens is weaker")
	flags.StringArrayVar(&request.Stop, "stop", nil, "end the answer before this `text`")
	flags.StringVar(&request.Privacy, "privacy", "",
		"who can read it afterwards: hash-only (auditors), encrypted (a dispute's panel) or public")
	flags.Func("tier", "ask for more verification: micro, medium, high or critical", func(name string) error {
		request.Tier = task.Tier(strings.ToUpper(name))
		return nil
	})

	// In a request, 0 stands for the default, so a 0 that the user typed must be refused here.
	cmd.PreRunE = func(*cobra.Command, []string) error {
		for name, value := range map[string]int{"k": request.K, "max-tokens": request.MaxTokens} {
			if flags.Changed(name) && value < 1 {
				return fmt.Errorf("--%s must be at least 1", name)
			}
		}
		return nil
	}
}

// readPrompt returns the argument, or standard input if the argument is "-".
func (a *app) readPrompt(argument string) (string, error) {
	prompt := argument
	if argument == "-" {
		data, err := a.readText("-")
		if err != nil {
			return "", err
		}
		prompt = string(data)
	}

	if prompt == "" || !utf8.ValidString(prompt) {
		return "", wrongf("the prompt must be UTF-8 text, and not empty")
	}
	return prompt, nil
}

// printResult prints the answer to standard output, and how it was checked to standard error.
func (a *app) printResult(result *client.Result) {
	a.say("%s", strings.TrimSpace(result.Output))
	a.warn("\n%s", resultLine(result))
	for _, m := range result.Miners {
		a.warn("  %s  %s", short(m.ID), minerLine(m))
	}
}

func resultLine(r *client.Result) string {
	line := fmt.Sprintf("%s: task %s, %d tokens, %d signed receipts",
		r.Verdict, r.TaskID, r.OutputTokens, len(r.Receipts))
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
	add := func(name string, value *float64) {
		if value != nil {
			figures = append(figures, fmt.Sprintf("%s %.3f", name, *value))
		}
	}
	add("distance to peers", m.Figures.PeerDistance)
	add("to replay", m.Figures.ReplayDistance)
	add("cosine", m.Figures.Cosine)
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
