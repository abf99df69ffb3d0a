package layer

import (
	"image"
	"testing"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/gfx"
)

func TestOpaqueMeansSolidUnfadedAndSquare(t *testing.T) {
	box := rect(0, 0, 10, 10)
	for name, c := range map[string]struct {
		change func(w *world, parent, l *Layer)
		keeps  bool
	}{
		"as it is":           {func(*world, *Layer, *Layer) {}, true},
		"faded":              {func(w *world, _, l *Layer) { w.SetAlpha(l, 0.99) }, false},
		"its parent faded":   {func(w *world, parent, _ *Layer) { w.SetAlpha(parent, 0.99) }, false},
		"rounded":            {func(w *world, _, l *Layer) { w.SetCornerRadius(l, 2) }, false},
		"its parent rounded": {func(w *world, parent, _ *Layer) { w.SetCornerRadius(parent, 2) }, false},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			parent := w.container(nil)
			w.SetCrop(parent, box)
			w.SetFlags(parent, Opaque, Opaque) // which its children do not inherit
			fill, flagged, noAlpha, translucent := w.color("fill", parent), w.picture("flagged", parent, 10, 10), w.picture("no alpha", parent, 10, 10), w.picture("translucent", parent, 10, 10)
			w.SetCrop(fill, box)
			w.SetFlags(flagged, Opaque, Opaque)
			b := gfx.BufferOf(image.NewRGBA(image.Rect(0, 0, 10, 10)))
			b.Format = gfx.XBGR8888
			w.SetBuffer(noAlpha, Submission{Lease: new(compose.Lease).Begin(b, func() {})})
			for _, l := range []*Layer{fill, flagged, noAlpha, translucent} {
				c.change(w, parent, l)
				drawn := w.drawn(l)
				equal(t, l.Name()+" being opaque", drawn.Opaque(), c.keeps && l != translucent)
			}
		})
	}
}
