//go:build e2e

package e2e

import (
	"image"
	"testing"
)

var (
	footBackground = rgb(0x204080)
	footRed        = rgb(0xe02010)
)

// footBanner paints the start of three lines red, which tells top from bottom and red from blue.
const footBanner = `printf '\033[38;2;224;32;16;48;2;224;32;16m%030d\033[m\n' 0 0 0; exec sleep 600`

// foot returns the command line of a terminal that runs a shell script.
func foot(script string) []string {
	return []string{"foot", "--override=colors.background=204080", "--override=pad=0x0", "sh", "-c", script}
}

// showsFoot looks for footBanner in a terminal that fills r, with no title bar.
func showsFoot(r image.Rectangle) look {
	return all(
		filled(image.Rect(0, 0, 100, 20).Add(r.Min), footRed),
		filled(image.Rect(r.Min.X, r.Min.Y+120, r.Max.X, r.Max.Y), footBackground),
	)
}

func forEachRenderer(t *testing.T, test func(t *testing.T, renderer string)) {
	t.Parallel()
	for _, renderer := range []string{"cpu", "gl"} {
		t.Run(renderer, func(t *testing.T) {
			t.Parallel()
			test(t, renderer)
		})
	}
}

func TestFootFillsTheScreen(t *testing.T) {
	forEachRenderer(t, func(t *testing.T, renderer string) {
		s := start(t, append([]string{"--renderer", renderer, "--"}, foot(footBanner)...)...)
		s.waitFor("foot", showsFoot(screen))
	})
}
