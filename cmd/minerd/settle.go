package main

import "github.com/spf13/cobra"

func (a *app) settlementCommands() []*cobra.Command { return a.proofCommands() }
