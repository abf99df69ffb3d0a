package wayland

import (
	"cmp"
	"slices"
)

// Hook is a registered callback. Its zero value is none.
type Hook struct {
	list *hooks
	id   uint64
}

// Cancel keeps the callback from running. It is harmless at any time.
func (h Hook) Cancel() {
	if h.list == nil {
		return
	}
	if i, found := h.list.find(h.id); found {
		h.list.entries = slices.Delete(h.list.entries, i, i+1)
	}
}

type hookEntry struct {
	id uint64
	f  func()
}

// hooks may be added to and cancelled while they fire.
type hooks struct {
	entries []hookEntry // by rising id
	lastID  uint64
}

func (h *hooks) add(f func()) Hook {
	h.lastID++
	h.entries = append(h.entries, hookEntry{h.lastID, f})
	return Hook{h, h.lastID}
}

// find returns where an id is, or would be. A client can make the list very long.
func (h *hooks) find(id uint64) (int, bool) {
	return slices.BinarySearchFunc(h.entries, id, func(e hookEntry, id uint64) int { return cmp.Compare(e.id, id) })
}

func (h *hooks) fire() {
	for fired := uint64(0); ; {
		next, _ := h.find(fired + 1)
		if next == len(h.entries) {
			return
		}
		fired = h.entries[next].id
		h.entries[next].f()
	}
}

func (h *hooks) fireOnce() {
	h.fire()
	clear(h.entries)
	h.entries = h.entries[:0]
}
