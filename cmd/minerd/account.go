package main

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/account"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/task"
)

// holder says whose account a command means: an API key's, or by default the node's.
type holder struct{ api, coordinator string }

func (h *holder) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&h.api, "api", "", "act as the key in MINERD_API_KEY, at the coordinator with this `URL`")
	cmd.Flags().StringVar(&h.coordinator, "coordinator", "",
		"for a node with several coordinators, the `ID` of the one that keeps the account")
	cmd.MarkFlagsMutuallyExclusive("api", "coordinator")
}

func (a *app) accountOf(h holder) (*account.Client, error) {
	if h.api != "" {
		c, err := a.apiClient(h.api)
		if err != nil {
			return nil, err
		}
		return account.OfKey(c), nil
	}

	c, err := a.config()
	if err != nil {
		return nil, err
	}
	return account.OfNode(c, h.coordinator)
}

// callLedger makes one request to the ledger's routes, in the holder's name.
func (a *app) callLedger(ctx context.Context, h holder, method, route string, in, out any) error {
	own, err := a.accountOf(h)
	if err != nil {
		return err
	}
	return own.Call(ctx, method, route, in, out)
}

// requestParser turns a command's arguments into the body of a request.
type requestParser func(args []string) (any, error)

// action builds a command that posts to the ledger's route of the same name, and shows the account afterwards.
func (a *app) action(use, help string, args cobra.PositionalArgs, parse requestParser) *cobra.Command {
	route, _, _ := strings.Cut(use, " ")

	var h holder
	cmd := a.command(use, help, args, func(ctx context.Context, args []string) error {
		request, err := parse(args)
		if err != nil {
			return wrong(err)
		}
		var view ledger.View
		if err := a.callLedger(ctx, h, http.MethodPost, route, request, &view); err != nil {
			return err
		}
		return a.report(view, func() { a.printAccount(view) })
	})
	h.addFlags(cmd)
	return cmd
}

func (a *app) accountCommands() []*cobra.Command {
	const (
		fund     = "Grant coins, as the coordinator\nAn account is a node's ID, an API key's ID, pool or rewards."
		reclaim  = "Move a revoked key's coins to another account, on the coordinator's machine"
		transfer = "Pay another account"
		bond     = "Move coins from the balance to the bond\n" +
			"A bond lets a miner take tasks of more value. A conviction forfeits all of it."
		withdraw    = "Move coins from the bond to the balance\nThat needs every task settled, and the cooldown over."
		maintenance = "Take a miner out of the draw, at no cost to its reputation"
		delegate    = "Let another account's stake count this one's credits\nName this account to take them back."
	)
	return []*cobra.Command{
		a.earnings(),
		a.action("fund ACCOUNT AMOUNT", fund, cobra.ExactArgs(2), parsePayment),
		a.action("reclaim KEY ACCOUNT", reclaim, cobra.ExactArgs(2), parseReclaim),
		a.action("transfer ACCOUNT AMOUNT", transfer, cobra.ExactArgs(2), parsePayment),
		a.action("bond AMOUNT", bond, cobra.ExactArgs(1), parseSum),
		a.action("withdraw AMOUNT", withdraw, cobra.ExactArgs(1), parseSum),
		a.action("maintenance on|off", maintenance, cobra.MatchAll(cobra.ExactArgs(1), onOrOff), parseMaintenance),
		a.action("delegate ACCOUNT", delegate, cobra.ExactArgs(1), parseDelegate),
		a.rate(),
		a.dispute(),
	}
}

func parseSum(args []string) (any, error) {
	amount, err := ledger.ParseAmount(args[0])
	return api.Sum{Amount: amount}, err
}

func parsePayment(args []string) (any, error) {
	amount, err := ledger.ParseAmount(args[1])
	if err != nil {
		return nil, err
	}
	return ledger.Payment{To: args[0], Amount: amount}, ledger.CheckAccount(args[0])
}

func parseReclaim(args []string) (any, error) {
	return api.Reclaim{Key: args[0], To: args[1]}, ledger.CheckAccount(args[1])
}

func parseDelegate(args []string) (any, error) {
	return map[string]string{"to": args[0]}, ledger.CheckAccount(args[0])
}

func parseMaintenance(args []string) (any, error) {
	return map[string]bool{"on": args[0] == "on"}, nil
}

func onOrOff(_ *cobra.Command, args []string) error {
	if args[0] != "on" && args[0] != "off" {
		return fmt.Errorf("maintenance is on or off, not %q", args[0])
	}
	return nil
}

const minerUsage = "for a client, the `ID` of the one miner that is meant (default all that passed)"

func (a *app) rate() *cobra.Command {
	const help = `Rate the other party to a paid answer
The rating stays sealed until theirs is in, or their time is over.`

	var miner string
	cmd := a.action("rate TASK 1-5", help, cobra.ExactArgs(2), func(args []string) (any, error) {
		rating, err := strconv.Atoi(args[1])
		if err != nil || rating < 1 || rating > ledger.MaxRating {
			return nil, fmt.Errorf("a rating is a whole number from 1 to %d", ledger.MaxRating)
		}
		choice := api.Choice{Task: args[0], Miner: miner}
		return api.RatingRequest{Choice: choice, Rating: rating}, task.CheckID(args[0])
	})
	cmd.Flags().StringVar(&miner, "miner", "", minerUsage)
	return cmd
}

func (a *app) dispute() *cobra.Command {
	const help = `Have a panel replay an answer
A client disputes a pass, and a miner any other verdict on its own answer. After a ruling, the same command appeals.`

	var miner string
	cmd := a.action("dispute TASK", help, cobra.ExactArgs(1), func(args []string) (any, error) {
		return api.Choice{Task: args[0], Miner: miner}, task.CheckID(args[0])
	})
	cmd.Flags().StringVar(&miner, "miner", "", minerUsage)
	return cmd
}

func (a *app) printAccount(v ledger.View) {
	rows := [][]any{{"account", v.Account}, {"balance", v.Balance}, {"held", v.Held}, {"bond", v.Bond}}

	// Only a node's account is named by a public key, and only a node has a reputation.
	if _, err := task.PublicKey(v.Account); err == nil {
		status := v.Status
		if v.SuspendedUntil > 0 {
			status += fmt.Sprintf(" until height %d", v.SuspendedUntil)
		}
		rows = append(rows,
			[]any{"status", fmt.Sprintf("%s; %d of the last %d tasks failed", status, v.Failures, v.Recent)},
			[]any{"tier", fmt.Sprintf("%d (score %.4g), for active tasks worth up to %s", v.Rank, v.Score, v.Limit)},
			[]any{"credits", strconv.FormatFloat(v.Credits, 'f', 1, 64)})
	}
	if v.Rating > 0 || len(v.Rings) > 0 {
		rating := fmt.Sprintf("%.1f, leaving out %d raters in a ring", v.Rating, len(v.Rings))
		rows = append(rows, []any{"rating", rating})
	}
	for _, d := range v.Disputes {
		dispute := fmt.Sprintf("task %s, miner %s: %s; the verdict is %s", d.Task, short(d.Miner), d.Phase, d.Verdict)
		rows = append(rows, []any{"dispute", dispute})
	}

	rows = append(rows, []any{"height", v.Height})
	a.table(rows)
}
