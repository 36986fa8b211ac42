package node

import (
	"runtime/debug"
	"strings"
)

// release is set by the linker in a packaged build.
var release string

// Version returns the version of the minerd module in this program.
func Version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == "github.com/minerd/minerd" && m.Version != "" {
				return strings.Trim(m.Version, "()")
			}
		}
	}
	return "devel"
}
