package screen

import (
	"slices"

	"github.com/gsflinger/gsflinger/internal/display"
)

// listener ties the back end's outputs to screens as they come and go.
type listener struct{ set *Set }

func (l listener) screenOf(output display.Output) *Screen {
	return find(l.set.heads, func(s *Screen) bool { return s.output == output })
}

// OutputAdded gives a monitor back the screen it had. A new connector takes
// over the main screen if that has nowhere else to show, so that moving the
// cable to another socket moves the picture.
func (l listener) OutputAdded(output display.Output) {
	set, info := l.set, output.Info()
	s := set.ByName(info.Name)
	if s == nil && len(set.shown) > 0 && !slices.ContainsFunc(set.heads, (*Screen).Connected) {
		s = set.shown[0]
	}
	if s == nil {
		s = newScreen(set, info)
		set.heads = append(set.heads, s)
	}
	set.plugs++
	s.plug(output, set.plugs)
	if set.started {
		set.Log.Info("monitor connected", "output", info.Name)
		set.rearrange()
	}
}

func (l listener) OutputChanged(output display.Output) {
	if s := l.screenOf(output); s != nil && l.set.started {
		s.frames.invalidate()
		l.set.rearrange()
	}
}

func (l listener) OutputRemoved(output display.Output) {
	if s := l.screenOf(output); s != nil {
		s.unplug()
		if l.set.started {
			l.set.Log.Info("monitor disconnected", "output", s.Name())
			l.set.rearrange()
		}
	}
}

func (l listener) Presented(output display.Output, p display.Presentation) {
	if s := l.screenOf(output); s != nil {
		s.frames.flipped(p)
	}
}

func (l listener) Invalidated(output display.Output) {
	if s := l.screenOf(output); s != nil {
		s.frames.invalidate()
	}
}

func (l listener) Recovered(r display.Recovery) { l.set.recoveries[r]++ }

func (l listener) Ended(err error) {
	if l.set.OnEnd != nil {
		l.set.OnEnd(err)
	}
}
