package vsync

import "testing"

func TestAStallRaisesTheLeadOnlyBriefly(t *testing.T) {
	e := Estimator{Margin: ms}
	for range 5 {
		for range recentFrames {
			e.Observe(ms, period)
		}
		if lead := e.Lead(period); lead > 3*ms {
			t.Fatalf("lead %v for work of 1 ms", lead)
		}
		if e.Observe(3*period, period); e.Lead(period) != period {
			t.Fatalf("lead %v just after a stall", e.Lead(period))
		}
	}
}
