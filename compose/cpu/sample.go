package cpu

import (
	"image"
	"math"

	"github.com/gsflinger/gsflinger/compose/cpu/internal/kernel"
	"github.com/gsflinger/gsflinger/gfx"
)

// sampling says how target pixels find their colours in a layer's buffer.
//
// A sample depends on its target pixel alone, never on the tile or the area
// being repainted, so a partial repaint leaves no seams.
type sampling struct {
	method   method
	toBuffer gfx.Matrix // from the target
	crop     image.Rectangle

	// A turned layer is sampled with the target's x and y exchanged, and then
	// transposed. columns and rows are the buffer's.
	turned        bool
	columns, rows axis
	// For a stretched layer, the taps of the columns from firstColumn on.
	taps        tapTable
	firstColumn int
}

type method uint8

const (
	solid     method = iota // no buffer
	direct                  // one buffer pixel for each target pixel
	stretched               // along the axes
	warped                  // in any other way
)

func (l *layer) setSampling(table *tapTable) {
	m := l.toLayer.Then(l.source.ToBuffer)
	l.toBuffer, l.crop = m, l.source.Crop.Outer().Intersect(l.buffer.Bounds())
	if l.crop.Empty() {
		l.crop = l.buffer.Bounds()
	}
	if !m.AxisAligned() || l.crop.Dx() == 1 { // stretching reads pixels in pairs
		l.method = warped
		return
	}
	clip := l.clip
	if l.turned = m.A == 0; l.turned {
		m.A, m.D, clip = m.C, m.B, transposed(clip)
	}
	l.columns = axis{m.A, m.X, l.crop.Min.X, l.crop.Max.X - 1}
	l.rows = axis{m.D, m.Y, l.crop.Min.Y, l.crop.Max.Y - 1}
	// Only transposing can reverse the columns on the way.
	if (l.turned || m.A > 0) && l.columns.oneToOne(clip.Min.X, clip.Max.X) && l.rows.oneToOne(clip.Min.Y, clip.Max.Y) {
		l.method = direct
		return
	}
	l.method, l.firstColumn = stretched, clip.Min.X
	l.taps = table.add(l.columns, clip.Min.X, clip.Max.X)
}

func transposed(r image.Rectangle) image.Rectangle {
	return image.Rectangle{Min: image.Pt(r.Min.Y, r.Min.X), Max: image.Pt(r.Max.Y, r.Max.X)}
}

// axis maps one of the target's axes to one of the buffer's.
type axis struct {
	scale, offset float64
	first, last   int // the buffer pixels in use
}

// tap returns the buffer pixel at or before target pixel i's sample, and how
// far past it the sample lies, in steps of 1/kernel.Whole.
func (a axis) tap(i int) (pixel, fraction int) {
	position := a.scale*(float64(i)+0.5) + a.offset - 0.5
	switch {
	case position >= float64(a.last):
		return a.last, 0
	case position > float64(a.first):
		steps := int(position*kernel.Whole + 0.5)
		return steps / kernel.Whole, steps % kernel.Whole
	}
	return a.first, 0
}

// oneToOne reports whether the target pixels from i up to end fall on successive buffer pixels.
func (a axis) oneToOne(i, end int) bool {
	from, fromFraction := a.tap(i)
	to, toFraction := a.tap(end - 1)
	return math.Abs(math.Abs(a.scale)-1) < 1e-9 && fromFraction == 0 && toFraction == 0 && max(to-from, from-to) == end-1-i
}

// span returns the lowest buffer pixel of a one-to-one range.
func (a axis) span(i, end int) int {
	if a.scale < 0 {
		i = end - 1
	}
	pixel, _ := a.tap(i)
	return pixel
}

// tapTable is the input of [kernel.Resample].
type tapTable struct {
	index   []int32
	weights []kernel.Weight
}

func (t *tapTable) reset() { t.index, t.weights = t.index[:0], t.weights[:0] }

// add appends the taps of the target pixels from i up to end, and returns them.
func (t *tapTable) add(a axis, i, end int) tapTable {
	start := len(t.index)
	for ; i < end; i++ {
		pixel, fraction := a.tap(i)
		if pixel == a.last {
			pixel, fraction = pixel-1, kernel.Whole
		}
		t.index, t.weights = append(t.index, int32(pixel)), append(t.weights, kernel.WeightOf(fraction))
	}
	return tapTable{t.index[start:], t.weights[start:]}
}

// sample returns the layer's samples for r. They are in scratch, which has r's
// size, unless the layer's buffer has them already. A colour's last until the next call.
func (p *painter) sample(scratch kernel.Block, l *layer, r image.Rectangle) kernel.Block {
	switch {
	case l.method == solid:
		return kernel.Solid(p.rows[0], r.Size(), l.color)
	case l.method == warped:
		p.warp(scratch, l, r)
	case l.method == stretched && l.turned:
		upright := kernel.Packed(p.upright, transposed(r).Size())
		p.stretch(upright, l, transposed(r))
		kernel.Transpose(scratch, upright)
	case l.method == stretched:
		p.stretch(scratch, l, r)
	case l.turned && l.columns.scale < 0:
		kernel.Transpose(scratch.UpsideDown(), p.direct(kernel.Packed(p.upright, transposed(r).Size()), l, transposed(r)))
	case l.turned:
		kernel.Transpose(scratch, p.direct(kernel.Packed(p.upright, transposed(r).Size()), l, transposed(r)))
	default:
		return p.direct(scratch, l, r)
	}
	return scratch
}

