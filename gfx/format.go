package gfx

import (
	"fmt"
	"image"
)

// Format is a pixel format, as a DRM fourcc code. Names list the components of
// a little-endian word from its top bit, so ARGB8888 is B, G, R, A in memory.
type Format uint32

// The formats that both renderers draw.
const (
	ARGB8888 Format = 'A' | 'R'<<8 | '2'<<16 | '4'<<24
	XRGB8888 Format = 'X' | 'R'<<8 | '2'<<16 | '4'<<24
	ABGR8888 Format = 'A' | 'B'<<8 | '2'<<16 | '4'<<24 // the layout of image.RGBA
	XBGR8888 Format = 'X' | 'B'<<8 | '2'<<16 | '4'<<24
	RGB565   Format = 'R' | 'G'<<8 | '1'<<16 | '6'<<24
	NV12     Format = 'N' | 'V'<<8 | '1'<<16 | '2'<<24 // Y, then Cb and Cr interleaved at half size
)

// Formats lists the formats above.
func Formats() []Format { return []Format{ARGB8888, XRGB8888, ABGR8888, XBGR8888, RGB565, NV12} }

// Planes returns the number of planes in f's linear layout, or 0 if f is unknown.
func (f Format) Planes() int {
	switch f {
	case ARGB8888, XRGB8888, ABGR8888, XBGR8888, RGB565:
		return 1
	case NV12:
		return 2
	}
	return 0
}

// HasAlpha reports whether f's pixels can be translucent.
func (f Format) HasAlpha() bool { return f == ARGB8888 || f == ABGR8888 }

// PlaneSize returns the bytes in one unpadded row, and the number of rows, of
// a plane of an image of the given size.
func (f Format) PlaneSize(plane int, size image.Point) (rowBytes, rows int) {
	switch {
	case f == NV12 && plane == 0:
		return size.X, size.Y
	case f == NV12:
		return (size.X + 1) / 2 * 2, (size.Y + 1) / 2
	case f == RGB565:
		return 2 * size.X, size.Y
	}
	return 4 * size.X, size.Y
}

func (f Format) String() string {
	switch f {
	case ARGB8888:
		return "ARGB8888"
	case XRGB8888:
		return "XRGB8888"
	case ABGR8888:
		return "ABGR8888"
	case XBGR8888:
		return "XBGR8888"
	case RGB565:
		return "RGB565"
	case NV12:
		return "NV12"
	}
	return fmt.Sprintf("Format(%#08x)", uint32(f))
}

// Modifier is a DRM format modifier: how a dma-buf's pixels are arranged.
type Modifier uint64

const (
	// Linear is plain rows, top to bottom.
	Linear Modifier = 0
	// Implicit means that only the driver knows; it may be tiled.
	Implicit Modifier = 1<<56 - 1
)

// Usage says what a buffer must be good for. Combine the values with |.
type Usage uint32

const (
	// UsageCPU asks for memory that the CPU can map, read and write.
	UsageCPU Usage = 1 << iota
	// UsageRender asks for a dma-buf that GL can draw into.
	UsageRender
	// UsageScanout asks for a dma-buf that a display plane can show, if there is a display device.
	UsageScanout
)
