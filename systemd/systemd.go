// Package systemd is the server's side of the units in this directory:
// readiness, the watchdog and socket activation. Outside systemd it does nothing.
package systemd

import (
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/coreos/go-systemd/v22/journal"
	"golang.org/x/sys/unix"
)

// Notifier tells systemd how the service is doing. Its methods never block, so
// an event loop may call them. They are for one goroutine.
type Notifier struct {
	states chan string
	sent   chan struct{}
}

// NewNotifier returns a Notifier that passes each failure to report, on another goroutine.
func NewNotifier(report func(error)) *Notifier {
	n := &Notifier{states: make(chan string, 16), sent: make(chan struct{})}
	go func() {
		defer close(n.sent)
		for state := range n.states {
			if _, err := daemon.SdNotify(false, state); err != nil {
				report(fmt.Errorf("send %s to systemd: %w", state, err))
			}
		}
	}()
	return n
}

// Ready says that clients can connect.
func (n *Notifier) Ready() { n.send(daemon.SdNotifyReady) }

// Alive feeds the watchdog. Call it from the event loop itself: a ticker beside
// the loop would keep a hung server alive.
func (n *Notifier) Alive() { n.send(daemon.SdNotifyWatchdog) }

// Stopping says that the service has begun to shut down.
func (n *Notifier) Stopping() { n.send(daemon.SdNotifyStopping) }

func (n *Notifier) send(state string) {
	select {
	case n.states <- state:
	default: // systemd is not reading
	}
}

// Close gives what is queued a moment to be sent. No call may follow it.
func (n *Notifier) Close() {
	close(n.states)
	select {
	case <-n.sent:
	case <-time.After(time.Second):
	}
}

// WatchdogInterval returns how often Alive is due, or 0 if there is no watchdog.
func WatchdogInterval() (time.Duration, error) {
	limit, err := daemon.SdWatchdogEnabled(false)
	if err != nil {
		return 0, fmt.Errorf("read the watchdog's setting: %w", err)
	}
	return limit / 2, nil
}

// ActivatedSocket returns the listening socket that systemd passed, or -1 if
// there is none. The caller owns it, and must not unlink it.
func ActivatedSocket() (int, error) {
	// go-systemd's activation package would link all of crypto/tls for this.
	const firstFD = 3
	pid, count := takeNumber("LISTEN_PID"), takeNumber("LISTEN_FDS")
	_ = os.Unsetenv("LISTEN_FDNAMES") // fails only for a malformed name
	switch {
	case pid != os.Getpid() || count < 1:
		return -1, nil
	case count > 1:
		return -1, fmt.Errorf("systemd passed %d sockets; keep one ListenStream= in gsflinger.socket", count)
	}
	if _, err := unix.FcntlInt(firstFD, unix.F_SETFD, unix.FD_CLOEXEC); err != nil {
		return -1, fmt.Errorf("take the socket that systemd passed: %w", err)
	}
	return firstFD, nil
}

// takeNumber reads a variable and unsets it, so that apps do not inherit it.
func takeNumber(variable string) int {
	n, _ := strconv.Atoi(os.Getenv(variable)) // 0 if it is not a number
	_ = os.Unsetenv(variable)                 // fails only for a malformed name
	return n
}

// LogsToJournal reports whether standard error goes to the journal.
func LogsToJournal() bool {
	connected, err := journal.StderrIsJournalStream()
	return err == nil && connected
}
