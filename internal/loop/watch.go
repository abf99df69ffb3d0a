package loop

import (
	"fmt"

	"golang.org/x/sys/unix"

	"github.com/gsflinger/gsflinger/gfx"
)

// Events is a set of conditions on a descriptor.
type Events uint32

// The conditions. Hangup is reported whether or not it was asked for.
const (
	Readable Events = unix.EPOLLIN
	Writable Events = unix.EPOLLOUT
	Hangup   Events = unix.EPOLLHUP | unix.EPOLLERR
)

// watchID travels through epoll in place of the descriptor, whose number may
// be closed and reused while its events still wait in the same batch.
type watchID uint64

// Watch is a descriptor that the loop waits on.
type Watch struct {
	loop     *Loop
	id       watchID
	fd       int
	events   Events
	callback func(Events)
}

// Watch calls f on each turn in which one of events holds for fd. The caller
// keeps fd, and closes the Watch before it closes fd.
func (l *Loop) Watch(fd int, events Events, f func(Events)) (*Watch, error) {
	l.lastID++
	w := &Watch{loop: l, id: l.lastID, fd: fd, events: events, callback: f}
	if err := w.control(unix.EPOLL_CTL_ADD); err != nil {
		return nil, err
	}
	l.watches[w.id] = w
	return w, nil
}

// Set changes the conditions waited for.
func (w *Watch) Set(events Events) error {
	if events == w.events {
		return nil
	}
	w.events = events
	return w.control(unix.EPOLL_CTL_MOD)
}

// Close stops the watch; its callback will not run again. It accepts nil, and a second call.
func (w *Watch) Close() {
	if w != nil && w.loop.watches[w.id] != nil {
		delete(w.loop.watches, w.id)
		_ = w.control(unix.EPOLL_CTL_DEL) // fails only if epoll has forgotten the descriptor already
	}
}

func (w *Watch) control(op int) error {
	event := unix.EpollEvent{Events: uint32(w.events), Fd: int32(w.id), Pad: int32(w.id >> 32)}
	if err := unix.EpollCtl(w.loop.poller.fd, op, w.fd, &event); err != nil {
		return fmt.Errorf("watch descriptor %d: %w", w.fd, err)
	}
	return nil
}

func (l *Loop) dispatch(event unix.EpollEvent) {
	if w := l.watches[watchID(uint32(event.Fd))|watchID(event.Pad)<<32]; w != nil {
		w.callback(Events(event.Events))
	}
}

// AwaitFence calls f once, on a later turn, when fence has signalled. Closing
// the Watch cancels that. The caller keeps the fence open until either happens,
// and waits for one descriptor only once at a time.
func (l *Loop) AwaitFence(fence *gfx.Fence, f func()) (w *Watch, err error) {
	w, err = l.Watch(fence.FD(), Readable, func(Events) {
		w.Close()
		f()
	})
	return w, err
}
