package wayland

import (
	"time"

	"github.com/gsflinger/gsflinger/gfx"
)

// Clients can cause warnings at will, and must not fill the disk with them or
// push other lines out of the journal.
const (
	maxWarnings   = 30
	warningPeriod = time.Minute
)

// throttle counts the warnings of one period.
type throttle struct {
	until           gfx.Time
	logged, skipped int
}

// Warn logs something that c caused, unless there have been many such lines of
// late. Untrusted clients are counted apart, so they cannot silence the others.
func (c *Client) Warn(message string, args ...any) {
	s, t := c.server, &c.server.untrustedWarnings
	if c.trusted {
		t = &s.trustedWarnings
	}
	if now := s.loop.Now(); now >= t.until {
		t.until, t.logged = now.Add(warningPeriod), 0
	}
	if t.logged == maxWarnings {
		t.skipped++
		return
	}
	args = append([]any{"pid", c.peer.PID, "uid", c.peer.UID}, args...)
	if t.skipped > 0 {
		args = append(args, "earlier_warnings_skipped", t.skipped)
	}
	t.logged, t.skipped = t.logged+1, 0
	s.log.Warn(message, args...)
}
