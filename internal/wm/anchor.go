package wm

import (
	"image"

	"github.com/gsflinger/gsflinger/internal/screen"
)

// Level is the layer of a layer-shell surface.
type Level uint8

// The levels, from the bottom up. Applications lie between the second and the third.
const (
	LevelBackground Level = iota
	LevelBottom
	LevelTop
	LevelOverlay
)

var levels = [...]struct {
	band band
	kind Type
}{
	LevelBackground: {bandWallpaper, Wallpaper},
	LevelBottom:     {bandBottom, Wallpaper},
	LevelTop:        {bandTop, Overlay},
	LevelOverlay:    {bandAboveAll, Overlay},
}

// Keyboard says when an anchored window gets the keyboard.
type Keyboard uint8

// The choices.
const (
	KeyboardNever Keyboard = iota
	KeyboardExclusive
	KeyboardOnDemand
)

// Anchor holds a window to the edges of a screen, as a panel or a keyboard is.
type Anchor struct {
	Level Level
	X, Y  AnchorAxis
	// Exclusive is how much of its edge the window keeps others out of. If it is
	// negative, the window ignores what others keep.
	Exclusive int
	Keyboard  Keyboard
}

// AnchorAxis is an Anchor along one axis. Start is the left or the top.
type AnchorAxis struct {
	Start, End             bool
	MarginStart, MarginEnd int
	// Size is 0 to reach from edge to edge.
	Size int
}

// SetAnchor makes w an anchored window on a screen, which may be nil for the main one.
func (w *Window) SetAnchor(a Anchor, s *screen.Screen) {
	if w.anchor != nil && *w.anchor == a {
		return
	}
	w.anchor, w.kind, w.screen = &a, levels[a.Level].kind, s
	w.rearrange()
}

func (a AnchorAxis) place(room span) span {
	if a.Start {
		room.from += a.MarginStart
	}
	if a.End {
		room.to -= a.MarginEnd
	}
	s := span{0, a.Size}
	switch {
	case a.Size == 0:
		return span{room.from, max(room.to, room.from+1)}
	case a.Start == a.End:
		return s.add(room.from + (room.to-room.from-a.Size)/2)
	case a.Start:
		return s.add(room.from)
	}
	return s.add(room.to - a.Size)
}

// reserve returns what is left of room, which is never nothing.
func (a AnchorAxis) reserve(room span, exclusive int) span {
	most := room.to - room.from - 1
	if a.Start {
		room.from += min(max(exclusive+a.MarginStart, 0), most)
	} else {
		room.to -= min(max(exclusive+a.MarginEnd, 0), most)
	}
	return room
}

// reserves reports whether a keeps an edge. That takes one edge, alone or with both its neighbours.
func (a *Anchor) reserves() bool {
	return a.Exclusive > 0 && (a.X.Start == a.X.End) != (a.Y.Start == a.Y.End)
}

// reserveEdges takes what anchored windows keep out of each usable area, from
// the top level down, and notes the room that each had.
func (m *Manager) reserveEdges() {
	for i := range levels {
		for _, w := range m.windows {
			a, d := w.anchor, m.desktopOn(w.screen)
			if a == nil || d == nil || a.Level != LevelOverlay-Level(i) || !a.reserves() {
				continue
			}
			if w.room = d.usable; !w.Mapped() {
				continue
			}
			x, y := spanX(d.usable), spanY(d.usable)
			if a.X.Start != a.X.End {
				x = a.X.reserve(x, a.Exclusive)
			} else {
				y = a.Y.reserve(y, a.Exclusive)
			}
			d.usable = image.Rect(x.from, y.from, x.to, y.to)
		}
	}
}

func (w *Window) planAnchored(d *desktop) (spot, Config) {
	a, room := w.anchor, d.usable
	if a.reserves() {
		room = w.room
	} else if a.Exclusive < 0 {
		room = d.bounds()
	}
	x, y := a.X.place(spanX(room)), a.Y.place(spanY(room))
	area := image.Rect(x.from, y.from, x.to, y.to)
	if w.floating.placed {
		area = area.Add(w.floating.position.Sub(area.Min))
	}
	return d.spot(box{area: area}), Config{Size: area.Size()}
}
