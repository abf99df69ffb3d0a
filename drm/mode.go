package drm

import (
	"image"
	"unsafe"
)

// Mode is a display timing, laid out as the kernel has it.
type Mode struct {
	ClockKHz                                    uint32
	Width, HSyncStart, HSyncEnd, HTotal, HSkew  uint16
	Height, VSyncStart, VSyncEnd, VTotal, VScan uint16
	// RoundedHz loses the difference between 59.94 and 60; use [Mode.MilliHz].
	RoundedHz   uint32
	Flags, Type uint32
	Name        [32]byte
}

const (
	modeInterlaced = 1 << 4
	modeDoubleScan = 1 << 5
	modePreferred  = 1 << 3
)

// Size returns the visible size in pixels.
func (m Mode) Size() image.Point { return image.Pt(int(m.Width), int(m.Height)) }

// Preferred reports whether the monitor asks for this mode.
func (m Mode) Preferred() bool { return m.Type&modePreferred != 0 }

// Interlaced reports whether each refresh shows only every other line.
func (m Mode) Interlaced() bool { return m.Flags&modeInterlaced != 0 }

// MilliHz returns the rate of vblanks, or 0 if the mode has no timings.
func (m Mode) MilliHz() int {
	clock, pixels := int64(m.ClockKHz)*1_000_000, int64(m.HTotal)*int64(m.VTotal)*int64(max(m.VScan, 1))
	if m.Interlaced() {
		clock *= 2
	}
	if m.Flags&modeDoubleScan != 0 {
		pixels *= 2
	}
	if pixels == 0 {
		return 0
	}
	return int((clock + pixels/2) / pixels)
}

// Bytes returns the contents of a MODE_ID blob.
func (m Mode) Bytes() []byte { return unsafe.Slice((*byte)(unsafe.Pointer(&m)), unsafe.Sizeof(m)) }
