//go:build e2e

package e2e

import (
	"encoding/json"
	"image"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// footBlinking changes the picture for ever.
const footBlinking = `while :; do printf '\033[H%s' $((n += 1)); sleep 0.05; done`

func wantFailure(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want a failure that says %q", err, text)
	}
}

func TestGsctlWaitsAndCompares(t *testing.T) {
	t.Parallel()
	s := start(t)
	_, err := s.tryCtl("wait", "window", "--timeout", "2s")
	wantFailure(t, err, "gave up after 2s of waiting for a window")
	s.ctl("screenshot", s.path("empty.png"))

	command := foot(footBanner)
	s.spawn(command[0], command[1:]...)
	s.ctl("wait", "window", "--app-id", "foot")
	s.waitFor("foot", showsFoot(screen))
	s.ctl("wait", "settled")
	s.ctl("screenshot", "--scanout", s.path("foot.png"))
	s.ctl("compare", s.path("foot.png"), "--pixels", "500") // the cursor may blink

	_, err = s.tryCtl("compare", s.path("empty.png"), s.path("foot.png"), "--diff", s.path("diff.png"))
	wantFailure(t, err, "pixels within (0,0)-(800,600) differ")
	diff, err := readPNG(s.path("diff.png"))
	must(t, err)
	must(t, pixel(400, 300, rgb(0xff0000))(diff))

	_, err = s.tryCtl("screenshot", "--output", "HDMI-9", s.path("foot.png"))
	wantFailure(t, err, `no output "HDMI-9"; choose from [HEADLESS-1]`)
	s.ctl("compare", s.path("foot.png"), "--pixels", "500")
}

func TestGsctlReportsFrameTimes(t *testing.T) {
	t.Parallel()
	s := start(t, append([]string{"--"}, foot(footBlinking)...)...)
	s.ctl("wait", "frames", "5")

	s.ctl("trace", "--for", "10ms", s.path("short.json"))
	s.ctl("trace", s.path("trace.json"))
	var trace struct {
		TraceEvents []struct{ Args struct{ Name string } }
	}
	text, err := os.ReadFile(s.path("trace.json"))
	must(t, err)
	must(t, json.Unmarshal(text, &trace))
	name := ""
	for _, event := range trace.TraceEvents {
		if layer, ok := strings.CutPrefix(event.Args.Name, "layer "); ok {
			name = layer
		}
	}
	if !slices.Contains(strings.Split(s.ctl("list"), "\n"), name) || name == "" {
		t.Fatalf("the trace's layer %q is not in the list", name)
	}

	rows := strings.Split(strings.TrimSpace(s.ctl("latency", name)), "\n")
	last := regexp.MustCompile(`^(\d+)\t(\d+)\t(\d+)$`).FindStringSubmatch(rows[len(rows)-1])
	if len(rows) != 128 || rows[0] != "16666666" || last == nil {
		t.Fatalf("the latency table is %q", rows)
	}
	shown, _ := strconv.ParseInt(last[2], 10, 64)
	if ready, _ := strconv.ParseInt(last[3], 10, 64); ready == 0 || shown < ready {
		t.Errorf("the last frame was ready at %d and shown at %d", ready, shown)
	}
	if got := s.ctl("latency", "no such layer"); got != "16666666\n" {
		t.Errorf("an unknown layer gives %q", got)
	}
}

func TestGsctlRecordingPlaysAndOutlivesTheServer(t *testing.T) {
	t.Parallel()
	s := start(t, append([]string{"--"}, foot(footBlinking)...)...)
	s.waitFor("foot", pixel(400, 300, footBackground))
	_, err := s.tryCtl("record", s.path("missing/film.png")) // with no --for, only failing at once ends it
	wantFailure(t, err, "missing/film.png: no such file or directory")
	// A recording that starts late on a busy machine may hold a single picture.
	eventually(t, "a recording of two pictures", func() error {
		s.ctl("record", "--for", "1s", s.path("film.png"))
		s.run("mpv", "--no-config", "--really-quiet", "--vo=image", "--vo-image-format=png", "--vo-image-outdir="+s.path("frames"), "--demuxer=lavf", "--demuxer-lavf-format=apng", s.path("film.png"))
		second, err := readPNG(s.path("frames/00000002.png"))
		if err != nil {
			return err
		}
		return pixel(400, 300, footBackground)(second)
	})

	recorder := s.spawn(binary(t, "cmd/gsctl"), "record", s.path("last.png"))
	recorder.waitOutput("recording")
	s.signal(syscall.SIGKILL)
	if status := recorder.wait(); status != 0 {
		t.Errorf("the recorder ended with %d: %s", status, recorder.output())
	}
	_, err = readPNG(s.path("last.png"))
	must(t, err)
}

func TestWlrRandrTurnsAndScalesTheScreen(t *testing.T) {
	t.Parallel()
	s := start(t, append([]string{"--"}, foot(footBanner)...)...)
	s.waitFor("foot", showsFoot(screen))
	s.run("wlr-randr", "--output", "HEADLESS-1", "--custom-mode", "640x480", "--transform", "90", "--scale", "2")
	s.waitFor("foot upright on the turned screen", showsFoot(image.Rect(0, 0, 480, 640)))
	listing := s.run("wlr-randr")
	for _, want := range []string{"640x480 px, 60.000000 Hz (current)", "Transform: 90", "Scale: 2.0"} {
		if !strings.Contains(listing, want) {
			t.Errorf("no %q in:\n%s", want, listing)
		}
	}
}
