package kiosk

import (
	"image"
	"image/color"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/internal/control"
)

func (f *fixture) paintFromOutside(colour string) {
	f.t.Helper()
	outsider := exec.CommandContext(f.t.Context(), f.path("paint"), colour)
	outsider.Env = []string{"WAYLAND_DISPLAY=" + f.SocketPath}
	must(f.t, outsider.Start())
	f.t.Cleanup(func() { _ = outsider.Wait() }) // killed by its context
}

func (f *fixture) awaitWindows(n int) {
	f.t.Helper()
	f.StepUntil("every window", func() (all bool) {
		f.Do(func() { all = len(f.Windows.Windows()) == n })
		return all
	})
	f.Advance(time.Second)
}

func TestAWindowOfNoAppFloatsOnlyIfAskedTo(t *testing.T) {
	f := newFixture(t).start("display.floating = true")
	f.paintFromOutside("ff0000")
	f.awaitWindows(1)
	f.WantPixel(199, 99, black) // left to itself, paint takes one pixel
	_, err := f.reload("")
	must(t, err)
	f.awaitPixel(image.Pt(199, 99), red)
}

func TestEachAppGetsItsZoneByProcessOrAppID(t *testing.T) {
	f := newFixture(t).start(`app = [
		{name = "video",  command = ["sh", "-c", "DIR/paint ff0000 & DIR/paint ffffff"], height = "80%"},
		{name = "child",  app_id = "ffffff", width = 10, height = 10, z = 1},
		{name = "ticker", command = ["DIR/paint", "00ff00"], y = "80%"},
		{name = "logo",   app_id = "0000ff", x = -50, height = 20, z = 1, opacity = 0.5},
		{name = "second", command = ["DIR/paint", "00ffff"], output = "HEADLESS-2"}]`)
	f.paintFromOutside("0000ff")
	f.awaitWindows(5)
	f.WantPixel(9, 9, color.White)
	f.WantPixel(149, 19, red)
	f.WantPixel(150, 19, color.RGBA{0x80, 0, 0x80, 0xff})
	f.WantPixel(199, 79, red)
	f.WantPixel(0, 80, green)
	if got := f.ScanoutOf("HEADLESS-2").RGBAAt(199, 99); got != (color.RGBA{0, 0xff, 0xff, 0xff}) {
		t.Errorf("the second screen shows %v", got)
	}
}

func (f *fixture) switchLayout(name string, fade time.Duration) error {
	_, err := control.SwitchLayout.Call(f.t.Context(), f.control, control.SwitchLayoutArgs{Name: name, Fade: fade})
	return err
}

func TestALayoutSwitchesInOneFrameOrFades(t *testing.T) {
	f := newFixture(t).start(`
		app = [{name = "day", command = ["DIR/paint", "ff0000"], z = 1}, {name = "night", command = ["DIR/paint", "0000ff"]}]
		[layout.evening.night]`)
	f.awaitWindow("day", 0)
	f.awaitWindow("night", 0)
	colours := f.watchPixel(corner)
	must(t, f.switchLayout("evening", 0))
	f.Vblank()
	f.Vblank()
	if got := colours(); !slices.Equal(got, []color.RGBA{red, blue}) {
		t.Fatalf("the screen went through %v, want red and then blue", got)
	}

	must(t, f.switchLayout("default", time.Second))
	f.Advance(1100 * time.Millisecond)
	fade := colours()[1:]
	dips := slices.ContainsFunc(fade, func(c color.RGBA) bool { return int(c.R)+int(c.B) < 0xfc })
	rises := slices.IsSortedFunc(fade, func(a, b color.RGBA) int { return int(a.R) - int(b.R) })
	if len(fade) < 30 || dips || !rises || fade[len(fade)-1] != red {
		t.Errorf("the fade went through %v, want a steady way from blue to red", fade)
	}

	const want = `there is no layout "evenin"; did you mean "evening"?`
	if err := f.switchLayout("evenin", 0); err == nil || err.Error() != want || f.report().Layout != "default" {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestTheSplashCoversStartUp(t *testing.T) {
	f := newFixture(t)
	f.writePicture("logo.png", image.Pt(4, 4), blue)
	f.start(`splash = {color = "#0f0", image = "logo.png"}
		[[app]]
		command = ["sh", "-c", "until test -e DIR/go; do sleep 0.01; done; exec DIR/paint ff0000"]
		height = "90%"`)
	f.Vblank()
	f.Vblank()
	f.WantPixel(centre.X, centre.Y, blue)
	f.WantPixel(0, 99, green)
	if got := f.ScanoutOf("HEADLESS-2").RGBAAt(0, 0); got != green {
		t.Errorf("the second screen shows %v", got)
	}
	colours := f.watchPixel(centre)
	f.write("go", "")
	f.awaitPixel(image.Pt(0, 99), black)
	if got := colours(); !slices.Equal(got, []color.RGBA{blue, red}) {
		t.Errorf("the screen went through %v, want the splash and then the app", got)
	}
}

func TestANoticeIsLegibleInAnyZone(t *testing.T) {
	card := noticeCard("chromium keeps failing", `Last run: run "chromium": command not found; install it or give its full path.`)
	for _, size := range []image.Point{{640, 360}, {360, 640}, {1280, 40}, {200, 100}} {
		img := card(size)
		var ink image.Rectangle
		for i := range size.X * size.Y {
			if x, y := i%size.X, i/size.X; color.NRGBAModel.Convert(img.At(x, y)) != noticeBackground {
				ink = ink.Union(image.Rect(x, y, x+1, y+1))
			}
		}
		if !ink.In(img.Bounds().Inset(1)) || ink.Dy() < minTextSize || ink.Dx() < size.X/10 {
			t.Errorf("in a zone of %v the text covers %v", size, ink)
		}
	}
	if got := card(image.Pt(1, 1)).Bounds().Size(); got != image.Pt(1, 1) {
		t.Errorf("the smallest card is %v", got)
	}
}
