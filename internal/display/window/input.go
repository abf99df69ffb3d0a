//go:build !nowindow && cgo

package window

import (
	"github.com/go-gl/glfw/v3.3/glfw"

	"github.com/gsflinger/gsflinger/internal/input"
)

// buttonCodes has the kernel's codes for GLFW's buttons: left, right, middle, back and forward.
var buttonCodes = [...]uint32{input.ButtonLeft, input.ButtonRight, input.ButtonMiddle, 0x113, 0x114}

// onInput has f called, on the host, with the window's keyboard and pointer events.
func (h *host) onInput(f func(input.Event)) {
	h.window.SetKeyCallback(func(_ *glfw.Window, _ glfw.Key, x11Code int, action glfw.Action, _ glfw.ModifierKey) {
		const evdevOffset = 8
		if action != glfw.Repeat && x11Code > evdevOffset { // clients repeat keys themselves
			f(input.Key{Code: uint32(x11Code - evdevOffset), Down: action == glfw.Press})
		}
	})
	h.window.SetCursorPosCallback(func(_ *glfw.Window, x, y float64) {
		f(input.MotionTo{Position: input.Position{X: x / float64(h.size.X), Y: y / float64(h.size.Y), Space: input.Panel}})
	})
	h.window.SetMouseButtonCallback(func(_ *glfw.Window, button glfw.MouseButton, action glfw.Action, _ glfw.ModifierKey) {
		if int(button) < len(buttonCodes) {
			f(input.Button{Code: buttonCodes[button], Down: action == glfw.Press})
		}
	})
	h.window.SetScrollCallback(func(_ *glfw.Window, left, up float64) {
		f(input.Scroll{Source: input.Wheel, Vertical: input.Clicks(-up), Horizontal: input.Clicks(-left)})
	})
	h.window.SetFocusCallback(func(_ *glfw.Window, focused bool) {
		if !focused {
			f(input.Reset{})
		}
	})
	// The server draws the app's cursor, and two would be one too many.
	h.window.SetInputMode(glfw.CursorMode, glfw.CursorHidden)
}
