//go:build !cgo

package xkb

import "errors"

var errNoCgo = errors.New("this build has no keymaps, as it was made without cgo")

// Keymap cannot be made in this build.
type Keymap struct{}

// State cannot be made in this build.
type State struct{}

func FromNames(Names) (*Keymap, error)     { return nil, errNoCgo }
func FromText(string) (*Keymap, error)     { return nil, errNoCgo }
func KeysymNamed(string) Keysym            { return 0 }
func KeysymOf(rune) Keysym                 { return 0 }
func (*Keymap) Text() string               { return "" }
func (*Keymap) Unshifted(uint32) []Keysym  { return nil }
func (*Keymap) Strokes() map[Keysym]Stroke { return nil }
func (*Keymap) NewState() *State           { return nil }
func (*Keymap) Close()                     {}
func (*State) Key(uint32, bool)            {}
func (*State) SetModifiers(Modifiers)      {}
func (*State) Modifiers() Modifiers        { return Modifiers{} }
func (*State) Keysym(uint32) Keysym        { return 0 }
func (*State) Close()                      {}
