// Package shell serves the protocols that make windows of surfaces: xdg-shell,
// both decoration protocols and layer-shell. It checks what clients send and
// places their popups; package wm decides the rest. Everything belongs to the loop.
package shell

import (
	"github.com/gsflinger/gsflinger/internal/screen"
	"github.com/gsflinger/gsflinger/internal/wayland"
	"github.com/gsflinger/gsflinger/internal/wayland/output"
	"github.com/gsflinger/gsflinger/internal/wayland/surface"
	"github.com/gsflinger/gsflinger/internal/wm"
)

// Seat is what windows need from the keyboard, pointer and touch screens.
type Seat interface {
	// SetKeyboardFocus gives the keyboard to a surface, or to nobody.
	SetKeyboardFocus(*surface.Surface)
	// OnPress sets the function that hears of a click or touch before its target
	// does. The surface is nil if none was hit.
	OnPress(func(*surface.Surface))
	// StartDrag takes over the press that serial names, if it is still held, and
	// reports how far it has moved in all until it ends.
	StartDrag(s *surface.Surface, serial uint32, moved func(dx, dy float64), ended func()) bool
}

// Options is what the shell needs from the rest of the server.
type Options struct {
	Server  *wayland.Server
	Screens *screen.Set
	Outputs *output.Outputs
	Manager *wm.Manager
	// Seat is nil in a server with no input.
	Seat Seat
}

// Shell holds what the windows of all clients share.
type Shell struct {
	Options
	panels   map[*panel]struct{}
	grabs    []*popup // bottom first; each is the parent of the next
	keyboard *surface.Surface
}

// New offers the shell's globals. Everything it holds goes with the clients.
func New(o Options) *Shell {
	sh := &Shell{Options: o, panels: map[*panel]struct{}{}}
	wayland.AddGlobal(o.Server, 5, wayland.Everyone, sh.bindWmBase)
	wayland.AddGlobal(o.Server, 1, wayland.Everyone, xdgDecorations{}.bind)
	wayland.AddGlobal(o.Server, 1, wayland.Everyone, kdeDecorations{o.Manager}.bind)
	// A layer surface can cover every app and take its keyboard.
	wayland.AddGlobal(o.Server, 4, wayland.TrustedOnly, layerShell{sh}.bind)
	o.Screens.Observe(screen.Observer{Removed: sh.closePanelsOn})
	o.Manager.Observe(wm.Observer{Focused: sh.focusMoved})
	if o.Seat != nil {
		o.Seat.OnPress(sh.pressed)
	}
	return sh
}

// toleratesEarlyBuffers reports whether a buffer may come before the first
// configure. A floating window chooses its own size, so it has nothing to wait for.
func (sh *Shell) toleratesEarlyBuffers() bool { return sh.Manager.Policy() == wm.Floating }
