package vsync

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

const framesInAnHour = 60 * 60 * 60

func TestBackoffFindsAHiddenNeedAndLetsItGo(t *testing.T) {
	for _, every := range []int{1, 50} {
		var b Backoff
		hour := func(need time.Duration) (misses int) {
			for n := range framesInAnHour {
				missed := n%every == 0 && b.Extra() < need
				if b.Observe(missed, period); missed {
					misses++
				}
			}
			return misses
		}
		if first, second := hour(5*ms), hour(5*ms); first > 35 || second > 16 || b.kept > 6*ms {
			t.Errorf("a need in 1 frame of %d: %d misses in one hour and %d in the next, adding %v", every, first, second, b.Extra())
		}
		if hour(0); b.Extra() != 0 {
			t.Errorf("still adding %v", b.Extra())
		}
	}
}

func TestAMissIsAnsweredAtOnceButChanceMissesDoNotAddUp(t *testing.T) {
	var b Backoff
	r, extras := rand.New(rand.NewPCG(1, 0)), make([]time.Duration, framesInAnHour)
	for n := range extras {
		missed := r.IntN(300) == 0
		if b.Observe(missed, period); missed && b.Extra() == 0 {
			t.Fatalf("nothing was added after the miss of frame %d", n)
		}
		extras[n] = b.Extra()
	}
	if slices.Sort(extras); extras[len(extras)/2] != 0 {
		t.Errorf("half the frames have %v or more added", extras[len(extras)/2])
	}
}
