// Package wls is the server's side of each Wayland interface: a typed resource,
// a handler interface for its requests, and a Send method for each event. All
// of it belongs to the loop.
//
// By the time a handler runs, the request's version, object types and nulls
// have been checked and its new objects exist. Enums have not been checked,
// since each protocol names its own error for that; use their Valid methods. An
// error from a handler ends the client. An array lasts until the handler
// returns, and so does a descriptor unless it is taken.
//
// Requests named destroy or release have no handler method: see
// [wayland.Resource.OnDestroy]. Other destructors call the handler first.
//
// Sending never fails or calls back, and only borrows descriptors. It does
// nothing if the resource is destroyed or too old for the event, or if an object
// that the event needs is gone. A null string is "" in both directions.
package wls

import "github.com/gsflinger/gsflinger/internal/wayland"

func newArg[T any, P wayland.ObjectPointer[T]](msg *wayland.Request) P {
	return wayland.NewArg[T, P](msg)
}

func objectArg[P wayland.Object](msg *wayland.Request, nullable bool) P {
	return wayland.ObjectArg[P](msg, nullable)
}
