package wlc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gsflinger/gsflinger/protocol/wire"
)

var errUnknownEvent = errors.New("unknown event")

// Start dispatches events on a new goroutine until the connection ends.
// Requests sent from events are flushed after each batch.
func (c *Conn) Start() {
	if c.started.Swap(true) {
		return
	}
	go func() {
		for c.readBatch() == nil && c.Flush() == nil {
		}
	}()
}

// Dispatch flushes, waits for events and handles those that have come. It is
// for a connection that has not been started.
func (c *Conn) Dispatch(ctx context.Context) error {
	if err := c.Flush(); err != nil {
		return err
	}
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(interrupted)
		_ = c.file.SetReadDeadline(time.Unix(1, 0)) // fails only once closed, which also wakes the read
	})
	err := c.readBatch()
	if !stop() {
		<-interrupted
		_ = c.file.SetReadDeadline(time.Time{})
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return ctx.Err()
	}
	return err
}

// Roundtrip returns once the server has handled all requests so far and the
// events that they caused have been dispatched.
func (c *Conn) Roundtrip(ctx context.Context) error {
	answered := make(chan struct{})
	c.Sync(&CallbackEvents{Done: func(uint32) { close(answered) }})
	for !c.started.Load() {
		err := c.Dispatch(ctx)
		select {
		case <-answered:
			return c.Err()
		default:
		}
		if err != nil {
			return err
		}
	}
	if err := c.Flush(); err != nil {
		return err
	}
	select {
	case <-answered:
		return nil
	case <-c.done:
		return c.Err()
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *Conn) readBatch() error {
	c.reading.Lock()
	defer c.reading.Unlock()
	err := c.raw.Read(c.fill)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	} else if err == nil {
		err = c.fillErr
	}
	if errors.Is(err, io.EOF) || errors.Is(err, unix.ECONNRESET) {
		err = ErrDisconnected
	}
	for more := true; more && err == nil; {
		more, err = c.dispatchOne()
	}
	if err != nil {
		return c.fail(err)
	}
	return nil
}

func (c *Conn) dispatchOne() (bool, error) {
	header, ok, err := c.event.Next()
	if !ok {
		return false, err
	}
	if err := c.Err(); err != nil {
		return false, err
	}
	target := c.lookup(header.Object)
	if target == nil {
		return false, fmt.Errorf("%w: event for unknown object %d", wire.ErrMalformed, header.Object)
	}
	c.event.target, c.event.err = target.base(), nil
	if err := target.dispatch(header.Opcode, &c.event); err != nil {
		return false, fmt.Errorf("%s#%d, event %d: %w", target.interfaceName(), header.Object, header.Opcode, err)
	}
	return true, nil
}

func (c *Conn) lookup(id uint32) object {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.objects.get(id)
}

// event is the message being dispatched.
type event struct {
	wire.Reader
	conn   *Conn
	target *Proxy
	err    error
}

func (e *event) Err() error { return errors.Join(e.Reader.Err(), e.err) }

// wanted is false for events that crossed their object's destruction. They are
// still decoded, for their descriptors and new ids.
func (e *event) wanted() bool { return e.Err() == nil && e.target.Alive() }

func objectArg[P object](e *event, nullable bool) P {
	id := e.Uint()
	found, ok := e.conn.lookup(id).(P)
	if !ok && (id != 0 || !nullable) {
		e.err = fmt.Errorf("%w: object %d is not a %s", wire.ErrMalformed, id, found.interfaceName())
	}
	return found
}

func newArg[T any, P interface {
	*T
	object
}](e *event) P {
	created, id := P(new(T)), e.Uint()
	created.base().init(e.conn, id, e.target.version)
	e.conn.mu.Lock()
	defer e.conn.mu.Unlock()
	if !e.conn.objects.addFromServer(id, created) {
		e.err = fmt.Errorf("%w: %d is not a valid new id", wire.ErrMalformed, id)
	}
	return created
}
