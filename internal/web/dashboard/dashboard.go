// Package dashboard holds the files of a node's web pages, and makes the data that the pages show.
// Package api serves both, and checks the viewer's key.
package dashboard

import (
	"embed"
	"net/http"
	"path"
)

// Path is where the pages are served.
const Path = "/dashboard/"

//go:embed web/*.html web/*.css web/*.js web/*.svg
var web embed.FS

// securityPolicy lets the pages load and call only their own origin, and lets no string become markup.
const securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'; trusted-types 'none'"

// mediaTypes is used in place of the system's table, because Windows's registry may call a script plain text.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// ServeFile serves one of the pages' files. The files hold none of the node's data, so they need no key.
func ServeFile(w http.ResponseWriter, r *http.Request, name string) {
	data, err := web.ReadFile("web/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}

	w.Header().Set("Content-Type", mediaTypes[path.Ext(name)])
	w.Header().Set("Content-Security-Policy", securityPolicy)
	w.Header().Set("Referrer-Policy", "no-referrer")
	_, _ = w.Write(data) // the client may have gone
}
