package wayland

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gsflinger/gsflinger/protocol/wire"
)

// The codes of wl_display.error.
const (
	invalidObject = iota
	invalidMethod
	noMemory
	implementation
)

// maxErrorText keeps an error that quotes the client within one message.
const maxErrorText = 1024

// ProtocolError is a client's breach of a protocol.
type ProtocolError struct {
	object, code uint32
	message      string
}

func (e *ProtocolError) Error() string { return e.message }

// ProtocolErrorf returns an error on r with an untyped code. Prefer the Errorf of r's type.
func (r *Resource) ProtocolErrorf(code uint32, format string, args ...any) error {
	if !r.alive { // its id may mean something else by now
		return r.client.Errorf(format, args...)
	}
	return &ProtocolError{object: r.id, code: code, message: fmt.Sprintf(format, args...)}
}

// Errorf returns wl_display's invalid_method error, for a mistake that its protocol gives no code.
func (c *Client) Errorf(format string, args ...any) error {
	return &ProtocolError{object: displayID, code: invalidMethod, message: fmt.Sprintf(format, args...)}
}

// OutOfRoom returns wl_display's no_memory error, for a limit that another package has named.
func OutOfRoom(cause error) error {
	return &ProtocolError{object: displayID, code: noMemory, message: cause.Error()}
}

// sendError bypasses the limits on unsent events, which may be the very cause.
func (c *Client) sendError(err error) {
	object, code := uint32(displayID), uint32(implementation)
	if breach, ok := errors.AsType[*ProtocolError](err); ok {
		object, code = breach.object, breach.code
	} else if _, ok := errors.AsType[*LimitError](err); ok {
		code = noMemory
	} else if errors.Is(err, wire.ErrMalformed) {
		code = invalidMethod
	}
	text := err.Error()
	w := &c.event.Writer
	w.Begin(wire.Header{Object: displayID, Opcode: displayError})
	w.Uint(object)
	w.Uint(code)
	w.Text(strings.ToValidUTF8(text[:min(len(text), maxErrorText)], "?"), false)
	_ = w.End() // short, and without descriptors
}
