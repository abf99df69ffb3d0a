package client

import (
	"fmt"
	"image"
)

// Event is something that happened to a window. It is one of the types whose
// names end in Event; later versions may add more.
type Event interface{ isEvent() }

// ResizeEvent says that the window manager wants another size. Call [Window.Relayout] and draw.
type ResizeEvent struct{ Size image.Point }

// ScaleEvent says that [Window.Scale] has changed.
type ScaleEvent struct{ Scale float64 }

// CloseEvent asks the app to close the window.
type CloseEvent struct{}

// FocusEvent says that the window has gained or lost the keyboard.
type FocusEvent struct{ Focused bool }

// Action says what a pointer, a finger or a key did.
type Action uint8

// The actions.
const (
	Down Action = iota + 1
	Up
	Move
	// Cancel ends a touch or a key press that should have no effect.
	Cancel
	// Repeat comes again and again while a key is held.
	Repeat
	// Enter and Leave say that the pointer has crossed the window's edge.
	Enter
	Leave
	Scroll
)

func (a Action) String() string {
	if a < Down || a > Scroll {
		return fmt.Sprintf("Action(%d)", uint8(a))
	}
	return [...]string{"down", "up", "move", "cancel", "repeat", "enter", "leave", "scroll"}[a-Down]
}

// Button is a pointer's button, as a Linux input code.
type Button uint32

// The common buttons.
const (
	ButtonLeft Button = 0x110 + iota
	ButtonRight
	ButtonMiddle
)

// PointerEvent comes from a mouse or a touchpad.
type PointerEvent struct {
	Action Action
	// X and Y are in the window's coordinates.
	X, Y float64
	// Button is set for Down and Up.
	Button Button
	// ScrollX and ScrollY are set for Scroll, in the same units. Positive is right and down.
	ScrollX, ScrollY float64
}

// TouchEvent comes from one finger. The window that gets Down gets the rest of the gesture.
type TouchEvent struct {
	Action Action
	// ID tells apart the fingers that are down.
	ID int
	// X and Y are in the window's coordinates.
	X, Y float64
}

// Modifiers are the modifier keys in effect.
type Modifiers uint32

// The modifiers, with XKB's bits.
const (
	Shift    Modifiers = 1 << 0
	CapsLock Modifiers = 1 << 1
	Control  Modifiers = 1 << 2
	Alt      Modifiers = 1 << 3
	Super    Modifiers = 1 << 6
)

// KeyEvent comes from a keyboard.
type KeyEvent struct {
	Action Action
	// Code is the Linux input code, which tells where the key is whatever the layout.
	Code uint32
	// Name is the key's XKB keysym in the present layout, such as "a", "A", "Return" or "Escape".
	Name string
	// Text is what Down or Repeat types. It is empty for keys that type nothing,
	// and while Control, Alt or Super is held.
	Text      string
	Modifiers Modifiers
}

func (ResizeEvent) isEvent()  {}
func (ScaleEvent) isEvent()   {}
func (CloseEvent) isEvent()   {}
func (FocusEvent) isEvent()   {}
func (PointerEvent) isEvent() {}
func (TouchEvent) isEvent()   {}
func (KeyEvent) isEvent()     {}
