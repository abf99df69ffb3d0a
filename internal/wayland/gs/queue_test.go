package gs_test

import (
	"image"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/gfx"
	"github.com/gsflinger/gsflinger/internal/protocol/wlc"
	"github.com/gsflinger/gsflinger/protocol/wire"
)

// producer is a gs_producer and what has been heard of it.
type producer struct {
	*wlc.GsProducer
	app       *app
	result    wlc.GsComposerFailure
	abandoned bool
	size      image.Point
	memory    map[uint32][]byte
	slots     []uint32 // dequeued, oldest first
	heldFrame uint32   // in the slot dequeued last
}

func (a *app) producer(get func(*wlc.GsProducerEvents) *wlc.GsProducer) *producer {
	p := &producer{app: a, memory: map[uint32][]byte{}}
	var fresh []byte
	p.GsProducer = get(&wlc.GsProducerEvents{
		Result:        func(reason wlc.GsComposerFailure, _ string) { p.result = reason },
		DequeueFailed: func(_ uint32, reason wlc.GsComposerFailure, _ string) { p.result = reason },
		Abandoned:     func() { p.abandoned = true },
		Info:          func(width, height int32, _, _, _ uint32) { p.size = image.Pt(int(width), int(height)) },
		Plane:         func(fd *wire.FD, _, _ uint32) { fresh = mapShared(a.stage.t, fd) },
		Dequeued: func(_, slot, _, frame uint32) {
			if fresh != nil {
				p.memory[slot], fresh = fresh, nil
			}
			p.slots, p.heldFrame = append(p.slots, slot), frame
		},
	})
	p.Connect(wlc.GsProducerApiCpu)
	a.Roundtrip()
	return p
}

func (a *app) importProducer(text string) *producer {
	return a.producer(func(on *wlc.GsProducerEvents) *wlc.GsProducer { return a.composer.ImportProducer(text, on) })
}

func (a *app) queueLayer() *handle {
	l := a.layer(wlc.GsComposerKindQueue, nil)
	l.ConfigureQueue(10, 10, 0)
	return l
}

func (p *producer) dequeue(side int32, flags wlc.GsProducerDequeueFlags) {
	p.Dequeue(0, side, side, 0, 0, wlc.GsAllocatorUsageCpu, flags)
	p.app.Roundtrip()
}

// post draws in the oldest dequeued slot, or in a new one, and queues it.
func (p *producer) post(argb uint32, at gfx.Time, scaling wlc.GsProducerScaling) {
	if len(p.slots) == 0 {
		p.dequeue(0, 0)
	}
	slot := p.slots[0]
	p.slots = p.slots[1:]
	fillABGR(p.memory[slot], argb)
	hi, lo := halves(at)
	p.Queue(slot, hi, lo, 0, scaling)
}

func (p *producer) draw(argb uint32) { p.post(argb, 0, wlc.GsProducerScalingFreeze) }

func TestAFIFOShowsEveryFrameAndMakesItsProducerWait(t *testing.T) {
	s := newStage(t)
	a := s.app()
	p := a.producer(a.queueLayer().GetProducer)
	p.draw(red)
	p.draw(green)
	p.draw(blue)
	p.dequeue(0, 0)
	s.wantNext(5, 5, red)
	equal(t, "slots while all three are in use", len(p.slots), 0)
	s.wantNext(5, 5, green)
	equal(t, "slots once one is released", len(p.slots), 1)
	equal(t, "the frame in it", p.heldFrame, 1)
	s.wantNext(5, 5, blue)
}

func TestAMailboxShowsTheNewestFrameAndNeverWaits(t *testing.T) {
	s := newStage(t)
	a := s.app()
	p := a.producer(a.queueLayer().GetProducer)
	p.SetAsync(1)
	for range 5 {
		p.dequeue(0, 0)
	}
	equal(t, "a fifth slot", p.result, wlc.GsComposerFailureWouldBlock)
	for range 9 {
		p.draw(red)
	}
	p.draw(green)
	s.wantNext(5, 5, green)
}

