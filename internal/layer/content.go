package layer

import (
	"image"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/gfx"
)

// Submission is a buffer on its way to a layer.
type Submission struct {
	// Lease is nil to take the layer's buffer away.
	Lease *compose.Lease
	// Damage covers, in buffer pixels, what differs from the buffer before.
	// It is copied. None means everything.
	Damage []image.Rectangle
	// Gate, if set, holds the transaction back until it is opened.
	Gate *Gate
	// Frame numbers the buffers that come from one Producer. A layer's producers have increasing numbers.
	Frame, Producer uint64
	// Barrier, unless 0, holds the transaction back until the layer has had that frame.
	Barrier uint64
	// Lender, once revoked, says that the gate and the barrier may never clear.
	// If they have not, the buffer is left out and the transaction goes on.
	Lender *Grant
}

// Gate stands for something that a transaction waits for, such as a fence. The zero Gate is shut.
type Gate struct {
	open    bool
	opened  gfx.Time
	mailbox *Queue // that folds a transaction waiting here
}

// Open lets through the transaction that waits at a gate.
func (t *Tree) Open(g *Gate, now gfx.Time) {
	g.open, g.opened = true, now
	if g.mailbox != nil {
		g.mailbox.foldAll()
	}
	t.onWork()
}

// content is the buffer that a layer shows.
type content struct {
	lease           *compose.Lease
	frame, producer uint64
	reached         uint64 // the producer's highest frame, for barriers

	serial  uint64
	damage  damage // since serial-1
	painted uint64 // the commit that last changed the pixels
	latched uint64 // the commit that last set the buffer,
	report  int    // and its index in that batch's Buffers
}

// maxDamageRects is where a list of rectangles costs more than it saves.
const maxDamageRects = 32

type damage struct {
	all   bool
	rects []image.Rectangle
}

func (d *damage) reset() { *d = damage{rects: d.rects[:0]} }

func (d *damage) add(rects []image.Rectangle) {
	for _, r := range rects {
		d.rects = AppendDamage(d.rects, r)
	}
}

// AppendDamage adds r to a list of damage. Once the list is full, its last rectangle takes in the rest.
func AppendDamage(rects []image.Rectangle, r image.Rectangle) []image.Rectangle {
	switch {
	case r.Empty():
	case len(rects) < maxDamageRects:
		rects = append(rects, r)
	default:
		rects[maxDamageRects-1] = rects[maxDamageRects-1].Union(r)
	}
	return rects
}

func (d *damage) merge(other *damage) {
	d.all = d.all || other.all
	d.add(other.rects)
}

// clip makes the rectangles alone say what is damaged within bounds.
func (d *damage) clip(bounds image.Rectangle) {
	if d.all {
		d.rects = append(d.rects[:0], bounds)
	}
	for i, r := range d.rects {
		d.rects[i] = r.Intersect(bounds)
	}
}

// latch makes a submission the layer's buffer, and reports what became of both.
func (t *Tree) latch(l *Layer, c *change, e *queued, batch *Batch) {
	s := &c.buffer
	if !l.takesBuffers() || s.staleFor(l) || s.waitsFor(l) {
		t.endLease(s.Lease)
		return
	}
	if l.latched == t.commits && l.lease != nil {
		batch.Buffers[l.report].Dropped = true
	}
	if s.Lease != nil {
		l.latched, l.report = t.commits, len(batch.Buffers)
		batch.Buffers = append(batch.Buffers, e.report(c))
	}
	before, after := l.Buffer(), s.Lease.Buffer()
	if before == nil || after == nil || before.Size != after.Size {
		t.reshape(l)
	}
	if s.Producer != l.producer {
		l.producer, l.reached = s.Producer, 0
		c.damage.all = true
	}
	// Damage tells of a difference from the frame before, which may not be what is shown.
	c.damage.all = c.damage.all || !interchangeable(before, after) || s.Frame != 0 && s.Frame != l.frame+c.frames
	t.endLease(l.lease)
	l.lease, l.frame, l.reached = s.Lease, s.Frame, max(l.reached, s.Frame)
	t.repaint(l, &c.damage)
}

func (e *queued) report(c *change) BufferReport {
	r := BufferReport{
		Layer: c.layer, Frame: c.buffer.Frame, VsyncID: e.vsyncID,
		Desired: e.desired, Submitted: e.submitted, Ready: e.submitted,
	}
	if gate := c.buffer.Gate; gate != nil {
		r.Ready = max(r.Ready, gate.opened)
	}
	return r
}

func interchangeable(a, b *gfx.Buffer) bool {
	return a != nil && b != nil && a.Size == b.Size && a.Format == b.Format && a.Encoding == b.Encoding
}

// staleFor reports whether s waits for a frame of a producer that the layer has left behind.
func (s *Submission) staleFor(l *Layer) bool { return s.Barrier != 0 && s.Producer < l.producer }

// waitsFor reports whether s is held at its gate, or at its barrier on l.
func (s *Submission) waitsFor(l *Layer) bool {
	if s.Lease == nil || l.destroyed || s.staleFor(l) {
		return false
	}
	return s.Gate != nil && !s.Gate.open || s.Barrier != 0 && (s.Producer != l.producer || l.reached < s.Barrier)
}

func (t *Tree) repaint(l *Layer, d *damage) {
	if l.lease == nil {
		return
	}
	if l.painted != t.commits {
		l.painted = t.commits
		l.serial++
		l.damage.reset()
	}
	l.damage.merge(d)
	l.damage.clip(l.Buffer().Bounds())
	t.touch(l)
}

func (t *Tree) endLease(lease *compose.Lease) {
	if lease != nil {
		t.ended = append(t.ended, lease)
	}
}

// bufferRect returns where the buffer lies in the layer's space, or nothing if there is none.
func (l *Layer) bufferRect() gfx.Rect {
	buffer := l.Buffer()
	switch {
	case buffer == nil:
		return gfx.Rect{}
	case l.state.ContentSize.X > 0 && l.state.ContentSize.Y > 0:
		return gfx.RectOf(image.Rectangle{Max: l.state.ContentSize})
	}
	return gfx.RectOf(image.Rectangle{Max: l.state.BufferTransform.Size(buffer.Size)})
}

// Extent returns the layer's buffer ∩ crop in its own space: with no buffer,
// the crop, and with neither, nothing.
func (l *Layer) Extent() gfx.Rect {
	switch {
	case l.state.Crop.Empty():
		return l.bufferRect()
	case l.lease == nil:
		return l.state.Crop
	}
	return l.bufferRect().Intersect(l.state.Crop)
}

// sampling returns the part of the buffer in use, and the map to it from the layer's space.
func (l *Layer) sampling() (crop gfx.Rect, toBuffer gfx.Matrix) {
	crop = gfx.RectOf(l.Buffer().Bounds())
	if part := crop.Intersect(l.state.BufferCrop); !part.Empty() {
		crop = part
	}
	undo := l.state.BufferTransform.Inverse()
	turned := gfx.Rect{Right: crop.Dx(), Bottom: crop.Dy()}
	if undo&gfx.Rotate90 != 0 {
		turned.Right, turned.Bottom = turned.Bottom, turned.Right
	}
	return crop, gfx.Stretch(l.bufferRect(), turned).
		Then(undo.Matrix(turned.Right, turned.Bottom)).
		Then(gfx.Translate(crop.Left, crop.Top))
}
