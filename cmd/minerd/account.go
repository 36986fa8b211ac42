package main

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// holder says whose account a command means: an API key's, or by default the node's.
type holder struct{ api, coordinator string }

func (h *holder) flags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().StringVar(&h.api, "api", "", "act as the key in MINERD_API_KEY, at the coordinator with this `URL`")
	cmd.Flags().StringVar(&h.coordinator, "coordinator", "", "for a node with several coordinators, the `ID` of the one that keeps the account")
	cmd.MarkFlagsMutuallyExclusive("api", "coordinator")
	return cmd
}

// call makes one request to the ledger's routes, in the holder's name.
func (a *app) call(ctx context.Context, h holder, method, route string, in, out any) error {
	if h.api != "" {
		c, err := a.apiClient(h.api)
		if err != nil {
			return err
		}
		return wrongIfRefused(c.JSON(ctx, method, "/v1/ledger/"+route, in, out))
	}
	c, err := a.config()
	if err != nil {
		return err
	}
	f, err := datadir.Open(c.Dir)
	if err != nil {
		return err
	}
	switch known := f.Coordinators(c.Has(node.RoleCoordinator), c.Network.Coordinators); {
	case h.coordinator == "" && (len(known) == 1 || c.Has(node.RoleCoordinator)):
		h.coordinator = known[0]
	case !slices.Contains(known, h.coordinator):
		return wrongf("name the account's coordinator with --coordinator, one of %s", strings.Join(known, ", "))
	}
	if slices.Contains([]string{"fund", "params", "price", "reclaim"}, route) && h.coordinator != f.Key.ID() {
		return wrongf("only the coordinator can do that: name its folder with --dir, or pass --api with a key that has the scope admin")
	}
	return node.Visit(ctx, c, func(url, token string) error {
		return wrongIfRefused(client.Client{URL: url + "/accounts/" + h.coordinator, Key: token}.JSON(ctx, method, "/v1/ledger/"+route, in, out))
	})
}

// action builds a command that posts to a route of its own name, and shows the account afterwards.
func (a *app) action(use, help string, args cobra.PositionalArgs, request func(args []string) (any, error)) *cobra.Command {
	var h holder
	route, _, _ := strings.Cut(use, " ")
	return h.flags(a.command(use, help, args, func(ctx context.Context, args []string) error {
		in, err := request(args)
		if err != nil {
			return wrong(err)
		}
		var view ledger.View
		if err := a.call(ctx, h, http.MethodPost, route, in, &view); err != nil {
			return err
		}
		return a.report(view, func() { a.printAccount(view) })
	}))
}

func sum(args []string) (any, error) {
	amount, err := ledger.ParseAmount(args[0])
	return api.Sum{Amount: amount}, err
}

func payment(args []string) (any, error) {
	amount, err := ledger.ParseAmount(args[1])
	if err == nil {
		err = ledger.CheckAccount(args[0])
	}
	return ledger.Payment{To: args[0], Amount: amount}, err
}

func (a *app) accountCommands() []*cobra.Command {
	var miner string
	minerFlag := func(cmd *cobra.Command) *cobra.Command {
		cmd.Flags().StringVar(&miner, "miner", "", "for a client, the `ID` of the one miner that is meant (default all that passed)")
		return cmd
	}
	return []*cobra.Command{
		a.earnings(),
		a.action("fund ACCOUNT AMOUNT", "Grant coins, as the coordinator\nAn account is a node's ID, an API key's ID, pool or rewards.", cobra.ExactArgs(2), payment),
		a.action("reclaim KEY ACCOUNT", "Move a revoked key's coins to another account, on the coordinator's machine", cobra.ExactArgs(2), func(args []string) (any, error) {
			return api.Reclaim{Key: args[0], To: args[1]}, ledger.CheckAccount(args[1])
		}),
		a.action("transfer ACCOUNT AMOUNT", "Pay another account", cobra.ExactArgs(2), payment),
		a.action("bond AMOUNT", "Move coins from the balance to the bond\nA bond lets a miner take tasks of more value. A conviction forfeits all of it.", cobra.ExactArgs(1), sum),
		a.action("withdraw AMOUNT", "Move coins from the bond to the balance\nThat needs every task settled, and the cooldown over.", cobra.ExactArgs(1), sum),
		a.action("maintenance on|off", "Take a miner out of the draw, at no cost to its reputation", cobra.MatchAll(cobra.ExactArgs(1), func(_ *cobra.Command, args []string) error {
			if args[0] != "on" && args[0] != "off" {
				return fmt.Errorf("maintenance is on or off, not %q", args[0])
			}
			return nil
		}), func(args []string) (any, error) { return map[string]bool{"on": args[0] == "on"}, nil }),
		a.action("delegate ACCOUNT", "Let another account's stake count this one's credits\nName this account to take them back.", cobra.ExactArgs(1), func(args []string) (any, error) {
			return map[string]string{"to": args[0]}, ledger.CheckAccount(args[0])
		}),
		minerFlag(a.action("rate TASK 1-5", "Rate the other party to a paid answer\nThe rating stays sealed until theirs is in, or their time is over.", cobra.ExactArgs(2), func(args []string) (any, error) {
			rating, err := strconv.Atoi(args[1])
			if err != nil || rating < 1 || rating > ledger.MaxRating {
				return nil, fmt.Errorf("a rating is a whole number from 1 to %d", ledger.MaxRating)
			}
			return api.RatingRequest{Choice: api.Choice{Task: args[0], Miner: miner}, Rating: rating}, task.CheckID(args[0])
		})),
		minerFlag(a.action("dispute TASK", "Have a panel replay an answer\nA client disputes a pass, and a miner any other verdict on its own answer. After a ruling, the same command appeals.", cobra.ExactArgs(1), func(args []string) (any, error) {
			return api.Choice{Task: args[0], Miner: miner}, task.CheckID(args[0])
		})),
	}
}

func (a *app) printAccount(v ledger.View) {
	rows := [][]any{{"account", v.Account}, {"balance", v.Balance}, {"held", v.Held}, {"bond", v.Bond}}
	if _, err := task.PublicKey(v.Account); err == nil {
		status := v.Status
		if v.SuspendedUntil > 0 {
			status += fmt.Sprintf(" until height %d", v.SuspendedUntil)
		}
		rows = append(rows, []any{"status", fmt.Sprintf("%s; %d of the last %d tasks failed", status, v.Failures, v.Recent)},
			[]any{"tier", fmt.Sprintf("%d (score %.4g), for active tasks worth up to %s", v.Tier, v.Score, v.Limit)},
			[]any{"credits", strconv.FormatFloat(v.Credits, 'f', 1, 64)})
	}
	if v.Rating > 0 || len(v.Rings) > 0 {
		rows = append(rows, []any{"rating", fmt.Sprintf("%.1f, leaving out %d raters in a ring", v.Rating, len(v.Rings))})
	}
	for _, d := range v.Disputes {
		rows = append(rows, []any{"dispute", fmt.Sprintf("task %s, miner %s: %s; the verdict is %s", d.Task, short(d.Miner), d.Phase, d.Verdict)})
	}
	a.table(append(rows, []any{"height", v.Height}))
}
