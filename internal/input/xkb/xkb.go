package xkb

/*
#cgo pkg-config: xkbcommon
#include <stdlib.h>
#include <xkbcommon/xkbcommon.h>
*/
import "C"

import (
	"errors"
	"fmt"
	"unsafe"
)

// codeOffset is how far XKB's key codes lie above the kernel's.
const codeOffset = 8

// Keymap says what each key means.
type Keymap struct{ c *C.struct_xkb_keymap }

// FromNames compiles one of the system's keymaps.
func FromNames(n Names) (*Keymap, error) {
	names := C.struct_xkb_rule_names{
		layout: optional(n.Layout), variant: optional(n.Variant), model: optional(n.Model), options: optional(n.Options),
	}
	defer free(names.layout, names.variant, names.model, names.options)
	k := compile(C.XKB_CONTEXT_NO_FLAGS, func(context *C.struct_xkb_context) *C.struct_xkb_keymap {
		return C.xkb_keymap_new_from_names(context, &names, C.XKB_KEYMAP_COMPILE_NO_FLAGS)
	})
	if k == nil {
		return nil, fmt.Errorf("there is no keyboard layout %q with variant %q, model %q and options %q (xkeyboard-config(7) lists them; they are in the package xkb-data)",
			n.Layout, n.Variant, n.Model, n.Options)
	}
	return k, nil
}

// FromText compiles a keymap in XKB's text format.
func FromText(text string) (*Keymap, error) {
	source := C.CString(text)
	defer free(source)
	k := compile(C.XKB_CONTEXT_NO_ENVIRONMENT_NAMES, func(context *C.struct_xkb_context) *C.struct_xkb_keymap {
		return C.xkb_keymap_new_from_string(context, source, C.XKB_KEYMAP_FORMAT_TEXT_V1, C.XKB_KEYMAP_COMPILE_NO_FLAGS)
	})
	if k == nil {
		return nil, errors.New("the keymap does not compile")
	}
	return k, nil
}

func compile(flags C.enum_xkb_context_flags, build func(*C.struct_xkb_context) *C.struct_xkb_keymap) *Keymap {
	context := C.xkb_context_new(flags)
	if context == nil {
		return nil
	}
	defer C.xkb_context_unref(context)
	C.xkb_context_set_log_level(context, C.XKB_LOG_LEVEL_CRITICAL) // it would write pages to stderr
	if c := build(context); c != nil {
		return &Keymap{c}
	}
	return nil
}

func optional(s string) *C.char {
	if s == "" {
		return nil
	}
	return C.CString(s)
}

func free(strings ...*C.char) {
	for _, s := range strings {
		C.free(unsafe.Pointer(s))
	}
}

// Text returns the keymap in XKB's text format, with nothing left to include.
func (k *Keymap) Text() string {
	text := C.xkb_keymap_get_as_string(k.c, C.XKB_KEYMAP_FORMAT_TEXT_V1)
	defer free(text)
	return C.GoString(text)
}

// Unshifted returns what a key means with no modifier, in each layout.
func (k *Keymap) Unshifted(code uint32) []Keysym {
	key := C.xkb_keycode_t(code + codeOffset)
	var syms []Keysym
	for layout := range C.xkb_keymap_num_layouts_for_key(k.c, key) {
		syms = append(syms, k.keysym(key, layout, 0))
	}
	return syms
}

func (k *Keymap) keysym(key C.xkb_keycode_t, layout C.xkb_layout_index_t, level C.xkb_level_index_t) Keysym {
	var syms *C.xkb_keysym_t
	if C.xkb_keymap_key_get_syms_by_level(k.c, key, layout, level, &syms) != 1 {
		return 0
	}
	return Keysym(*syms)
}

// Strokes returns a way to produce each of the keymap's keysyms: on the first
// key that has it, among those that X11 could number.
func (k *Keymap) Strokes() map[Keysym]Stroke {
	const lastKey = 255
	strokes := map[Keysym]Stroke{}
	for layout := range C.xkb_keymap_num_layouts(k.c) {
		for key := C.xkb_keycode_t(codeOffset); key <= lastKey; key++ {
			for level := range C.xkb_keymap_num_levels_for_key(k.c, key, layout) {
				var mask C.xkb_mod_mask_t
				sym := k.keysym(key, layout, level)
				if _, known := strokes[sym]; sym != 0 && !known && C.xkb_keymap_key_get_mods_for_level(k.c, key, layout, level, &mask, 1) == 1 {
					strokes[sym] = Stroke{uint32(key - codeOffset), Modifiers{Depressed: Mask(mask), Group: uint32(layout)}}
				}
			}
		}
	}
	return strokes
}

// Close frees the keymap once its States are closed too.
func (k *Keymap) Close() { C.xkb_keymap_unref(k.c) }

// State follows the modifiers of one keyboard, through either Key or SetModifiers.
type State struct{ c *C.struct_xkb_state }

// NewState returns a state with no key held.
func (k *Keymap) NewState() *State { return &State{C.xkb_state_new(k.c)} }

// Key notes a key going down or up.
func (s *State) Key(code uint32, down bool) {
	direction := C.enum_xkb_key_direction(C.XKB_KEY_UP)
	if down {
		direction = C.XKB_KEY_DOWN
	}
	C.xkb_state_update_key(s.c, C.xkb_keycode_t(code+codeOffset), direction)
}

// SetModifiers replaces the state.
func (s *State) SetModifiers(m Modifiers) {
	C.xkb_state_update_mask(s.c, C.xkb_mod_mask_t(m.Depressed), C.xkb_mod_mask_t(m.Latched), C.xkb_mod_mask_t(m.Locked), 0, 0, C.xkb_layout_index_t(m.Group))
}

// Modifiers returns the state.
func (s *State) Modifiers() Modifiers {
	return Modifiers{
		Depressed: Mask(C.xkb_state_serialize_mods(s.c, C.XKB_STATE_MODS_DEPRESSED)),
		Latched:   Mask(C.xkb_state_serialize_mods(s.c, C.XKB_STATE_MODS_LATCHED)),
		Locked:    Mask(C.xkb_state_serialize_mods(s.c, C.XKB_STATE_MODS_LOCKED)),
		Group:     uint32(C.xkb_state_serialize_layout(s.c, C.XKB_STATE_LAYOUT_EFFECTIVE)),
	}
}

// Keysym returns what a key would mean now.
func (s *State) Keysym(code uint32) Keysym {
	return Keysym(C.xkb_state_key_get_one_sym(s.c, C.xkb_keycode_t(code+codeOffset)))
}

// Close frees the state.
func (s *State) Close() { C.xkb_state_unref(s.c) }

// KeysymNamed ignores case, and prefers a small letter to its capital.
func KeysymNamed(name string) Keysym {
	text := C.CString(name)
	defer free(text)
	return Keysym(C.xkb_keysym_from_name(text, C.XKB_KEYSYM_CASE_INSENSITIVE))
}

// KeysymOf returns the keysym that types a character.
func KeysymOf(r rune) Keysym { return Keysym(C.xkb_utf32_to_keysym(C.uint32_t(r))) }
