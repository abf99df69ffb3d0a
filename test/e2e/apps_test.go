//go:build e2e

package e2e

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The colours that the files in testdata give the apps.
var (
	appBlue    = rgb(0x204080)
	appRed     = rgb(0xe02010)
	appGreen   = rgb(0x10b030)
	appYellow  = rgb(0xf0d000)
	appMagenta = rgb(0xd000f0)
)

const sdlPrograms = "/usr/libexec/installed-tests/SDL2/"

func testdata(t testing.TB, name string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("testdata", name))
	must(t, err)
	return path
}

// somewhere looks for at least n pixels of a colour.
func somewhere(want color.Color, n int) look {
	return func(img image.Image) error {
		if found, _ := find(img, img.Bounds(), want); found < n {
			return fmt.Errorf("%d pixels are %v, want at least %d", found, want, n)
		}
		return nil
	}
}

// input runs gsctl input.
func (s *server) input(args ...any) {
	s.t.Helper()
	words := []string{"input"}
	for _, arg := range args {
		words = append(words, fmt.Sprint(arg))
	}
	s.ctl(words...)
}

// provoke repeats an action until the screen passes a look, because an app may draw before it listens.
func (s *server) provoke(what string, act func(), l look) {
	s.t.Helper()
	// Several looks for each action, so that a slow app is not buried in input.
	const looksPerAction = 15
	looks := 0
	s.watch(what, func() (image.Image, error) {
		if looks%looksPerAction == 0 {
			act()
		}
		looks++
		return s.tryScreenshot()
	}, l)
}

// quitsOn presses a key until the app, and with it the server, has exited cleanly.
func (s *server) quitsOn(key string) {
	s.t.Helper()
	eventually(s.t, "the app to quit", func() error {
		if !s.running() {
			return nil
		}
		_, err := s.tryCtl("input", "key", key)
		return errors.Join(errors.New("it is still running"), err)
	})
	if status := s.wait(); status != 0 {
		s.t.Errorf("the app exited with status %d", status)
	}
}

// footRecorder shows footBanner and writes each key, as it comes, to the file named typed.
var footRecorder = foot("stty -icanon -echo; " + strings.Replace(footBanner, "sleep 600", "cat >typed", 1))

func (s *server) typed(want string) func() error {
	return func() error {
		got, err := os.ReadFile(s.path("typed"))
		if err == nil && !strings.Contains(string(got), want) {
			return fmt.Errorf("the terminal got %q, want %q", got, want)
		}
		return err
	}
}

func startRecorder(t *testing.T) *server {
	s := start(t, append([]string{"--"}, footRecorder...)...)
	s.waitFor("foot", showsFoot(screen))
	return s
}

func TestFootTakesKeys(t *testing.T) {
	t.Parallel()
	s := startRecorder(t)
	s.input("type", "Hello, wörld")
	s.input("key", "Return", "Ctrl+A")
	eventually(t, "the keys", s.typed("Hello, wörld\n\x01"))
}

func TestMpvFillsTheScreenAndTakesKeys(t *testing.T) {
	forEachRenderer(t, func(t *testing.T, renderer string) {
		s := start(t, "--renderer", renderer, "--", "mpv", "--gpu-context=wayland",
			"av://lavfi:color=0x204080:size=320x240:rate=5", "av://lavfi:color=0x10b030:size=320x240:rate=5")
		s.waitFor("the first clip", filled(screen, appBlue))
		s.provoke("the second clip", func() { s.input("key", ">") }, filled(screen, appGreen))
		s.quitsOn("q")
	})
}

func TestGTKFillsTheScreenAndTakesInput(t *testing.T) {
	t.Parallel()
	css, err := os.ReadFile(testdata(t, "gtk.css"))
	must(t, err)
	for _, version := range []string{"3", "4"} {
		t.Run(version, func(t *testing.T) {
			t.Parallel()
			session := newSession(t)
			session.write(".config/gtk-"+version+".0/gtk.css", string(css))
			s := session.start("--", "gtk"+version+"-demo-application")
			s.waitFor("the menu bar at the top and the status bar at the bottom",
				filled(image.Rect(400, 0, 800, 10), appRed), filled(image.Rect(2, 300, 798, 500), appBlue), pixel(780, 585, appMagenta))
			s.provoke("the typed text", func() {
				s.input("click", 400, 300)
				s.input("type", "MWM")
			}, somewhere(appGreen, 500))
			s.input("click", 40, 12)
			s.waitFor("the menu under its title", mostly(image.Rect(20, 40, 100, 80), appYellow, 0.5))
		})
	}
}

func TestQtFillsTheScreenAndTakesInput(t *testing.T) {
	t.Parallel()
	s := start(t, "--", "/usr/lib/qt6/bin/qml", testdata(t, "window.qml"))
	above, square := image.Rect(0, 0, 800, 550), image.Rect(750, 550, 800, 600)
	s.waitFor("the window", filled(above, appBlue), filled(square, appRed))
	s.provoke("the tap", func() { s.input("tap", 775, 575) }, filled(square, appGreen))
	s.provoke("the key", func() { s.input("type", "G") }, filled(above, appGreen))
}

func TestSDLFillsTheScreenAndTakesKeys(t *testing.T) {
	t.Parallel()
	s := start(t, "--", sdlPrograms+"testdrawchessboard")
	black, white := rgb(0), rgb(0xffffff)
	s.waitFor("the chessboard's corners",
		filled(image.Rect(0, 0, 100, 75), black), filled(image.Rect(700, 0, 800, 75), white),
		filled(image.Rect(0, 525, 100, 600), white), filled(image.Rect(700, 525, 800, 600), black))
	s.quitsOn("Escape")
}

// glmark2 draws as fast as it can, and crashes unless each buffer that is replaced comes back at once.
func TestGlmark2FillsTheScreenAndFinishes(t *testing.T) {
	t.Parallel()
	s := start(t, "--mode", "1024x768", "--", "glmark2-es2-wayland", "--run-forever", "-b", "effect2d:nframes=60:duration=600")
	s.waitFor("its picture from edge to edge", func(img image.Image) error {
		// Little of the picture is black, as all of a border would be.
		for _, edge := range []image.Rectangle{image.Rect(0, 0, 1024, 1), image.Rect(0, 767, 1024, 768), image.Rect(0, 0, 1, 768), image.Rect(1023, 0, 1024, 768)} {
			if mostly(edge, rgb(0), 0.5)(img) == nil {
				return fmt.Errorf("%v is black", edge)
			}
		}
		return nil
	})
	s.waitOutput("FPS:")
	s.quitsOn("Escape")
}
