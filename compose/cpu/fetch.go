package cpu

import (
	"image"

	"github.com/gsflinger/gsflinger/compose/cpu/internal/kernel"
	"github.com/gsflinger/gsflinger/gfx"
)

// packed reports whether a format's pixels are smaller than the kernels' 32 bits.
func packed(f gfx.Format) bool { return f == gfx.RGB565 || f == gfx.NV12 }

// fetch returns a part of the layer's buffer as 32-bit pixels, unpacking them into scratch if need be.
func (p *painter) fetch(scratch kernel.Block, l *layer, part image.Rectangle) kernel.Block {
	switch plane := &l.buffer.Planes[0]; l.buffer.Format {
	case gfx.RGB565:
		for y := range part.Dy() {
			kernel.Unpack565(scratch.Row(y), plane.Pix[(part.Min.Y+y)*plane.Stride+2*part.Min.X:])
		}
	case gfx.NV12:
		for y := range part.Dy() {
			p.unpackNV12(scratch.Row(y), l, part.Min.X, part.Min.Y+y)
		}
	default:
		return pixelsOf(l.buffer).Sub(part)
	}
	return scratch
}

// unpackNV12 fills dst from (x, y) on. A chroma sample lies at the centre of its
// four pixels, so each takes a quarter from the next one along each axis.
func (p *painter) unpackNV12(dst []byte, l *layer, x, y int) {
	lumaPlane, chromaPlane := &l.buffer.Planes[0], &l.buffer.Planes[1]
	nearRow := max(l.crop.Min.Y/2, min(y/2+2*(y&1)-1, (l.crop.Max.Y-1)/2))
	own, near := chromaPlane.Pix[y/2*chromaPlane.Stride:], chromaPlane.Pix[nearRow*chromaPlane.Stride:]

	// The samples from one before to one after, repeating those at the crop's edges.
	before, after := x/2-1, (x+len(dst)/4-1)/2+1
	first, last := max(before, l.crop.Min.X/2), min(after, (l.crop.Max.X-1)/2)
	chroma := p.chroma[:2*(after-before+1)+kernel.ChromaSlack]
	inside := chroma[2*(first-before) : 2*(last-before+1)]
	kernel.Mix(inside, own[2*first:], near[2*first:], kernel.WeightOf(kernel.Whole/4))
	copy(chroma[:2], inside)
	copy(chroma[2*(after-before):], inside[len(inside)-2:])

	luma := lumaPlane.Pix[y*lumaPlane.Stride+x&^1:]
	if x&1 == 1 {
		pair := p.chroma[len(p.chroma)-8:]
		kernel.UnpackNV12(pair, luma, chroma)
		copy(dst, pair[4:])
		dst, luma, chroma = dst[4:], luma[2:], chroma[2:]
	}
	kernel.UnpackNV12(dst, luma, chroma)
}
