package bq

import (
	"context"
	"image"
	"slices"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/gfx"
)

func TestDequeueFillsInDefaults(t *testing.T) {
	f := newFixture(t)
	for _, r := range []Request{{Size: image.Pt(0, 1)}, {Size: image.Pt(1, 0)}, {Size: image.Pt(-1, -1)}, {Format: 7}, {Encoding: 9}} {
		f.want(errOf(f.p.TryDequeue(r)), ErrBadValue)
	}
	f.ok(f.c.SetDefaultSize(image.Pt(8, 4)))
	f.ok(f.c.SetDefaultFormat(gfx.RGB565))
	f.c.SetUsage(gfx.UsageScanout)
	_, b := f.dequeueFor(Request{Usage: gfx.UsageCPU})
	equal(t, "size", b.Size, image.Pt(8, 4))
	equal(t, "format", b.Format, gfx.RGB565)
	equal(t, "usage", b.Usage, gfx.UsageCPU|gfx.UsageScanout)
}

func TestDequeueLimitAppliesFromTheFirstFrame(t *testing.T) {
	f := newFixture(t)
	first, _ := f.dequeue(), f.dequeue()
	f.ok(errOf(f.p.Queue(first.Slot, Input{})))
	f.want(errOf(f.p.Dequeue(t.Context(), Request{})), ErrInvalidOperation)
}

func TestDequeueTakesTheLongestFreeBufferBeforeAllocating(t *testing.T) {
	f := newFixture(t)
	f.ok(f.p.SetMaxDequeued(3))
	for range 5 {
		equal(t, "slot", f.cycle(), 0)
	}
	equal(t, "buffers", f.allocated, 1)
	a, b := f.dequeue().Slot, f.dequeue().Slot
	equal(t, "the new slot", b, 1)
	f.ok(f.p.Cancel(b, nil))
	f.ok(f.p.Cancel(a, nil))
	equal(t, "slot", f.dequeue().Slot, b)
}

func fullFixture(t *testing.T) *fixture {
	f := newFixture(t)
	f.post(Input{})
	f.post(Input{})
	return f
}

func TestDequeueWaitsForAFreeSlot(t *testing.T) {
	for name, c := range map[string]struct {
		end  func(*fixture, context.CancelFunc)
		want error
	}{
		"release":    {func(f *fixture, _ context.CancelFunc) { f.release(f.acquire()) }, nil},
		"abandon":    {func(f *fixture, _ context.CancelFunc) { f.ok(f.c.Disconnect()) }, ErrNoInit},
		"disconnect": {func(f *fixture, _ context.CancelFunc) { f.ok(f.p.Disconnect(CPU)) }, ErrNoInit},
		"cancel":     {func(_ *fixture, cancel context.CancelFunc) { cancel() }, context.Canceled},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			// The counting allocator is not safe on two goroutines.
			f.p.q.allocate = sharedMemory
			f.post(Input{})
			f.post(Input{})
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			result := f.blockedDequeue(ctx)
			c.end(f, cancel)
			f.want(<-result, c.want)
		})
	}
}

func TestDequeueTimesOut(t *testing.T) {
	f := fullFixture(t)
	f.ok(f.p.SetDequeueTimeout(time.Millisecond))
	f.want(errOf(f.p.Dequeue(t.Context(), Request{})), ErrTimedOut)
	f.want(errOf(f.p.TryDequeue(Request{})), ErrWouldBlock)
}

func TestAsyncDequeueWaitsOnlyForAConsumerOverItsLimit(t *testing.T) {
	f := newFixture(t)
	f.ok(f.p.SetAsync(true))
	slots := []Slot{f.dequeue().Slot, f.dequeue().Slot, f.dequeue().Slot}
	f.want(errOf(f.p.Dequeue(t.Context(), Request{})), ErrWouldBlock)
	var frames []Frame
	for _, s := range slots[:2] {
		f.ok(errOf(f.p.Queue(s, Input{})))
		frames = append(frames, f.acquire())
	}
	f.ok(errOf(f.p.Queue(slots[2], Input{})))
	result := f.blockedDequeue(t.Context())
	f.release(frames[0])
	f.ok(<-result)
}

func TestReconnectingCannotPileUpFrames(t *testing.T) {
	f := fullFixture(t)
	f.ok(f.p.Disconnect(CPU))
	f.connect(false)
	f.post(Input{})
	f.want(errOf(f.p.TryDequeue(Request{})), ErrWouldBlock)
	f.acquire()
	f.dequeue()
}

