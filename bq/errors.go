package bq

import (
	"errors"
	"fmt"
)

// The errors, for [errors.Is]. A call that gives one has changed nothing.
var (
	// ErrBadValue reports an argument that is out of range, or a slot in the wrong state.
	ErrBadValue = errors.New("bad value")
	// ErrInvalidOperation reports a call that the present state does not allow.
	ErrInvalidOperation = errors.New("invalid operation")
	// ErrNoInit reports that an end of the queue is not connected, or that the consumer abandoned it.
	ErrNoInit = errors.New("not connected")
	// ErrNoMemory reports that no slot, buffer or memory is left.
	ErrNoMemory = errors.New("out of resources")
	// ErrWouldBlock reports that no slot is free and the call may not wait.
	ErrWouldBlock = errors.New("no buffer is free")
	// ErrTimedOut reports that no slot came free within the dequeue timeout.
	ErrTimedOut = errors.New("timed out")
	// ErrNoBufferAvailable reports that no frame is pending.
	ErrNoBufferAvailable = errors.New("no frame is pending")
	// ErrPresentLater reports that the oldest pending frame is not due yet.
	ErrPresentLater = errors.New("the next frame is not due yet")
	// ErrStaleBufferSlot reports the release of a frame that its slot no longer holds.
	ErrStaleBufferSlot = errors.New("the slot no longer holds that frame")
)

var (
	errAbandoned   = fmt.Errorf("%w: the consumer abandoned the queue", ErrNoInit)
	errNoProducer  = fmt.Errorf("%w: the queue has no producer", ErrNoInit)
	errNoConsumer  = fmt.Errorf("%w: the queue has no consumer", ErrNoInit)
	errClosedFence = badValue("the fence is closed; pass nil for no fence")
)

func badValue(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrBadValue, fmt.Sprintf(format, args...))
}
