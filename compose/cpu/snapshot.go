package cpu

import (
	"image"

	"github.com/gsflinger/gsflinger/compose/cpu/internal/kernel"
	"github.com/gsflinger/gsflinger/gfx"
)

// Snapshot copies a mapped buffer in one of the 8888 formats into a new image.
func Snapshot(b *gfx.Buffer) *image.RGBA {
	img := image.NewRGBA(b.Bounds())
	swap := channelOrder(b.Format) != channelOrder(gfx.ABGR8888)
	kernel.Swizzle(kernel.Packed(img.Pix, b.Size), pixelsOf(b), swap, !b.Format.HasAlpha())
	return img
}
