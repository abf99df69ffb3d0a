package gs

import (
	"image"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/gfx"
	"github.com/gsflinger/gsflinger/internal/layer"
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/internal/wayland/surface"
	"github.com/gsflinger/gsflinger/protocol/wire"
)

// submission is one use of a wl_buffer. Its own lease lies over the buffer's,
// which all uses share, so that the client can hear of each one's end.
type submission struct {
	session   *session
	lease     compose.Lease
	shared    *compose.Lease
	callbacks []*wls.Callback
	fence     fenceWait
	onEnd     func() // end, bound once
}

func (s *session) submit(shared *compose.Lease) *submission {
	u := s.submissions.get()
	if u.onEnd == nil {
		u.onEnd = u.end
	}
	u.session, u.shared = s, shared
	u.lease.Begin(shared.Buffer(), u.onEnd)
	return u
}

func (u *submission) end() {
	u.fence.cancel()
	u.shared.Release()
	for _, c := range u.callbacks {
		c.SendDone(0)
	}
	submissions := &u.session.submissions
	u.session, u.shared, u.callbacks = nil, nil, emptied(u.callbacks)
	submissions.put(u)
}

// pendingBuffer is the latest set_buffer, which later requests may still describe.
type pendingBuffer struct {
	layer.Submission
	use    *submission  // nil if there is none
	target *layer.Layer // nil if the handle was inert
	fenced bool
}

// flushBuffer moves the pending buffer into the draft.
func (t *transaction) flushBuffer() {
	b := &t.buffer
	if b.target != nil {
		t.draft.tx.SetBuffer(b.target, b.Submission)
	} else {
		b.Lease.Release()
	}
	*b = pendingBuffer{Submission: layer.Submission{Damage: b.Damage[:0]}}
}

func (t *transaction) SetBuffer(r *wls.GsTransaction, target *wls.GsLayer, resource *wls.Buffer) error {
	t.flushBuffer()
	b := &t.buffer
	err := t.edit(target, func(tx *layer.Transaction, l *layer.Layer) {
		if l.Kind() == layer.KindBuffer {
			b.target = l
			tx.Withdraw(l)
		}
	})
	if err != nil || resource == nil {
		return err
	}
	buffer := t.Buffers.Get(resource)
	if buffer == nil {
		return r.Errorf(wls.GsTransactionErrorBadBuffer, "%v failed to be created", resource)
	}
	shared := buffer.Submit()
	b.use = t.submit(shared.Lease)
	b.Lease, b.Gate, b.Producer, b.Lender = &b.use.lease, shared.Gate, t.producerID(0), &t.life
	return nil
}

// producerID puts a client's producers after those of all older clients.
func (s *session) producerID(own uint32) uint64 { return join(lo(s.owner.Client), own) }

func (t *transaction) needBuffer(r *wls.GsTransaction) error {
	if t.buffer.use == nil {
		return r.Errorf(wls.GsTransactionErrorNoBuffer, "this request describes a buffer, so set_buffer must come first")
	}
	return nil
}

func (t *transaction) AddDamage(r *wls.GsTransaction, x, y, width, height int32) error {
	t.buffer.Damage = addDamage(t.buffer.Damage, surface.Rect(x, y, width, height))
	return t.needBuffer(r)
}

func addDamage(damage []image.Rectangle, r image.Rectangle) []image.Rectangle {
	const maxRects = 32
	if len(damage) < maxRects {
		return append(damage, r)
	}
	damage[0] = r.Union(damage[0])
	return damage
}

func (t *transaction) SetAcquireFence(r *wls.GsTransaction, fd *wire.FD) error {
	b := &t.buffer
	if err := t.needBuffer(r); err != nil {
		return err
	}
	if b.fenced {
		return r.Errorf(wls.GsTransactionErrorBadFence, "the buffer has a fence already")
	}
	file, err := t.client.TakeFile(fd)
	if err != nil {
		return err
	}
	gate, err := b.use.fence.start(t.session, gfx.NewFence(file))
	b.Gate, b.fenced = gate, true
	return err
}

func (t *transaction) SetFrame(r *wls.GsTransaction, producer, frameHi, frameLo, barrierHi, barrierLo uint32) error {
	b := &t.buffer
	b.Producer, b.Frame, b.Barrier = t.producerID(producer), join(frameHi, frameLo), join(barrierHi, barrierLo)
	return t.needBuffer(r)
}

func (t *transaction) GetRelease(r *wls.GsTransaction, id *wls.Callback) error {
	if err := t.needBuffer(r); err != nil {
		return err
	}
	t.buffer.use.callbacks = append(t.buffer.use.callbacks, id)
	return nil
}
