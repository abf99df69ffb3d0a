package surface

import (
	"github.com/gsflinger/gsflinger/internal/wayland"
	"github.com/gsflinger/gsflinger/internal/wayland/buffer"
)

// rest decides what a client may hear only with its next frame callback.
//
// A client rests if it commits once for each callback; one that commits more
// often is driven by something else. Even so it may draw ahead as soon as it
// has a buffer, so a release waits only if another buffer is free.
type rest struct {
	lull    *wayland.Lull // nil until the first callback
	commits int           // since the last callback, counted up to 2
	// newest and before are the last two buffers committed.
	newest, before *buffer.Buffer
	// needsFlip says that the next commit replaces a buffer which the client is
	// waiting for, and which a plane may hold until the flip.
	needsFlip bool
}

// leader returns the surface whose commits carry this one's.
func (s *Surface) leader() *Surface {
	for s.synchronized() {
		s = s.Parent()
	}
	return s
}

// replaceBuffer follows the submission of next, which may be nil.
func (s *Surface) replaceBuffer(next *buffer.Buffer) {
	r, leader := &s.pacing.rest, &s.leader().pacing.rest
	switch old := r.newest; {
	case old == next:
		return
	case old == nil:
	case r.before.Free():
		old.ReleaseIn(leader.lull)
	case old.Pixels.DMABuf:
		leader.needsFlip = true
	}
	r.newest, r.before = next, r.newest
}

// endRest follows a commit, and hands over needsFlip.
func (r *rest) endRest() (needsFlip bool) {
	r.lull.End()
	r.commits = min(r.commits+1, 2)
	needsFlip, r.needsFlip = r.needsFlip, false
	return needsFlip
}

// beginRest follows a latch that took frame callbacks, and reports whether the client rests.
func (s *Surface) beginRest() bool {
	p := &s.pacing
	if p.commits != 1 || s.synchronized() || !p.pacer.Adaptive() {
		return false
	}
	p.lull.Begin()
	return true
}
