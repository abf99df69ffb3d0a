package compose

import "github.com/gsflinger/gsflinger/gfx"

// Lease is one submission of a buffer to the server. Transactions, layers and
// display planes hold it; when the last lets go, the lender may write again.
//
// A lender may keep a Lease and Begin it again once it has ended, so that
// steady frames allocate nothing. Hold and Release accept a nil Lease.
type Lease struct {
	buffer *gfx.Buffer
	onEnd  func()
	holds  int
}

// Begin starts the lease with one hold, the caller's. It keeps a reference to
// buffer until it ends, and then calls onEnd, which may be nil.
func (l *Lease) Begin(buffer *gfx.Buffer, onEnd func()) *Lease {
	if l.Active() {
		panic("compose: Begin of an active Lease")
	}
	*l = Lease{buffer: buffer.Ref(), onEnd: onEnd, holds: 1}
	return l
}

// Active reports whether anyone holds the lease.
func (l *Lease) Active() bool { return l != nil && l.holds > 0 }

// Buffer returns the leased buffer, or nil if the lease is not active.
func (l *Lease) Buffer() *gfx.Buffer {
	if l == nil {
		return nil
	}
	return l.buffer
}

// Hold adds a holder and returns l.
func (l *Lease) Hold() *Lease {
	if l != nil {
		l.count(+1)
	}
	return l
}

// Release drops a holder.
func (l *Lease) Release() {
	if l == nil || l.count(-1) > 0 {
		return
	}
	buffer, onEnd := l.buffer, l.onEnd
	*l = Lease{}
	if onEnd != nil {
		onEnd()
	}
	buffer.Close()
}

func (l *Lease) count(change int) int {
	if !l.Active() {
		panic("compose: use of a Lease that has ended")
	}
	l.holds += change
	return l.holds
}
