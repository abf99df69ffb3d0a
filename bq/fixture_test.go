package bq

import (
	"context"
	"errors"
	"image"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gsflinger/gsflinger/gfx"
)

// fixture is a connected queue that fails its test if a buffer outlives it.
type fixture struct {
	t               *testing.T
	p               *Producer
	c               *Consumer
	allocated, live int
	events          []string
	discarded       []Slot
}

func newUnconnected(t *testing.T) *fixture {
	f := &fixture{t: t}
	f.p, f.c = New(func(_ context.Context, r Request) (*gfx.Buffer, error) { return f.newBuffer(r), nil })
	t.Cleanup(func() {
		_ = f.c.Disconnect() // the test may have done so
		if f.live != 0 {
			t.Errorf("%d buffers were never closed", f.live)
		}
	})
	return f
}

func newFixture(t *testing.T) *fixture {
	f := newUnconnected(t)
	f.connectConsumer(false)
	f.connect(false)
	return f
}

func (f *fixture) newBuffer(r Request) *gfx.Buffer {
	f.allocated++
	f.live++
	b := &gfx.Buffer{Size: r.Size, Format: r.Format, Encoding: r.Encoding, Usage: r.Usage}
	b.OnClose(func() { f.live-- })
	return b
}

func (f *fixture) record(event string) func() {
	return func() { f.events = append(f.events, event) }
}

func (f *fixture) connectConsumer(appControlled bool) {
	f.ok(f.c.Connect(ConsumerOptions{
		AppControlled:    appControlled,
		OnFrameAvailable: f.record("available"), OnFrameReplaced: f.record("replaced"), OnDisconnect: f.record("disconnect"),
	}))
}

func (f *fixture) connect(appControlled bool) Info {
	f.t.Helper()
	info, err := f.p.Connect(ProducerOptions{
		API: CPU, AppControlled: appControlled, OnRelease: f.record("release"),
		OnDiscard: func(s Slot) { f.discarded = append(f.discarded, s) },
	})
	f.ok(err)
	return info
}

func (f *fixture) ok(err error) {
	f.t.Helper()
	f.want(err, nil)
}

func (f *fixture) want(err, want error) {
	f.t.Helper()
	if !errors.Is(err, want) {
		f.t.Fatalf("got error %v, want %v", err, want)
	}
}

func errOf[T any](_ T, err error) error { return err }

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// dequeueFor dequeues and requests a buffer. The queue keeps the buffer alive.
func (f *fixture) dequeueFor(r Request) (Grant, *gfx.Buffer) {
	f.t.Helper()
	g, err := f.p.TryDequeue(r)
	f.ok(err)
	b, err := f.p.RequestBuffer(g.Slot)
	f.ok(err)
	b.Close()
	return g, b
}

func (f *fixture) dequeue() Grant {
	f.t.Helper()
	g, _ := f.dequeueFor(Request{})
	return g
}

func (f *fixture) post(in Input) Slot {
	f.t.Helper()
	s := f.dequeue().Slot
	f.ok(errOf(f.p.Queue(s, in)))
	return s
}

func (f *fixture) acquireAt(expected gfx.Time, maxFrame uint64) Frame {
	f.t.Helper()
	frame, err := f.c.Acquire(expected, maxFrame)
	f.ok(err)
	frame.Buffer.Close()
	return frame
}

func (f *fixture) acquire() Frame {
	f.t.Helper()
	return f.acquireAt(0, 0)
}

func (f *fixture) release(frame Frame) {
	f.t.Helper()
	f.ok(f.c.Release(frame.Slot, frame.Number, nil))
}

// cycle sends one frame all the way round.
func (f *fixture) cycle() Slot {
	f.t.Helper()
	s := f.post(Input{})
	f.release(f.acquire())
	return s
}

func (f *fixture) info() Info {
	f.t.Helper()
	info, err := f.p.Info()
	f.ok(err)
	return info
}

func (f *fixture) foreignBuffer() Detached {
	b := f.newBuffer(Request{Size: image.Pt(1, 1), Format: gfx.ABGR8888})
	f.t.Cleanup(b.Close)
	return Detached{Buffer: b}
}

// fence returns a fence that never signals.
func (f *fixture) fence() *gfx.Fence {
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC)
	f.ok(err)
	fence := gfx.NewFence(fd)
	f.t.Cleanup(fence.Close)
	return fence
}

// blockedDequeue returns once a Dequeue is waiting, with the channel of its result.
func (f *fixture) blockedDequeue(ctx context.Context) <-chan error {
	f.t.Helper()
	result := make(chan error, 1)
	go func() { result <- errOf(f.p.Dequeue(ctx, Request{})) }()
	for {
		f.p.q.mu.Lock()
		waiting := f.p.q.changed != nil
		f.p.q.mu.Unlock()
		if waiting {
			return result
		}
		select {
		case err := <-result:
			f.t.Fatalf("Dequeue returned %v instead of waiting", err)
		case <-time.After(time.Millisecond):
		}
	}
}
