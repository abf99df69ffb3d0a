// Package version says which gsflinger this is.
package version

import (
	"cmp"
	_ "embed"
	"strings"
)

//go:embed release.txt
var release string

// stamped is what scripts/version printed; the Makefile sets it at link time.
var stamped string

// String returns the release, followed by the commit if make built the program.
func String() string { return cmp.Or(stamped, strings.TrimSpace(release)) }
