//go:build e2e

package e2e

import (
	"image"
	"os"
	"testing"
)

// band returns a patch, clear of text and arrows, of the control in form.html whose top is at y.
func band(y int) image.Rectangle { return image.Rect(380, y+10, 450, y+50) }

// useForm clicks the button of form.html and types into its field.
func useForm(s *server) {
	s.t.Helper()
	s.waitFor("the page and nothing else",
		filled(image.Rect(0, 0, 800, 100), appBlue), filled(image.Rect(0, 500, 800, 600), appBlue), filled(band(100), appRed))
	s.input("move", 10, 10) // cog learns where the pointer is only from motion
	s.provoke("the click", func() { s.input("click", 300, 130) }, filled(band(100), appGreen))
	s.provoke("the text", func() {
		s.input("click", 300, 230)
		s.input("type", "Héllo, 1!")
	}, filled(band(200), appGreen))
}

func TestChromiumFillsTheScreenAndTakesInput(t *testing.T) {
	t.Parallel()
	args := []string{
		"--", "chromium", "--ozone-platform=wayland", "--no-first-run",
		// These keep it off the network, and the last keeps it from warning of them.
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings",
		"--disable-features=MediaRouter", "--host-resolver-rules=MAP * ~NOTFOUND", "--test-type",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	s := start(t, append(args, "file://"+testdata(t, "form.html"))...)
	useForm(s)

	s.input("click", 300, 330)
	list := s.waitFor("the drop-down under its box", mostly(image.Rect(300, 405, 450, 430), appYellow, 0.5), somewhere(appMagenta, 5000))
	_, third := find(list, screen, appMagenta)
	s.provoke("the choice", func() { s.input("click", 300, (third.Min.Y+third.Max.Y)/2) },
		all(filled(band(300), appGreen), filled(third, appBlue)))
}

func TestCogFillsTheScreenAndTakesInput(t *testing.T) {
	t.Parallel()
	useForm(start(t, "--", "cog", "file://"+testdata(t, "form.html")))
}
