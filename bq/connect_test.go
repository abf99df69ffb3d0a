package bq

import (
	"context"
	"image"
	"testing"

	"github.com/gsflinger/gsflinger/gfx"
)

func TestConnectNeedsAConsumerAndAVacancy(t *testing.T) {
	f := newUnconnected(t)
	f.want(errOf(f.p.Connect(ProducerOptions{API: CPU})), ErrNoInit)
	f.connectConsumer(false)
	f.want(errOf(f.p.Connect(ProducerOptions{})), ErrBadValue)
	f.want(errOf(f.p.Connect(ProducerOptions{API: Camera + 1})), ErrBadValue)
	f.connect(false)
	f.want(errOf(f.p.Connect(ProducerOptions{API: EGL})), ErrBadValue)
}

func TestConnectAndQueueDescribeTheQueue(t *testing.T) {
	f := newUnconnected(t)
	f.connectConsumer(false)
	f.ok(f.c.SetDefaultSize(image.Pt(4, 3)))
	f.c.SetTransformHint(gfx.Rotate90)
	want := Info{DefaultSize: image.Pt(4, 3), DefaultFormat: gfx.ABGR8888, TransformHint: gfx.Rotate90, MinUndequeued: 1, NextFrame: 1}
	equal(t, "info at connect", f.connect(false), want)
	got, err := f.p.Queue(f.dequeue().Slot, Input{})
	f.ok(err)
	want.Pending, want.NextFrame = 1, 2
	equal(t, "info at queue", got, want)
}

// slotCalls makes every producer call that names a slot.
func (f *fixture) slotCalls(s Slot) []error {
	return []error{errOf(f.p.RequestBuffer(s)), errOf(f.p.Queue(s, Input{})), f.p.Cancel(s, nil), errOf(f.p.Detach(s))}
}

func (f *fixture) wantProducerRefused() {
	f.t.Helper()
	_, _, detachErr := f.p.DetachNext()
	for _, err := range append(f.slotCalls(-1), detachErr, errOf(f.p.TryDequeue(Request{})), errOf(f.p.Attach(f.t.Context(), Detached{}))) {
		f.want(err, ErrNoInit)
	}
}

func TestProducerCallsNeedAConnection(t *testing.T) {
	f := newUnconnected(t)
	f.connectConsumer(false)
	f.wantProducerRefused()
}

func TestSlotsOutOfRangeOrInTheWrongStateAreRefused(t *testing.T) {
	f := newFixture(t)
	for _, s := range []Slot{-1, NumSlots, f.post(Input{}), 1} {
		for _, err := range append(f.slotCalls(s), errOf(f.c.Detach(s))) {
			f.want(err, ErrBadValue)
		}
	}
}

func TestProducerDisconnectEmptiesSlotsButKeepsPendingFrames(t *testing.T) {
	f := newFixture(t)
	f.cycle()
	f.post(Input{})
	shown := f.acquire()
	f.post(Input{})
	f.want(f.p.Disconnect(EGL), ErrBadValue)
	f.ok(f.p.Disconnect(CPU))
	f.want(f.p.Disconnect(CPU), ErrNoInit)
	equal(t, "last event", f.events[len(f.events)-1], "disconnect")
	for _, s := range f.c.Slots() {
		equal(t, "slot", s, SlotInfo{Slot: s.Slot})
	}
	equal(t, "buffers kept for the pending frame", f.live, 1)

	equal(t, "next frame", f.connect(false).NextFrame, 4)
	left := f.acquire()
	equal(t, "NewBuffer", left.NewBuffer, true)
	f.want(f.c.Release(left.Slot, left.Number, nil), ErrStaleBufferSlot)
	f.want(f.c.Release(shown.Slot, shown.Number, nil), ErrStaleBufferSlot)
	f.cycle()
}

func TestConsumerDisconnectAbandonsTheQueue(t *testing.T) {
	f := newFixture(t)
	fence := f.fence()
	f.post(Input{Fence: fence})
	f.ok(f.c.Disconnect())
	equal(t, "buffers", f.live, 0)
	equal(t, "the pending fence", fence.FD(), -1)
	f.wantProducerRefused()
	for _, err := range []error{
		errOf(f.p.Connect(ProducerOptions{API: CPU})), f.c.Connect(ConsumerOptions{}), errOf(f.p.Info()),
		f.p.SetMaxDequeued(2), f.c.SetMaxAcquired(2), f.p.SetAsync(true),
	} {
		f.want(err, ErrNoInit)
	}
	f.ok(f.p.Disconnect(CPU))
	f.want(f.c.Disconnect(), ErrBadValue)
}

func TestAbandoningDuringAllocationFreesTheBuffer(t *testing.T) {
	f := newFixture(t)
	f.p.q.allocate = func(_ context.Context, r Request) (*gfx.Buffer, error) {
		return f.newBuffer(r), f.c.Disconnect()
	}
	f.want(errOf(f.p.TryDequeue(Request{})), ErrNoInit)
}
