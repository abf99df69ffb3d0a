//go:build cgo

package kernel

import "github.com/gsflinger/gsflinger/internal/input/libinput"

func openSource(seat string, h *host) (source, error) { return libinput.Open(seat, h) }
