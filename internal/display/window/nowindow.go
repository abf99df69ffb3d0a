//go:build nowindow || !cgo

package window

import "github.com/gsflinger/gsflinger/internal/display"

const built = false

// New fails, as this build has no windows.
func New(display.Options, Options) (display.Backend, error) { return nil, Check() }
