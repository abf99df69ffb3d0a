package drm

import (
	"encoding/binary"
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Flip says that a commit has reached the screen, which frees the buffers shown before it.
type Flip struct {
	// CRTC is 0 on kernels before 4.12.
	CRTC Object
	Tag  uint64
	// At is the reading of CLOCK_MONOTONIC at the vblank.
	At time.Duration
	// Sequence counts vblanks, and wraps. It stays 0 on a driver that has none.
	Sequence uint32
}

// ReadFlips appends the waiting events to flips.
func (c *Card) ReadFlips(flips []Flip) ([]Flip, error) {
	var events [1024]byte
	for {
		switch n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(c.fd), uintptr(unsafe.Pointer(&events)), uintptr(len(events))); errno {
		case 0:
			return appendFlips(flips, events[:n]), nil
		case unix.EAGAIN:
			return flips, nil
		case unix.EINTR:
		default:
			return flips, fmt.Errorf("read display events: %w", errno)
		}
	}
}

// appendFlips steps by each event's own length, and so passes over kinds that it does not know.
func appendFlips(flips []Flip, events []byte) []Flip {
	const headerSize, flipSize, flipComplete = 8, 32, 2
	for len(events) >= headerSize {
		word := func(at int) uint32 { return binary.NativeEndian.Uint32(events[at:]) }
		kind, length := word(0), word(4)
		if length < headerSize || length > uint32(len(events)) {
			break
		}
		if kind == flipComplete && length >= flipSize {
			flips = append(flips, Flip{
				Tag:      binary.NativeEndian.Uint64(events[8:]),
				At:       time.Duration(word(16))*time.Second + time.Duration(word(20))*time.Microsecond,
				Sequence: word(24),
				CRTC:     Object(word(28)),
			})
		}
		events = events[length:]
	}
	return flips
}
