package display

import (
	"fmt"
	"image"
	"strings"
	"testing"
)

func TestChoosingAModeFromText(t *testing.T) {
	hd := image.Pt(1920, 1080)
	info := Info{Name: "HDMI-A-1", Modes: []Mode{{hd, 50_000}, {hd, 59_940}, {hd, 60_000}, {hd, 60_001}, {image.Pt(800, 600), 60_317}}}
	for text, want := range map[string]string{
		"1920x1080": "1920x1080@50", "1920X1080@60Hz": "1920x1080@60", "1920x1080@59.94": "1920x1080@59.94", "800x600@60": "800x600@60.32",
		"1920x1080@75": "HDMI-A-1 has no mode 1920x1080@75; choose one of 1920x1080@50, 1920x1080@59.94, 1920x1080@60, 800x600@60.32",
		"0x10":         "must be 1 to 16384", "10x10@0": "1 to 1000 Hz", "big": "such as 1920x1080@60", "10x10@NaN": "such as 1920x1080@60",
	} {
		mode, err := ParseMode(text)
		if err == nil {
			mode, err = info.Choose(mode)
		}
		got := mode.String()
		if err != nil {
			got = fmt.Sprint(err)
		}
		if !strings.HasSuffix(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func FuzzParseMode(f *testing.F) {
	f.Add("1366x768@59.79")
	f.Fuzz(func(t *testing.T, text string) {
		mode, err := ParseMode(text)
		if err != nil {
			return
		}
		if again, err := ParseMode(mode.String()); err != nil || again.Size != mode.Size || mode.Period() <= 0 {
			t.Errorf("%q reads as %v, and that as %v, %v", text, mode, again, err)
		}
	})
}
