package buffer

import (
	"image"
	"math"

	"github.com/gsflinger/gsflinger/gfx"
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
)

// singlePixel serves wp_single_pixel_buffer_manager_v1.
type singlePixel struct{ buffers *Buffers }

func (m singlePixel) bind(r *wls.SinglePixelBufferManager) error {
	r.Handle(m)
	return nil
}

func (m singlePixel) CreateU32RgbaBuffer(_ *wls.SinglePixelBufferManager, id *wls.Buffer, r, g, b, a uint32) error {
	narrow := func(v uint32) byte { return byte(math.Round(float64(v) / math.MaxUint32 * 255)) }
	pix := []byte{narrow(b), narrow(g), narrow(r), narrow(a)}
	format := gfx.ARGB8888
	if pix[3] == 255 {
		format = gfx.XRGB8888 // lets the pixel hide what is under it
	}
	m.buffers.Add(id, &gfx.Buffer{
		Size: image.Pt(1, 1), Format: format, Usage: gfx.UsageCPU,
		Planes: []gfx.Plane{{FD: -1, Stride: len(pix), Pix: pix}},
	})
	return nil
}
