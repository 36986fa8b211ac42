package main

import (
	"context"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

func (a *app) version() *cobra.Command {
	return a.command("version", "Print the version, and what this build can do", cobra.NoArgs, func(context.Context, []string) error {
		build := struct {
			Version  string `json:"version"`
			Commit   string `json:"commit,omitempty"`
			Go       string `json:"go"`
			Platform string `json:"platform"`
			Protocol int    `json:"protocol"`
			NVML     bool   `json:"nvml"`
		}{Version: node.Version(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH, Protocol: task.Version}
		if info, ok := debug.ReadBuildInfo(); ok {
			for _, s := range info.Settings {
				switch s.Key {
				case "vcs.revision":
					build.Commit = s.Value
				case "CGO_ENABLED":
					build.NVML = s.Value == "1" && runtime.GOOS == "linux"
				}
			}
		}
		return a.report(build, func() {
			nvml := map[bool]string{true: "with", false: "without"}[build.NVML]
			a.say("minerd %s for %s, protocol %d, %s NVML, built by %s", build.Version, build.Platform, build.Protocol, nvml, build.Go)
			if build.Commit != "" {
				a.say("commit %s", build.Commit)
			}
		})
	})
}
