package main

import (
	"context"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// build is the outcome of `version`.
type build struct {
	Version  string `json:"version"`
	Commit   string `json:"commit,omitempty"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Protocol int    `json:"protocol"`
	NVML     bool   `json:"nvml"`
}

func (a *app) version() *cobra.Command {
	const help = "Print the version, and what this build can do"
	return a.command("version", help, cobra.NoArgs, func(context.Context, []string) error {
		b := thisBuild()
		return a.report(b, func() { a.printBuild(b) })
	})
}

func thisBuild() build {
	b := build{
		Version:  node.Version(),
		Go:       runtime.Version(),
		Platform: runtime.GOOS + "/" + runtime.GOARCH,
		Protocol: task.Version,
	}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return b
	}

	for _, s := range info.Settings {
		switch s.Key {
		case "vcs.revision":
			b.Commit = s.Value
		case "CGO_ENABLED":
			b.NVML = s.Value == "1" && runtime.GOOS == "linux"
		}
	}
	return b
}

func (a *app) printBuild(b build) {
	nvml := "without"
	if b.NVML {
		nvml = "with"
	}
	a.say("minerd %s for %s, protocol %d, %s NVML, built by %s", b.Version, b.Platform, b.Protocol, nvml, b.Go)
	if b.Commit != "" {
		a.say("commit %s", b.Commit)
	}
}
