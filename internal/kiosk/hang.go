package kiosk

import (
	"fmt"
	"time"
)

const (
	pingsPerTimeout = 4
	minPingInterval = 10 * time.Millisecond
)

// armWatch sets the timers that watch the present run. With no timeouts there are none, and no wake-ups.
func (a *app) armWatch() {
	a.pingTimer.Stop()
	a.startTimer.Stop()
	if a.run.superseded || a.run.verdict != "" {
		return
	}
	if a.HangTimeout > 0 {
		a.pingTimer.After(max(a.HangTimeout/pingsPerTimeout, minPingInterval))
	}
	if a.StartTimeout > 0 && !a.run.drew {
		a.startTimer.At(a.run.began.Add(a.StartTimeout))
	}
}

// checkPulse judges by pings alone, as a still picture is no hang. A process
// that has no window to ping is hung only if a signal has stopped it.
func (a *app) checkPulse() {
	r, now := a.run, a.now()
	if !r.process.Stopped() {
		r.stoppedSince = 0
	} else if r.stoppedSince == 0 {
		r.stoppedSince = now
	}
	unanswered := a.zone.UnansweredSince()
	if unanswered != 0 && now.Sub(max(unanswered, r.began)) >= a.HangTimeout ||
		r.stoppedSince != 0 && now.Sub(r.stoppedSince) >= a.HangTimeout {
		a.condemn(fmt.Sprintf("killed after not responding for %v", a.HangTimeout))
		return
	}
	a.zone.Ping()
	a.armWatch()
}

func (a *app) neverDrew() {
	a.condemn(fmt.Sprintf("killed after showing no window for %v", a.StartTimeout))
}

func (a *app) condemn(verdict string) {
	a.hangs++
	a.run.verdict = verdict
	a.run.process.Kill()
	a.stopTimers()
}
