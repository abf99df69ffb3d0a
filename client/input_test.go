//go:build cgo

package client_test

import (
	"strings"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/client"
	"github.com/gsflinger/gsflinger/internal/input"
	"github.com/gsflinger/gsflinger/internal/wayland/seat"
)

type inputFixture struct {
	*fixture
	w      *client.Window
	device *input.Device
}

func newInputFixture(t *testing.T) inputFixture {
	f := newFixture(t)
	w := f.window(client.WindowOptions{})
	f.post(w.Surface(), red)
	f.vblank()
	f.sync()
	equal(f, "focus", nextEvent[client.FocusEvent](f, w).Focused, true)
	return inputFixture{f, w, &input.Device{}}
}

func (f inputFixture) send(events ...input.Event) {
	f.Do(func() {
		for _, e := range events {
			f.Seat.Input(f.device, 0, e)
		}
	})
}

func at(x, y float64) input.Position { return input.Position{X: x, Y: y, Space: input.Desktop} }

func wantEvents[E interface {
	client.Event
	comparable
}](f inputFixture, want ...E) {
	f.t.Helper()
	for _, e := range want {
		equal(f.fixture, "event", nextEvent[E](f.fixture, f.w), e)
	}
}

// nextKey skips repeats, which come by the real clock.
func (f inputFixture) nextKey() client.KeyEvent {
	for {
		if e := nextEvent[client.KeyEvent](f.fixture, f.w); e.Action != client.ActionRepeat {
			return e
		}
	}
}

func TestWindowGetsThePointer(t *testing.T) {
	f := newInputFixture(t)
	f.send(input.MotionTo{Position: at(5, 6)})
	wantEvents(f, client.PointerEvent{Action: client.ActionEnter, X: 5, Y: 6})
	f.send(input.MotionTo{Position: at(7.5, 8)}, input.Button{Code: input.ButtonRight, Down: true}, input.Button{Code: input.ButtonRight},
		input.Scroll{Source: input.Finger, Vertical: input.Axis{Distance: 3}})
	wantEvents(f,
		client.PointerEvent{Action: client.ActionMove, X: 7.5, Y: 8},
		client.PointerEvent{Action: client.ActionDown, X: 7.5, Y: 8, Button: client.ButtonRight},
		client.PointerEvent{Action: client.ActionUp, X: 7.5, Y: 8, Button: client.ButtonRight},
		client.PointerEvent{Action: client.ActionScroll, X: 7.5, Y: 8, ScrollY: 3})
}

func TestWindowGetsEachFinger(t *testing.T) {
	f := newInputFixture(t)
	f.send(input.TouchDown{Slot: 0, Position: at(1, 2)}, input.TouchDown{Slot: 1, Position: at(30, 40)},
		input.TouchMotion{Slot: 0, Position: at(3, 4)}, input.TouchUp{Slot: 0}, input.Reset{})
	wantEvents(f,
		client.TouchEvent{Action: client.ActionDown, ID: 0, X: 1, Y: 2}, client.TouchEvent{Action: client.ActionDown, ID: 1, X: 30, Y: 40},
		client.TouchEvent{Action: client.ActionMove, ID: 0, X: 3, Y: 4}, client.TouchEvent{Action: client.ActionUp, ID: 0, X: 3, Y: 4},
		client.TouchEvent{Action: client.ActionCancel, ID: 1, X: 30, Y: 40})
}

func TestWindowGetsTypedText(t *testing.T) {
	const text = "Hi, é€Ж!"
	f := newInputFixture(t)
	var err error
	f.Do(func() { err = f.Seat.Type(text + "\n") })
	f.ok(err)
	var got strings.Builder
	for e := f.nextKey(); e.Name != "Return"; e = f.nextKey() {
		got.WriteString(e.Text)
	}
	equal(f.fixture, "text", got.String(), text)
}

func TestHeldKeyRepeatsUntilFocusIsLost(t *testing.T) {
	const control, space = 29, 57
	f := newInputFixture(t)
	var err error
	f.Do(func() { err = f.Seat.Configure(seat.Settings{RepeatRate: 1000, RepeatDelay: time.Millisecond}) })
	f.ok(err)
	f.send(input.Key{Code: control, Down: true}, input.Key{Code: space, Down: true}, input.Key{Code: control})
	equal(f.fixture, "key", f.nextKey().Name, "Control_L")
	equal(f.fixture, "key", f.nextKey(), client.KeyEvent{Action: client.ActionDown, Code: space, Name: "space", Modifiers: client.ModControl})
	f.nextKey()
	for e, want := (client.KeyEvent{}), (client.KeyEvent{Action: client.ActionRepeat, Code: space, Name: "space", Text: " "}); e != want; {
		e = nextEvent[client.KeyEvent](f.fixture, f.w)
	}

	f.post(f.window(client.WindowOptions{}).Surface(), green)
	f.vblank()
	equal(f.fixture, "key", f.nextKey(), client.KeyEvent{Action: client.ActionCancel, Code: space, Name: "space"})
	wantEvents(f, client.FocusEvent{Focused: false})
}
