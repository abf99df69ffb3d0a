// Package kernel holds the CPU renderer's inner loops.
//
// Each operation has a portable version, which defines its result to the bit.
// Where the processor allows, vector code takes the leading multiple of eight
// pixels of each row and the portable version takes the rest. The exported
// functions check bounds first, as the vector code cannot.
//
// A pixel is four bytes with alpha last, and is premultiplied unless said
// otherwise. A destination may be the very same memory as a source, except in
// Transpose, Resample and Warp.
package kernel

import (
	"encoding/binary"
	"image"
)

// Block is a rectangle of pixels in someone else's memory.
type Block struct {
	Pix []byte
	// Origin is the top left pixel's offset in Pix. Stride may be zero or negative.
	Origin, Stride int
	W, H           int
}

// Packed returns a block of the given size at the start of pix.
func Packed(pix []byte, size image.Point) Block {
	return Block{Pix: pix, Stride: 4 * size.X, W: size.X, H: size.Y}
}

// Size returns the block's width and height.
func (b Block) Size() image.Point { return image.Pt(b.W, b.H) }

// Row returns the bytes of one row.
func (b Block) Row(y int) []byte {
	at := b.Origin + y*b.Stride
	return b.Pix[at : at+4*b.W]
}

// Sub returns a part of the block.
func (b Block) Sub(r image.Rectangle) Block {
	return Block{b.Pix, b.Origin + r.Min.Y*b.Stride + 4*r.Min.X, b.Stride, r.Dx(), r.Dy()}
}

// UpsideDown returns the same pixels with the rows in reverse order.
func (b Block) UpsideDown() Block {
	return Block{b.Pix, b.Origin + (b.H-1)*b.Stride, -b.Stride, b.W, b.H}
}

// from returns the columns from x on.
func (b Block) from(x int) Block {
	b.Origin, b.W = b.Origin+4*x, b.W-x
	return b
}

// start returns the first pixel's address, and panics unless w×h pixels lie in Pix.
func (b Block) start(w, h int) *byte {
	last := b.Origin + (h-1)*b.Stride
	_, _ = b.Pix[min(b.Origin, last)], b.Pix[max(b.Origin, last)+4*w-1]
	return &b.Pix[b.Origin]
}

func load(pix []byte, at int) uint32     { return binary.LittleEndian.Uint32(pix[at : at+4]) }
func store(pix []byte, at int, p uint32) { binary.LittleEndian.PutUint32(pix[at:at+4], p) }
