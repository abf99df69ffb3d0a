package systemd

import (
	"net"
	"path/filepath"
	"testing"
	"time"
)

func listen(t *testing.T) *net.UnixConn {
	t.Helper()
	path := filepath.Join(t.TempDir(), "n")
	manager, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = manager.Close() })
	t.Setenv("NOTIFY_SOCKET", path)
	if err := manager.SetReadDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	return manager
}

func TestStatesArriveInOrder(t *testing.T) {
	manager := listen(t)
	n := NewNotifier(func(err error) { t.Error(err) })
	n.Ready()
	n.Alive()
	n.Stopping()
	n.Close()
	for _, want := range []string{"READY=1", "WATCHDOG=1", "STOPPING=1"} {
		message := make([]byte, 64)
		size, err := manager.Read(message)
		if err != nil || string(message[:size]) != want {
			t.Fatalf("got %q, %v; want %q", message[:size], err, want)
		}
	}
}

func TestTheWatchdogIsFedTwiceAsOftenAsItAsks(t *testing.T) {
	t.Setenv("WATCHDOG_PID", "")
	for usec, want := range map[string]time.Duration{"": 0, "30000000": 15 * time.Second} {
		t.Setenv("WATCHDOG_USEC", usec)
		if got, err := WatchdogInterval(); got != want || err != nil {
			t.Errorf("%q: got %v, %v; want %v", usec, got, err, want)
		}
	}
}

func TestSocketsMeantForAnotherProcessAreLeftAlone(t *testing.T) {
	t.Setenv("LISTEN_PID", "1")
	t.Setenv("LISTEN_FDS", "1")
	if fd, err := ActivatedSocket(); fd != -1 || err != nil {
		t.Errorf("got %d, %v", fd, err)
	}
}