// direct returns the buffer pixels for r, with the rows in the target's order.
func (p *painter) direct(scratch kernel.Block, l *layer, r image.Rectangle) kernel.Block {
	corner := image.Pt(l.columns.span(r.Min.X, r.Max.X), l.rows.span(r.Min.Y, r.Max.Y))
	part := image.Rectangle{Min: corner, Max: corner.Add(r.Size())}
	if l.rows.scale < 0 {
		return p.fetch(scratch.UpsideDown(), l, part).UpsideDown()
	}
	return p.fetch(scratch, l, part)
}

// stretch scales each buffer row that r needs, once, and mixes pairs of them into dst.
func (p *painter) stretch(dst kernel.Block, l *layer, r image.Rectangle) {
	index := l.taps.index[r.Min.X-l.firstColumn:][:dst.W]
	weights := l.taps.weights[r.Min.X-l.firstColumn:][:dst.W]
	left, right := int(min(index[0], index[dst.W-1])), int(max(index[0], index[dst.W-1]))+2
	held := [2]int{-1, -1}
	scaled := func(y int) []byte {
		row := p.rows[y&1][:4*dst.W]
		if held[y&1] != y {
			held[y&1] = y
			part := image.Rect(left, y, right, y+1)
			kernel.Resample(row, p.fetch(kernel.Packed(p.unpacked, part.Size()), l, part), left, index, weights)
		}
		return row
	}
	for i := range dst.H {
		y, fraction := l.rows.tap(r.Min.Y + i)
		kernel.Mix(dst.Row(i), scaled(y), scaled(y+min(fraction, 1)), kernel.WeightOf(fraction))
	}
}

// warp samples r through any affine map.
func (p *painter) warp(dst kernel.Block, l *layer, r image.Rectangle) {
	part := l.crop
	if packed(l.buffer.Format) {
		// Halve r until the buffer pixels around it are few enough to unpack.
		if part = l.around(r); pixels(part) > min(4*pixels(r)+64, tilePixels) {
			for _, half := range halves(r) {
				p.warp(dst.Sub(half.Sub(r.Min)), l, half)
			}
			return
		}
	}
	src := p.fetch(kernel.Packed(p.unpacked, part.Size()), l, part)
	m := l.toBuffer
	u, v := m.Apply(0.5, 0.5)
	const toNearestStep = 0.5 / kernel.Whole
	for y := r.Min.Y; y < r.Max.Y; y++ {
		p.walk = kernel.Walk{
			U:     fixed(u-0.5+toNearestStep+m.C*float64(y)) + int64(r.Min.X)*fixed(m.A) - int64(part.Min.X)<<32,
			V:     fixed(v-0.5+toNearestStep+m.D*float64(y)) + int64(r.Min.X)*fixed(m.B) - int64(part.Min.Y)<<32,
			StepU: fixed(m.A), StepV: fixed(m.B),
		}
		kernel.Warp(dst.Row(y-r.Min.Y), src, &p.walk)
	}
}

// around returns the buffer pixels that hold the taps of r.
func (l *layer) around(r image.Rectangle) image.Rectangle {
	m := l.toBuffer
	u, v := m.Apply(float64(r.Min.X+r.Max.X)/2, float64(r.Min.Y+r.Max.Y)/2)
	w, h := float64(r.Dx()-1)/2, float64(r.Dy()-1)/2
	reachU, reachV := math.Abs(m.A)*w+math.Abs(m.C)*h+1, math.Abs(m.B)*w+math.Abs(m.D)*h+1
	left, _ := axis{0, u - reachU, l.crop.Min.X, l.crop.Max.X - 1}.tap(0)
	right, _ := axis{0, u + reachU + 1, l.crop.Min.X, l.crop.Max.X - 1}.tap(0)
	top, _ := axis{0, v - reachV, l.crop.Min.Y, l.crop.Max.Y - 1}.tap(0)
	bottom, _ := axis{0, v + reachV + 1, l.crop.Min.Y, l.crop.Max.Y - 1}.tap(0)
	return image.Rect(left, top, max(left, right)+1, max(top, bottom)+1)
}

func halves(r image.Rectangle) [2]image.Rectangle {
	a, b := r, r
	if r.Dx() > r.Dy() {
		a.Max.X = (r.Min.X + r.Max.X) / 2
		b.Min.X = a.Max.X
	} else {
		a.Max.Y = (r.Min.Y + r.Max.Y) / 2
		b.Min.Y = a.Max.Y
	}
	return [2]image.Rectangle{a, b}
}

// fixed gives v 32 binary places. A value out of range gives a wrong sample, but a safe one.
func fixed(v float64) int64 { return int64(v * (1 << 32)) }
