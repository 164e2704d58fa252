// Package page holds the station's page: plain JavaScript modules, which are served as they are written.
package page

import (
	"embed"
	"net/http"
)

//go:embed *.html *.css *.js *.svg
var files embed.FS

// Handler serves the page's files from its root.
func Handler() http.Handler { return http.FileServerFS(files) }
