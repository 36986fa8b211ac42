// Package dashboard is a node's web pages, and what they show. Package api decides who may see it.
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

// policy lets the pages load and call nothing but their own origin, and lets no string become markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// mediaTypes does not leave it to the system, where Windows's registry may call a script plain text.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

// ServeFile serves one of the pages' files. They hold nothing of the node's, and so need no key.
func ServeFile(w http.ResponseWriter, r *http.Request, name string) {
	data, err := web.ReadFile("web/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", mediaTypes[path.Ext(name)])
	w.Header().Set("Content-Security-Policy", policy)
	w.Header().Set("Referrer-Policy", "no-referrer")
	_, _ = w.Write(data) // the client may have gone
}