func TestBufferIsReplacedWhenItDoesNotFit(t *testing.T) {
	f := newFixture(t)
	size := image.Pt(2, 2)
	for _, step := range []struct {
		request Request
		fresh   bool
	}{
		{Request{}, true},
		{Request{}, false},
		{Request{Size: size}, true},
		{Request{Size: size, Format: gfx.NV12}, true},
		{Request{Size: size, Format: gfx.NV12, Encoding: gfx.BT709Full}, true},
		{Request{Usage: gfx.UsageCPU}, true},
		{Request{Usage: gfx.UsageCPU | gfx.UsageRender}, true},
		{Request{Usage: gfx.UsageRender}, false},
	} {
		g, _ := f.dequeueFor(step.request)
		if g.NeedsReallocation != step.fresh || f.live != 1 {
			t.Fatalf("%+v: reallocated %v, %d buffers", step.request, g.NeedsReallocation, f.live)
		}
		f.ok(f.p.Cancel(g.Slot, nil))
	}
}

func TestUsageThatTheAllocatorCannotGiveIsAskedForOnce(t *testing.T) {
	f := newFixture(t)
	f.p.q.allocate = sharedMemory
	f.c.SetUsage(gfx.UsageScanout)
	f.cycle()
	equal(t, "NeedsReallocation", f.dequeue().NeedsReallocation, false)
}

func TestFailedAllocationLeavesTheSlotFree(t *testing.T) {
	f := newFixture(t)
	f.p.q.allocate = func(context.Context, Request) (*gfx.Buffer, error) { return nil, ErrNoMemory }
	f.want(errOf(f.p.TryDequeue(Request{})), ErrNoMemory)
	equal(t, "slot", f.c.Slots()[0], SlotInfo{})
}

func TestNewBufferMustBeRequestedBeforeUse(t *testing.T) {
	f := newFixture(t)
	g, err := f.p.TryDequeue(Request{})
	f.ok(err)
	f.want(errOf(f.p.Queue(g.Slot, Input{})), ErrBadValue)
	f.want(errOf(f.p.Detach(g.Slot)), ErrBadValue)
}

func TestWithoutAllocationMisfitsAreThrownAway(t *testing.T) {
	f := newFixture(t)
	f.ok(f.p.SetMaxDequeued(2))
	big := Request{Size: image.Pt(9, 9)}
	misfit := f.dequeue()
	fit, _ := f.dequeueFor(big)
	f.ok(f.p.Cancel(misfit.Slot, nil))
	f.ok(f.p.Cancel(fit.Slot, nil))
	f.p.AllowAllocation(false)
	g, _ := f.dequeueFor(big)
	if g.Slot != fit.Slot || !slices.Equal(f.discarded, []Slot{misfit.Slot}) {
		t.Errorf("got slot %d and discarded %v", g.Slot, f.discarded)
	}
	f.want(errOf(f.p.TryDequeue(big)), ErrWouldBlock)
}

func TestReuseOnlyNeitherAllocatesNorDiscards(t *testing.T) {
	f := newFixture(t)
	f.want(errOf(f.p.TryDequeue(Request{ReuseOnly: true})), ErrWouldBlock)
	f.cycle()
	f.want(errOf(f.p.TryDequeue(Request{Size: image.Pt(2, 2), ReuseOnly: true})), ErrWouldBlock)
	f.dequeueFor(Request{ReuseOnly: true})
	equal(t, "buffers", f.allocated, 1)
}

func TestBufferAgeCountsFramesSinceItWasQueued(t *testing.T) {
	f := newFixture(t)
	age := func(want int) Slot {
		t.Helper()
		g := f.dequeue()
		equal(t, "age", g.Age, want)
		return g.Slot
	}
	f.ok(f.p.Cancel(age(0), nil))
	f.ok(errOf(f.p.Queue(age(0), Input{})))
	f.release(f.acquire())
	f.ok(errOf(f.p.Queue(age(1), Input{})))
	f.ok(errOf(f.p.Queue(age(0), Input{})))
	f.release(f.acquire())
	f.ok(f.p.Cancel(age(2), nil))
	age(0)
}

func TestFencesTravelWithTheBuffer(t *testing.T) {
	f := newFixture(t)
	cancelled, drawn, read := f.fence(), f.fence(), f.fence()
	f.ok(f.p.Cancel(f.dequeue().Slot, cancelled))
	g := f.dequeue()
	equal(t, "fence after cancel", g.Fence, cancelled)
	f.ok(errOf(f.p.Queue(g.Slot, Input{Fence: drawn})))
	frame := f.acquire()
	equal(t, "acquire fence", frame.Fence, drawn)
	f.ok(f.c.Release(frame.Slot, frame.Number, read))
	equal(t, "fence after release", f.dequeue().Fence, read)
}
