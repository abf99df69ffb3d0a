package compose

import "image"

// History remembers the damage of the last few frames, so that a buffer which
// holds one of them can be brought up to date. The zero value is ready to use.
type History struct {
	frames [4][]image.Rectangle // newest first
	known  int
	size   image.Point
	stale  Region
}

// Push records f as the newest frame.
func (h *History) Push(f *Frame) {
	if f.Size != h.size {
		h.size, h.known = f.Size, 0
	}
	oldest := h.frames[len(h.frames)-1]
	copy(h.frames[1:], h.frames[:])
	h.frames[0] = append(oldest[:0], f.Damage...)
	h.known = min(h.known+1, len(h.frames))
}

// Stale lends, until the next call, the area to repaint for the newest frame in
// a buffer of the given age. As in EGL, age 1 is a buffer that holds the frame
// before, and age 0 one whose content is unknown.
func (h *History) Stale(age int) []image.Rectangle {
	h.stale.Clear()
	if age < 1 || age > h.known {
		h.stale.Add(image.Rectangle{Max: h.size})
		return h.stale.rects
	}
	for _, damage := range h.frames[:age] {
		for _, r := range damage {
			h.stale.Cover(r)
		}
	}
	return h.stale.rects
}
