package bq

import (
	"image"
	"slices"
	"testing"

	"github.com/gsflinger/gsflinger/gfx"
)

func TestNewQueueIsADoubleBufferedFIFO(t *testing.T) {
	f := newFixture(t)
	equal(t, "info", f.info(), Info{DefaultSize: image.Pt(1, 1), DefaultFormat: gfx.ABGR8888, MinUndequeued: 1, NextFrame: 1})
	equal(t, "slots", len(f.c.Slots()), 2)
	equal(t, "buffers", f.allocated, 0)
	f.post(Input{})
	equal(t, "droppable", f.acquire().Droppable, false)
}

func TestUsableSlotsFollowTheLimits(t *testing.T) {
	f := newFixture(t)
	f.ok(f.p.SetMaxDequeued(3))
	f.ok(f.c.SetMaxAcquired(2))
	equal(t, "slots", len(f.c.Slots()), 5)
	f.ok(f.p.SetAsync(true))
	equal(t, "slots in async mode", len(f.c.Slots()), 6)
	equal(t, "MinUndequeued", f.info().MinUndequeued, 3)
	f.ok(f.p.Disconnect(CPU))
	f.ok(f.c.SetMaxBufferCount(4))
	equal(t, "capped slots", len(f.c.Slots()), 4)
}

func TestShrinkingTakesEmptySlotsThenTheLastFreed(t *testing.T) {
	f := newFixture(t)
	f.ok(f.p.SetMaxDequeued(3))
	a, b, c := f.dequeue().Slot, f.dequeue().Slot, f.dequeue().Slot
	for _, s := range []Slot{c, a, b} {
		f.ok(f.p.Cancel(s, nil))
	}
	f.ok(f.p.SetMaxDequeued(2))
	equal(t, "buffers after losing the empty slot", f.live, 3)
	f.ok(f.p.SetMaxDequeued(1))
	if !slices.Equal(f.discarded, []Slot{b}) || f.live != 2 {
		t.Errorf("discarded %v leaving %d buffers, want slot %d and 2", f.discarded, f.live, b)
	}
}

func TestShrinkingNeedsEnoughFreeSlots(t *testing.T) {
	f := newFixture(t)
	f.ok(f.p.SetMaxDequeued(2))
	for range 3 {
		f.post(Input{})
	}
	f.want(f.p.SetMaxDequeued(1), ErrBadValue)
	equal(t, "slots", len(f.c.Slots()), 3)
}

func TestProducerLimitsAreChecked(t *testing.T) {
	f := newFixture(t)
	f.want(f.p.SetMaxDequeued(0), ErrBadValue)
	f.want(f.p.SetMaxDequeued(64), ErrBadValue)
	f.ok(f.p.SetMaxDequeued(63))
	f.want(f.p.SetAsync(true), ErrBadValue)
	f.dequeue()
	f.dequeue()
	f.want(f.p.SetMaxDequeued(1), ErrBadValue)
	f.ok(f.p.SetMaxDequeued(2))
}

func TestConsumerLimitsAreChecked(t *testing.T) {
	f := newFixture(t)
	f.want(f.c.SetMaxAcquired(0), ErrBadValue)
	f.want(f.c.SetMaxAcquired(63), ErrBadValue)
	f.ok(f.c.SetMaxAcquired(62))
	for range 2 {
		f.post(Input{})
		f.acquire()
	}
	f.want(f.c.SetMaxAcquired(1), ErrBadValue)
	f.ok(f.c.SetMaxAcquired(2))
	f.want(f.c.SetMaxBufferCount(8), ErrInvalidOperation)
	f.ok(f.p.Disconnect(CPU))
	for _, n := range []int{0, 1, 65} {
		f.want(f.c.SetMaxBufferCount(n), ErrBadValue)
	}
	f.ok(f.c.SetMaxBufferCount(3))
	f.want(f.c.SetMaxAcquired(3), ErrBadValue)
	f.want(f.c.SetDefaultSize(image.Pt(0, 5)), ErrBadValue)
	f.want(f.c.SetDefaultFormat(7), ErrBadValue)
}

func TestRunningBehindMeansTwoPendingFrames(t *testing.T) {
	f := newFixture(t)
	f.post(Input{})
	equal(t, "with one frame", f.info().RunningBehind(), false)
	f.post(Input{})
	equal(t, "with two frames", f.info().RunningBehind(), true)
}
