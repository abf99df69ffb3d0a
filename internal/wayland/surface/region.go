package surface

import (
	"image"
	"slices"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/internal/wayland"
)

// maxRegionRects bounds a region's memory and the work of one request.
const maxRegionRects = 1024

// region serves wl_region.
type region struct {
	pixels   compose.Region
	snapshot []image.Rectangle // shared by all who asked since the last change
	charged  int               // the most rectangles it has had, as it keeps the room
}

// CreateRegion implements wls.CompositorHandler.
func (*Compositor) CreateRegion(_ *wls.Compositor, r *wls.Region) error {
	g := new(region)
	r.Handle(g)
	r.OnDestroy(func() { r.Client().Refund(wayland.RegionRects, int64(g.charged)) })
	return nil
}

// RegionRects returns the rectangles that a region has now, which do not
// overlap and must not be changed. A nil region has none.
func RegionRects(r *wls.Region) []image.Rectangle {
	g, ok := r.Handler().(*region)
	if !ok {
		return nil
	}
	if g.snapshot == nil {
		g.snapshot = slices.Clone(g.pixels.Rects())
	}
	return g.snapshot
}

func (g *region) Add(r *wls.Region, x, y, width, height int32) error {
	g.pixels.Add(Rect(x, y, width, height))
	return g.changed(r)
}

func (g *region) Subtract(r *wls.Region, x, y, width, height int32) error {
	g.pixels.Subtract(Rect(x, y, width, height))
	return g.changed(r)
}

func (g *region) changed(r *wls.Region) error {
	g.snapshot = nil
	n := len(g.pixels.Rects())
	if n > maxRegionRects {
		return &wayland.LimitError{What: "rectangles in a region", Max: maxRegionRects}
	}
	if err := r.Client().Charge(wayland.RegionRects, int64(max(n-g.charged, 0))); err != nil {
		return err
	}
	g.charged = max(g.charged, n)
	return nil
}

func largest(rects []image.Rectangle) image.Rectangle {
	area := func(r image.Rectangle) int64 { return int64(r.Dx()) * int64(r.Dy()) }
	var best image.Rectangle
	for _, r := range rects {
		if area(r) > area(best) {
			best = r
		}
	}
	return best
}
