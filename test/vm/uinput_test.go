//go:build vm

package vm

import (
	"encoding/binary"
	"image"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// From linux/uinput.h and linux/input-event-codes.h.
const (
	uiDevCreate, uiSetEvBit, uiSetKeyBit, uiSetAbsBit, uiSetPropBit = 0x5501, 0x40045564, 0x40045565, 0x40045567, 0x4004556e

	absX, absY, absSlot, absContactX, absContactY, absTrackingID = 0x00, 0x01, 0x2f, 0x35, 0x36, 0x39
	btnTouch, inputPropDirect                                    = 0x14a, 1
)

const touchScreenName = "test touch screen"

// touchScreen is a multi-touch device in the kernel, with one unit to a pixel of the panel.
type touchScreen struct {
	t        *testing.T
	file     *os.File
	contacts int32
}

func plugTouchScreen(t *testing.T, panel image.Point) *touchScreen {
	t.Helper()
	file, err := os.OpenFile("/dev/uinput", os.O_WRONLY, 0)
	must(t, err)
	s := &touchScreen{t: t, file: file}
	t.Cleanup(s.unplug)
	set := func(request uint, value int) { must(t, unix.IoctlSetInt(int(file.Fd()), request, value)) }
	set(uiSetEvBit, unix.EV_KEY)
	set(uiSetEvBit, unix.EV_ABS)
	set(uiSetKeyBit, btnTouch)
	set(uiSetPropBit, inputPropDirect)
	var setup struct { // struct uinput_user_dev
		Name                 [80]byte
		ID                   [4]uint16
		Effects              uint32
		Max, Min, Fuzz, Flat [64]int32
	}
	copy(setup.Name[:], touchScreenName)
	for axis, highest := range map[int]int{
		absX: panel.X - 1, absY: panel.Y - 1, absContactX: panel.X - 1, absContactY: panel.Y - 1, absSlot: 9, absTrackingID: 0xffff,
	} {
		set(uiSetAbsBit, axis)
		setup.Max[axis] = int32(highest)
	}
	must(t, binary.Write(file, binary.NativeEndian, &setup))
	set(uiDevCreate, 0)
	return s
}

func (s *touchScreen) unplug() { _ = s.file.Close() } // fails only the second time

// report sends values of absolute axes, as code and value in turn, and ends the frame.
func (s *touchScreen) report(pairs ...int32) {
	s.t.Helper()
	type event struct { // struct input_event
		Time       unix.Timeval
		Type, Code uint16
		Value      int32
	}
	var events []event
	for i := 0; i < len(pairs); i += 2 {
		events = append(events, event{Type: unix.EV_ABS, Code: uint16(pairs[i]), Value: pairs[i+1]})
	}
	must(s.t, binary.Write(s.file, binary.NativeEndian, append(events, event{Type: unix.EV_SYN})))
}

func (s *touchScreen) down(slot int32, at image.Point) {
	s.contacts++
	s.report(absSlot, slot, absTrackingID, s.contacts, absContactX, int32(at.X), absContactY, int32(at.Y))
}

func (s *touchScreen) move(slot int32, to image.Point) {
	s.report(absSlot, slot, absContactX, int32(to.X), absContactY, int32(to.Y))
}

func (s *touchScreen) up(slot int32) { s.report(absSlot, slot, absTrackingID, -1) }
