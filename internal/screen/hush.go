package screen

import "github.com/gsflinger/gsflinger/internal/display"

// hush spares the loop its wake-up at the vblank, which costs more than
// composing a small frame. If all who wait for a frame sleep until their
// VSYNC-app, the frame is reported just before that, with its true time.
// Any new work ends the hush, so it never holds up a latch.
type hush struct {
	// earned is set by a latch whose frame nobody is in a hurry to hear of.
	earned bool
	output display.Husher // while it is hushed
}

// considerHush follows the latch, and then each hint of work until the flip.
func (f *scheduler) considerHush() {
	s, earned := f.screen, f.hush.earned
	f.hush.earned = false
	output, able := s.output.(display.Husher)
	if wake := s.pacers.timer; earned && able && wake.Armed() && wake.When() > f.target {
		if _, work := f.due(f.target.Add(s.Period())); !work {
			f.hush.output = output
			output.Hush(true)
			return
		}
	}
	f.hush.end()
}

// end reports whether the output was hushed. If its frame has arrived, the next turn tells.
func (h *hush) end() bool {
	output := h.output
	if h.output = nil; output != nil {
		output.Hush(false)
	}
	return output != nil
}
