package output

import (
	"slices"

	"github.com/gsflinger/gsflinger/gfx"
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
)

// Wayland flips first too, but then turns counter-clockwise.
var transforms = [...]gfx.Transform{
	wls.OutputTransformNormal:     0,
	wls.OutputTransform90:         gfx.Rotate270,
	wls.OutputTransform180:        gfx.Rotate180,
	wls.OutputTransform270:        gfx.Rotate90,
	wls.OutputTransformFlipped:    gfx.FlipH,
	wls.OutputTransformFlipped90:  gfx.FlipV | gfx.Rotate90,
	wls.OutputTransformFlipped180: gfx.FlipV,
	wls.OutputTransformFlipped270: gfx.FlipH | gfx.Rotate90,
}

// Transform returns how a valid Wayland transform turns a picture on its way
// into a buffer or onto an output. Showing such a buffer takes the inverse.
func Transform(t wls.OutputTransform) gfx.Transform { return transforms[t] }

// WireTransform undoes Transform.
func WireTransform(t gfx.Transform) wls.OutputTransform {
	return wls.OutputTransform(slices.Index(transforms[:], t))
}
