package gfx

import (
	"time"

	"golang.org/x/sys/unix"
)

// Time is an instant on CLOCK_MONOTONIC, in nanoseconds. It is the clock of
// the kernel's flip events and is the same in every process. Zero means unset.
type Time int64

// Go's monotonic reading comes from the vDSO but has a private origin, so one
// system call ties the two together.
var origin, originTime = calibrate()

// calibrate keeps the tightest of a few tries, in case one is preempted.
func calibrate() (at time.Time, reading Time) {
	tightest := time.Duration(1<<63 - 1)
	for range 5 {
		var ts unix.Timespec
		before := time.Now()
		_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &ts) // fails only for an unknown clock
		if gap := time.Since(before); gap < tightest {
			tightest, at, reading = gap, before.Add(gap/2), Time(ts.Nano())
		}
	}
	return at, reading
}

// Now returns the current time.
func Now() Time { return originTime.Add(time.Since(origin)) }

// Add returns t+d.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns t-u.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }
