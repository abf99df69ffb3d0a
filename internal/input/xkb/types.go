// Package xkb translates calls to libxkbcommon, and decides nothing. Key codes
// here are the kernel's. One goroutine owns a Keymap and its States.
//
// Without cgo there are no keymaps: making one returns an error.
package xkb

// Names choose a keymap. Those that are empty come from the XKB_DEFAULT_*
// variables, or else describe a US keyboard.
type Names struct{ Layout, Variant, Model, Options string }

// Keysym is the meaning of a key, such as "a" or "Escape". Zero is none.
type Keysym uint32

// Mask is a set of modifiers.
type Mask uint32

// The modifiers have these bits in every keymap.
const (
	Shift    Mask = 1 << 0
	CapsLock Mask = 1 << 1
	Control  Mask = 1 << 2
	Alt      Mask = 1 << 3
	NumLock  Mask = 1 << 4
	Super    Mask = 1 << 6
)

// Modifiers is a keyboard's state, as Wayland carries it.
type Modifiers struct {
	Depressed, Latched, Locked Mask
	Group                      uint32
}

// Stroke is a way to produce a keysym.
type Stroke struct {
	Code uint32
	Modifiers
}