func TestDequeuingAheadNeedsNoRoundTripAndNoExtraBuffer(t *testing.T) {
	s := newStage(t)
	a := s.app()
	p := a.producer(a.queueLayer().GetProducer)
	p.draw(red)
	p.dequeue(0, wlc.GsProducerDequeueFlagsReuseOnly)
	s.frame()
	equal(t, "slots with nothing to reuse", len(p.slots), 0)
	p.Hurry()
	s.sync()
	for i := range uint32(6) {
		equal(t, "slots that came unasked", len(p.slots), 1)
		p.draw(blue - 40*i)
		p.Dequeue(0, 0, 0, 0, 0, wlc.GsAllocatorUsageCpu, wlc.GsProducerDequeueFlagsReuseOnly)
		s.wantNext(5, 5, blue-40*i)
	}
	equal(t, "buffers", len(p.memory), 2)
}

func TestTimestampsHoldAndOutdateFrames(t *testing.T) {
	s := newStage(t)
	a := s.app()
	p := a.producer(a.queueLayer().GetProducer)
	s.frame()
	now := s.Now()
	p.post(red, now.Add(1), 0)
	p.post(green, now.Add(2), 0)
	p.post(blue, now.Add(40*time.Millisecond), 0)
	s.wantNext(5, 5, green)
	s.wantNext(5, 5, green)
	s.wantNext(5, 5, blue)
}

func TestAQueuedFrameWaitsForItsFence(t *testing.T) {
	s := newStage(t)
	a := s.app()
	p := a.producer(a.queueLayer().GetProducer)
	fence, signal := newFence(t)
	p.SetFence(fence)
	p.draw(red)
	s.wantNext(5, 5, black)
	signal()
	s.wantNext(5, 5, red)
}

func TestAResizeShowsWithTheFirstFrameOfThatSize(t *testing.T) {
	s := newStage(t)
	a := s.app()
	l := a.queueLayer()
	p := a.producer(l.GetProducer)
	p.draw(red)
	s.frame()
	l.ConfigureQueue(20, 20, 0)
	p.dequeue(10, 0)
	p.draw(green)
	s.wantNext(5, 5, green)
	s.WantPixel(15, 15, rgba(black))
	equal(t, "the size that the producer heard", p.size, image.Pt(20, 20))
	p.dequeue(13, 0)
	p.draw(red)
	s.wantNext(5, 5, green)
	p.post(blue, 0, wlc.GsProducerScalingScaleToWindow)
	s.wantNext(15, 15, blue)
	l.ConfigureQueue(40, 40, 0)
	s.wantNext(35, 35, blue)
}

func TestTheLastFrameStaysUpBetweenProducers(t *testing.T) {
	s := newStage(t)
	host, first, second := s.app(), s.stranger(), s.stranger()
	token, text := host.token(host.queueLayer().ExportProducer)
	p := first.importProducer(text)
	p.draw(red)
	s.frame()
	fence, _ := newFence(t)
	for range 2 {
		p.SetFence(fence)
		p.draw(blue)
	}
	s.frame()
	next := second.importProducer(text)
	equal(t, "connecting too soon", next.result, wlc.GsComposerFailureBadValue)

	first.die()
	s.wantNext(5, 5, red)
	next.Connect(wlc.GsProducerApiCpu)
	next.draw(green)
	s.wantNext(5, 5, green)

	token.Revoke()
	s.wantNext(5, 5, green)
	equal(t, "abandoned", next.abandoned, true)
	equal(t, "abandoned on import", second.importProducer(text).abandoned, true)
}

func TestDestroyingAQueueLayerFailsItsWaitingDequeue(t *testing.T) {
	s := newStage(t)
	a := s.app()
	l := a.queueLayer()
	p := a.producer(l.GetProducer)
	p.dequeue(0, wlc.GsProducerDequeueFlagsReuseOnly)
	l.Destroy()
	s.wantNext(5, 5, black)
	equal(t, "abandoned", p.abandoned, true)
	equal(t, "the dequeue", p.result, wlc.GsComposerFailureNoInit)
}
