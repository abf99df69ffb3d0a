//go:build cgo

package gl

import (
	"image"
	"unsafe"

	gles "github.com/go-gl/gl/v3.0/gles2"

	"github.com/gsflinger/gsflinger/gfx"
)

// state is what stays the same throughout one draw call.
type state struct {
	features features
	blend    bool
	tile     *tile
	smooth   bool // bilinear, not nearest

	taps, chromaTaps, corners      [4]float32
	chromaScale                    [2]float32
	leastAlpha, leastDivisor, skew float32
	encoding                       gfx.Encoding
	recolor                        *gfx.ColorMatrix
}

// quads is the pixels of rects that are in footprint, all drawn alike.
type quads struct {
	state
	rects     []image.Rectangle
	footprint image.Rectangle
	keepAlpha bool // the target has an alpha channel

	tint                          [4]float32
	toTexture, toEdges, toCorners gfx.Matrix // from target pixels
}

type vertex struct {
	position, texture [2]float32
	edges, corners    [2]float32
	tint              [4]float32
}

// call is one draw call.
type call struct {
	state
	scissor      image.Rectangle
	first, count int32
}

// batch gathers a frame's quads, so that their vertices reach GL all at once.
type batch struct {
	view     image.Rectangle
	vertices []vertex
	calls    []call
	programs map[features]*program
}

// start makes the context's only vertex buffer, which stays bound.
func (b *batch) start() error {
	var buffer uint32
	gles.GenBuffers(1, &buffer)
	gles.BindBuffer(gles.ARRAY_BUFFER, buffer)
	for i, a := range attributes {
		gles.EnableVertexAttribArray(uint32(i))
		gles.VertexAttribPointerWithOffset(uint32(i), a.floats, gles.FLOAT, false, int32(unsafe.Sizeof(vertex{})), a.offset)
	}
	gles.BlendFunc(gles.ONE, gles.ONE_MINUS_SRC_ALPHA)
	gles.Enable(gles.SCISSOR_TEST)
	gles.Disable(gles.DITHER)
	b.programs = map[features]*program{}
	// A driver whose compiler does not work should fail now, while another renderer can be chosen.
	_, err := b.program(0)
	return err
}

func (b *batch) reset(view image.Rectangle) {
	b.view, b.vertices, b.calls = view, b.vertices[:0], b.calls[:0]
}

func (b *batch) addBackground(rects []image.Rectangle, transparent bool) {
	q := quads{rects: rects, footprint: b.view}
	if !transparent {
		q.tint[3] = 1
	}
	b.add(&q)
}

func (b *batch) add(q *quads) {
	whole := q.footprint.Intersect(b.view)
	// Interpolation rounds differently from one quad to another. Where that could
	// show, every repaint draws the same quad and scissors it, so none leaves a seam.
	delicate := q.smooth || q.features&outlined != 0
	first := int32(len(b.vertices))
	if delicate {
		b.addQuad(q, whole)
	}
	for _, r := range q.rects {
		switch r = r.Intersect(whole); {
		case r.Empty():
		case delicate:
			b.calls = append(b.calls, call{q.state, r, first, int32(len(b.vertices)) - first})
		default:
			b.addQuad(q, r)
		}
	}
	if count := int32(len(b.vertices)) - first; count > 0 && !delicate {
		b.extend(call{q.state, b.view, first, count})
	}
}

// extend joins c to the call before it if it can, as for a run of colour layers.
func (b *batch) extend(c call) {
	if n := len(b.calls); n > 0 {
		if last := &b.calls[n-1]; last.first+last.count == c.first && last.state == c.state {
			last.count += c.count
			return
		}
	}
	b.calls = append(b.calls, c)
}

func (b *batch) addQuad(q *quads, r image.Rectangle) {
	// The first row in memory is GL's bottom one, so nothing is flipped.
	toClip := gfx.Stretch(gfx.RectOf(b.view), gfx.Rect{Left: -1, Top: -1, Right: 1, Bottom: 1})
	corner := func(x, y int) vertex {
		at := func(m *gfx.Matrix) [2]float32 {
			u, v := m.Apply(float64(x), float64(y))
			return [2]float32{float32(u), float32(v)}
		}
		return vertex{at(&toClip), at(&q.toTexture), at(&q.toEdges), at(&q.toCorners), q.tint}
	}
	topLeft, topRight := corner(r.Min.X, r.Min.Y), corner(r.Max.X, r.Min.Y)
	bottomLeft, bottomRight := corner(r.Min.X, r.Max.Y), corner(r.Max.X, r.Max.Y)
	b.vertices = append(b.vertices, topLeft, topRight, bottomRight, topLeft, bottomRight, bottomLeft)
}

// draw issues the calls to the bound framebuffer, changing only the state that differs.
func (b *batch) draw() error {
	if len(b.calls) == 0 {
		return nil
	}
	gles.Viewport(0, 0, int32(b.view.Dx()), int32(b.view.Dy()))
	gles.BufferData(gles.ARRAY_BUFFER, len(b.vertices)*int(unsafe.Sizeof(vertex{})), unsafe.Pointer(&b.vertices[0]), gles.STREAM_DRAW)
	var last *call
	for i := range b.calls {
		c := &b.calls[i]
		p, err := b.program(c.features)
		if err != nil {
			return err
		}
		if last == nil || last.features != c.features {
			gles.UseProgram(p.id)
		}
		if last == nil || last.blend != c.blend {
			setBlending(c.blend)
		}
		if last == nil || last.scissor != c.scissor {
			r := c.scissor.Sub(b.view.Min)
			gles.Scissor(int32(r.Min.X), int32(r.Min.Y), int32(r.Dx()), int32(r.Dy()))
		}
		if last == nil || last.state != c.state {
			c.tile.bind(c.smooth)
			p.setUniforms(&c.state)
		}
		gles.DrawArrays(gles.TRIANGLES, c.first, c.count)
		last = c
	}
	return nil
}

func setBlending(on bool) {
	if on {
		gles.Enable(gles.BLEND)
	} else {
		gles.Disable(gles.BLEND)
	}
}
