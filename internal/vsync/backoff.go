package vsync

import "time"

const (
	backoffStep = 2 * time.Millisecond
	// closeFrames is how soon a miss must follow another to be more than chance.
	closeFrames  = 128
	shortestHold = 60
	longestHold  = 512 * shortestHold
)

// Backoff learns a need for time that shows only in missed frames.
//
// Any miss adds a step for a few frames. One that closely follows another adds
// a step that is kept. That is taken back after a hold, which doubles each time,
// so that finding out whether it is still needed costs ever less.
type Backoff struct {
	kept time.Duration
	// These count frames.
	wary       int // left of the closeFrames after a miss
	hold, held int
}

// Extra returns the time to add.
func (b *Backoff) Extra() time.Duration {
	if b.wary > closeFrames-recentFrames {
		return b.kept + backoffStep
	}
	return b.kept
}

// Observe takes whether one frame was missed.
func (b *Backoff) Observe(missed bool, period time.Duration) {
	switch b.held++; {
	case missed && b.wary > 0:
		b.kept, b.held = min(b.kept+backoffStep, period), 0
		b.hold = min(max(2*b.hold, shortestHold), longestHold)
	case b.held <= b.hold:
	case b.kept > 0:
		b.kept, b.held = max(b.kept-backoffStep, 0), 0
	default: // nothing has been needed for a whole hold
		b.hold, b.held = b.hold/2, 0
	}
	if b.wary = max(b.wary-1, 0); missed {
		b.wary = closeFrames
	}
}
