package client

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"github.com/gsflinger/gsflinger/gfx"
	"github.com/gsflinger/gsflinger/internal/protocol/wlc"
)

// VsyncID names a frame that the server has predicted. Zero is none.
type VsyncID int64

// Timeline is a frame to aim for.
type Timeline struct {
	// ID goes to [Transaction.SetVsyncID] or [Surface.SetVsyncID].
	ID VsyncID
	// Deadline is when the frame must have been applied, with its fences signalled.
	Deadline gfx.Time
	// PresentTime is when it would then be shown. Animate to this time.
	PresentTime gfx.Time
}

// Vsync says that it is time to draw.
type Vsync struct {
	// Timeline is the frame to aim for. Later lists the ones after it, for work that takes longer.
	Timeline
	Later []Timeline
	// Time is when the app was due to wake, and Count numbers the screen's vsyncs.
	Time   gfx.Time
	Count  uint64
	Period time.Duration
}

// Choreographer wakes an app in time to draw a frame. It costs nothing while no
// vsync is asked for.
type Choreographer struct {
	c      *Client
	handle *wlc.GsChoreographer
	vsyncs chan Vsync

	mu     sync.Mutex
	forget func()
	closed bool
	latest Vsync
	came   signal
}

// NewChoreographer follows the screen that a layer is on, or the first screen if sc is nil.
func (c *Client) NewChoreographer(sc *SurfaceControl) (*Choreographer, error) {
	ch := &Choreographer{c: c, vsyncs: make(chan Vsync, 1)}
	var timelines []Timeline
	events := &wlc.GsChoreographerEvents{
		Timeline: func(idHi, idLo, deadlineHi, deadlineLo, presentHi, presentLo uint32) {
			timelines = append(timelines, Timeline{join[VsyncID](idHi, idLo), join[gfx.Time](deadlineHi, deadlineLo), join[gfx.Time](presentHi, presentLo)})
		},
		Vsync: func(timeHi, timeLo, countHi, countLo, period, maxAcquired uint32) {
			c.maxAcquired.Store(maxAcquired)
			v := Vsync{Time: join[gfx.Time](timeHi, timeLo), Count: join[uint64](countHi, countLo), Period: time.Duration(period)}
			if len(timelines) > 0 {
				v.Timeline, v.Later, timelines = timelines[0], timelines[1:], nil
			}
			ch.deliver(v)
		},
	}
	if err := cmp.Or(c.Err(), c.holding(sc, func() { ch.handle = c.composer.CreateChoreographer(sc.handleOrNil(), events) })); err != nil {
		return nil, err
	}
	ch.mu.Lock()
	defer ch.mu.Unlock()
	ch.forget = c.atEnd.add(ch.Close)
	return ch, nil
}

// deliver replaces a vsync that nobody has taken, as it is out of date.
func (ch *Choreographer) deliver(v Vsync) {
	ch.mu.Lock()
	defer ch.mu.Unlock()
	if !ch.closed {
		ch.dropStale()
		ch.vsyncs <- v
		ch.latest = v
		ch.came.notify()
	}
}

func (ch *Choreographer) dropStale() {
	select {
	case <-ch.vsyncs:
	default:
	}
}

// Wait asks for the next vsync and waits for it. All who are waiting get it, and
// it is not left on Vsyncs.
func (ch *Choreographer) Wait(ctx context.Context) (Vsync, error) {
	ch.mu.Lock()
	came := ch.came.next()
	ch.mu.Unlock()
	if err := ch.Request(); err != nil {
		return Vsync{}, err
	}
	if err := cmp.Or(ch.c.await(ctx, came), ch.check()); err != nil {
		return Vsync{}, err
	}
	ch.mu.Lock()
	defer ch.mu.Unlock()
	ch.dropStale()
	return ch.latest, nil
}

// Request asks for one vsync on Vsyncs. Asking again before it comes changes nothing.
func (ch *Choreographer) Request() error {
	ch.handle.RequestVsync()
	return cmp.Or(ch.c.flush(), ch.check())
}

// SetRate asks for every nth vsync on Vsyncs. Zero stops them.
func (ch *Choreographer) SetRate(n int) error {
	if err := require(n >= 0 && n <= math.MaxInt32, "the rate %d is out of range", n); err != nil {
		return err
	}
	ch.handle.SetRate(uint32(n))
	return cmp.Or(ch.c.flush(), ch.check())
}

// Vsyncs returns the channel of vsyncs, for use in a select. It holds only the
// newest, and is closed with the Choreographer or its connection.
func (ch *Choreographer) Vsyncs() <-chan Vsync { return ch.vsyncs }

func (ch *Choreographer) check() error {
	if err := ch.c.Err(); err != nil || ch.handle.Alive() {
		return err
	}
	return errorf(ErrClosed, "the Choreographer was closed")
}

// Close stops the vsyncs.
func (ch *Choreographer) Close() {
	ch.c.destroy(ch.handle)
	ch.mu.Lock()
	defer ch.mu.Unlock()
	if !ch.closed {
		ch.closed = true
		ch.forget()
		ch.dropStale()
		close(ch.vsyncs)
		ch.came.notify()
	}
}
