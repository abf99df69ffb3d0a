// Package window is the back end that shows one output in a resizable X11 window.
//
// GLFW and Xlib wait for the X server, so a goroutine of their own, the host,
// makes every call to them. The loop draws a frame and hands it to the host,
// which owns the picture until it posts that the frame is shown.
//
// Building with the tag nowindow, or without cgo, leaves out GLFW and Xlib.
package window

import (
	"errors"
	"os"

	"github.com/gsflinger/gsflinger/gfx"
	"github.com/gsflinger/gsflinger/internal/display"
	"github.com/gsflinger/gsflinger/internal/input"
)

// Options is the window's own settings.
type Options struct {
	// Mode is the first size and the rate. Without them, it is 1280x720 at the monitor's rate.
	Mode display.Mode
	// Input, if set, gets the window's keyboard and pointer events, on the loop.
	Input func(*input.Device, gfx.Time, input.Event)
}

// Check says, without connecting to anything, why no window can be opened. If
// it returns nil, this is a desktop session, though New may still fail.
func Check() error {
	switch {
	case !built:
		return errors.New("this build has no window back end; build with cgo and without -tags nowindow")
	case os.Getenv("DISPLAY") != "":
		return nil
	case os.Getenv("WAYLAND_DISPLAY") != "":
		return errors.New("a window needs X11, and DISPLAY is not set; turn on the desktop's Xwayland, or use --backend headless")
	}
	return errors.New("there is no X11 display for a window; set DISPLAY, or use --backend kms or headless")
}
