package wayland

const displayID = 1

// The opcodes of wl_display and wl_callback.
const (
	displaySync, displayGetRegistry = 0, 1
	displayError, displayDeleteID   = 0, 1
	callbackDone                    = 0
)

type display struct{ Resource }

var displayInterface = Interface{
	Name: "wl_display", Version: 1,
	Requests: []Method{{Name: "sync", Since: 1}, {Name: "get_registry", Since: 1}},
}

func (*display) Interface() *Interface { return &displayInterface }

func (d *display) Dispatch(opcode uint16, msg *Request) error {
	switch opcode {
	case displaySync:
		if callback := NewArg[syncCallback](msg); callback != nil {
			done := callback.BeginEvent(callbackDone, 1)
			done.Uint(d.client.server.serial)
			done.End()
			callback.Finish()
		}
	case displayGetRegistry:
		if r := NewArg[registry](msg); r != nil {
			r.announce()
		}
	}
	return msg.Err()
}

func (c *Client) sendDeleteID(id uint32) {
	msg := c.display.BeginEvent(displayDeleteID, 1)
	msg.Uint(id)
	msg.End()
}

type syncCallback struct{ Resource }

var callbackInterface = Interface{Name: "wl_callback", Version: 1, OneShot: true}

func (*syncCallback) Interface() *Interface { return &callbackInterface }
