package client_test

import (
	"bytes"
	"image"
	"image/draw"
	"os"
	"sync"
	"testing"

	"github.com/gsflinger/gsflinger/client"
)

func (f *fixture) filesAndMappings() int {
	return len(must(os.ReadDir("/proc/self/fd"))(f)) + bytes.Count(must(os.ReadFile("/proc/self/maps"))(f), []byte("gsflinger-buffer"))
}

// Each round closes everything at once, twice over, while it is all in use.
func TestClosingFromEveryGoroutineNeitherHangsNorLeaks(t *testing.T) {
	server := newFixture(t)
	server.window(client.WindowOptions{}) // so that the server has made its keymap
	before := server.filesAndMappings()
	for round := range 4 {
		f := server.another()
		w := f.window(client.WindowOptions{})
		view := must(w.NewSurfaceView(t.Context(), "view"))(f)
		choreographer := must(f.c.NewChoreographer(nil))(f)
		queueLayer := f.layer(client.LayerOptions{Kind: client.QueueLayer})
		remote := must(queueLayer.NewSurface(t.Context(), small))(f)

		var all sync.WaitGroup
		untilItFails := func(call func() error) {
			all.Go(func() {
				for call() == nil {
				}
			})
		}
		for _, s := range []*client.Surface{w.Surface(), view.Surface(), remote} {
			untilItFails(func() error {
				return s.Draw(t.Context(), image.Rect(0, 0, 2, 2), func(img draw.Image, r image.Rectangle) { fill(img, r, red) })
			})
		}
		untilItFails(func() error { return errOf(choreographer.Wait(t.Context())) })
		untilItFails(func() error { return f.tx().Show(queueLayer).ApplyAndWait(t.Context()) })
		for range round {
			f.vblank()
		}

		closers := []func(){w.Close, view.Close, choreographer.Close, remote.Close, queueLayer.Release}
		if round%2 == 0 {
			closers = append(closers, f.c.Close)
		}
		for _, end := range closers {
			all.Go(end)
			f.tx().OnCompleted(func(client.Stats) { end() }).Discard()
		}
		done := make(chan bool, 1)
		go func() {
			all.Wait()
			done <- true
		}()
		f.StepUntil("every call to return", func() bool { return len(done) == 1 })
		f.c.Close()
	}
	server.StepUntil("the files to be closed", func() bool { return server.filesAndMappings() <= before })
}
