package display

import (
	"fmt"
	"image"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gsflinger/gsflinger/gfx"
)

// Mode is a size and a refresh rate. In a request, a zero Size or MilliHz means any.
type Mode struct {
	Size    image.Point
	MilliHz int
}

const defaultMilliHz = 60_000

var modeSyntax = regexp.MustCompile(`^(\d{1,5})[xX](\d{1,5})(?:@(\d{1,4}(?:\.\d+)?)(?i:hz)?)?$`)

// ParseMode reads WxH or WxH@HZ.
func ParseMode(text string) (Mode, error) {
	parts := modeSyntax.FindStringSubmatch(text)
	if parts == nil {
		return Mode{}, fmt.Errorf("mode %q: write WIDTHxHEIGHT or WIDTHxHEIGHT@HZ, such as 1920x1080@60", text)
	}
	// The pattern has checked the digits, and a missing rate reads as 0.
	w, _ := strconv.Atoi(parts[1])
	h, _ := strconv.Atoi(parts[2])
	hz, _ := strconv.ParseFloat(parts[3], 64)
	if min(w, h) < 1 || max(w, h) > gfx.MaxBufferSide {
		return Mode{}, fmt.Errorf("mode %q: width and height must be 1 to %d", text, gfx.MaxBufferSide)
	}
	if parts[3] != "" && (hz < 1 || hz > 1000) {
		return Mode{}, fmt.Errorf("mode %q: the rate must be 1 to 1000 Hz", text)
	}
	return Mode{image.Pt(w, h), int(math.Round(hz * 1000))}, nil
}

// UnmarshalText lets flags and the config file hold a Mode.
func (m *Mode) UnmarshalText(text []byte) (err error) {
	*m, err = ParseMode(string(text))
	return err
}

// Period returns the time between vblanks, taking an unknown rate as 60 Hz.
func (m Mode) Period() time.Duration {
	if m.MilliHz <= 0 {
		m.MilliHz = defaultMilliHz
	}
	return 1000 * time.Second / time.Duration(m.MilliHz)
}

func (m Mode) String() string {
	size := fmt.Sprintf("%dx%d", m.Size.X, m.Size.Y)
	if m.MilliHz == 0 {
		return size
	}
	return size + "@" + strconv.FormatFloat(math.Round(float64(m.MilliHz)/10)/100, 'f', -1, 64)
}

// Choose returns the output's mode for a request: the nearest rate within half
// a hertz, or with no rate given, the first listed of that size.
func (i Info) Choose(want Mode) (Mode, error) {
	if want.Size == (image.Point{}) {
		return i.Modes[0], nil
	}
	if i.AnyMode {
		if want.MilliHz == 0 {
			want.MilliHz = i.Modes[0].MilliHz
		}
		return want, nil
	}
	best, bestGap := Mode{}, 501
	for _, m := range i.Modes {
		gap := max(m.MilliHz-want.MilliHz, want.MilliHz-m.MilliHz)
		switch {
		case m.Size != want.Size:
		case want.MilliHz == 0:
			return m, nil
		case gap < bestGap:
			best, bestGap = m, gap
		}
	}
	if best == (Mode{}) {
		return Mode{}, fmt.Errorf("%s has no mode %v; choose one of %s", i.Name, want, i.modeList())
	}
	return best, nil
}

func (i Info) modeList() string {
	var names []string
	for _, m := range i.Modes {
		if name := m.String(); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}
