package wayland

import "slices"

// Hook is a registered callback. Its zero value is none.
type Hook struct {
	list *hooks
	id   uint64
}

// Cancel keeps the callback from running. It is harmless at any time.
func (h Hook) Cancel() {
	if h.list != nil {
		h.list.entries = slices.DeleteFunc(h.list.entries, func(e hookEntry) bool { return e.id == h.id })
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

func (h *hooks) fire() {
	for fired := uint64(0); ; {
		next, _ := slices.BinarySearchFunc(h.entries, fired, func(e hookEntry, fired uint64) int {
			if e.id <= fired {
				return -1
			}
			return 1
		})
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
