package loop_test

import (
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gsflinger/gsflinger/internal/loop"
)

func TestABusyLoopLetsOtherGoroutinesRun(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	l, err := loop.New()
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	alwaysReady, err := unix.Eventfd(1, unix.EFD_CLOEXEC)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Close(alwaysReady) }()

	// The pause lets the runtime's monitor fall asleep first.
	began := time.Now()
	l.NewTimer(func() {
		go l.Stop()
		if _, err := l.Watch(alwaysReady, loop.Readable, func(loop.Events) {}); err != nil {
			t.Error(err)
		}
	}).After(30 * time.Millisecond)
	if err := l.Run(); err != nil || time.Since(began) > 30*time.Second {
		t.Errorf("another goroutine got to stop the loop after %v: %v", time.Since(began), err)
	}
}
