package main

import "github.com/spf13/cobra"

func (a *app) claims() *cobra.Command {
	return group("claims", "Work with reward claims", a.claimsVerify())
}
