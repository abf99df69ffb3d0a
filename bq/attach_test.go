package bq

import (
	"slices"
	"testing"
)

func TestDetachHandsOverTheBuffer(t *testing.T) {
	f := newFixture(t)
	g, buffer := f.dequeueFor(Request{})
	fromProducer, err := f.p.Detach(g.Slot)
	f.ok(err)
	defer fromProducer.Buffer.Close()
	equal(t, "buffer", fromProducer.Buffer, buffer)
	f.post(Input{})
	fromConsumer, err := f.c.Detach(f.acquire().Slot)
	f.ok(err)
	defer fromConsumer.Buffer.Close()
	equal(t, "slot", f.c.Slots()[0], SlotInfo{})
	equal(t, "buffers", f.live, 2)
}

func TestDetachNextTakesTheLongestFreeBufferAndItsFence(t *testing.T) {
	f := newFixture(t)
	_, _, err := f.p.DetachNext()
	f.want(err, ErrNoMemory)
	first, fence := f.dequeue(), f.fence()
	second, buffer := f.dequeueFor(Request{})
	f.ok(f.p.Cancel(second.Slot, fence))
	f.ok(f.p.Cancel(first.Slot, nil))
	d, got, err := f.p.DetachNext()
	f.ok(err)
	defer d.Buffer.Close()
	if d.Buffer != buffer || got != fence || got.FD() < 0 {
		t.Errorf("got buffer %p and fence %v, want %p and %v", d.Buffer, got, buffer, fence)
	}
}

func TestDiscardingFreeBuffersTellsTheProducer(t *testing.T) {
	f := newFixture(t)
	f.ok(f.p.SetMaxDequeued(2))
	f.post(Input{})
	s := f.dequeue().Slot
	f.ok(f.p.Cancel(s, nil))
	f.c.DiscardFreeBuffers()
	if !slices.Equal(f.discarded, []Slot{s}) || f.live != 1 {
		t.Errorf("discarded %v leaving %d buffers", f.discarded, f.live)
	}
}

func TestProducerAttachPrefersAnEmptySlot(t *testing.T) {
	f := newFixture(t)
	used := f.cycle()
	f.p.AllowAllocation(false)
	for _, want := range []Slot{used + 1, used} {
		s, err := f.p.Attach(t.Context(), f.foreignBuffer())
		f.ok(err)
		equal(t, "slot", s, want)
		f.want(errOf(f.p.Attach(t.Context(), f.foreignBuffer())), ErrInvalidOperation)
		f.ok(errOf(f.p.Queue(s, Input{})))
	}
	f.ok(f.p.SetDequeueTimeout(0))
	f.want(errOf(f.p.Attach(t.Context(), f.foreignBuffer())), ErrTimedOut)
}

func TestAttachChecksTheGeneration(t *testing.T) {
	f := newFixture(t)
	f.p.SetGeneration(7)
	for _, d := range []Detached{{Generation: 7}, f.foreignBuffer()} {
		f.want(errOf(f.p.Attach(t.Context(), d)), ErrBadValue)
		f.want(errOf(f.c.Attach(d)), ErrBadValue)
	}
	d, err := f.p.Detach(f.dequeue().Slot)
	f.ok(err)
	defer d.Buffer.Close()
	equal(t, "generation", d.Generation, 7)
	f.ok(errOf(f.c.Attach(d)))
}

func TestConsumerAttachActsAsFrameZero(t *testing.T) {
	f := newFixture(t)
	d := f.foreignBuffer()
	s, err := f.c.Attach(d)
	f.ok(err)
	other := f.dequeue().Slot
	f.want(errOf(f.c.Attach(d)), ErrNoMemory)
	f.ok(f.p.Cancel(other, nil))
	f.ok(errOf(f.c.Attach(d)))
	f.want(errOf(f.c.Attach(d)), ErrInvalidOperation)
	f.ok(f.c.Release(s, 0, nil))
	g, buffer := f.dequeueFor(Request{})
	equal(t, "grant", g, Grant{Slot: s, NeedsReallocation: true})
	equal(t, "buffer", buffer, d.Buffer)
}
