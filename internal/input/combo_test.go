package input

import (
	"strings"
	"testing"

	"github.com/gsflinger/gsflinger/internal/input/xkb"
)

func TestParseCombo(t *testing.T) {
	for text, want := range map[string]Combo{
		"Ctrl+Alt+Delete": {xkb.Control | xkb.Alt, 0xffff},
		"shift + F4":      {xkb.Shift, 0xffc1},
		"CTRL+W":          {xkb.Control, 'w'},
		"Ctrl++":          {xkb.Control, '+'},
		"+":               {0, '+'},
		"Enter":           {0, 0xff0d},
		"Super":           {0, 0xffeb},
	} {
		if got, err := ParseCombo(text); got != want {
			t.Errorf("%q: got %x, %v; want %x", text, got, err, want)
		}
	}
	for text, want := range map[string]string{"": "no key", "Ctrl+": "no key", "Hyper+A": "not a modifier", "a\x00b": "no key"} {
		if _, err := ParseCombo(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParseCombo(f *testing.F) {
	for _, seed := range []string{"Ctrl+Alt+Delete", "++", "é", "\xff+", "0x1008fe01"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if combo, err := ParseCombo(text); (err == nil) != (combo.Key != 0) {
			t.Errorf("got %x and %v", combo, err)
		}
	})
}
