// Package client is the Go SDK for gsflinger. It needs no cgo.
//
// A [Client] is a connection. It makes layers, each held by a [SurfaceControl],
// and changes them in a [Transaction], which takes effect in one frame. Pixels
// are drawn through a [Surface]. A [Window] is a tree of layers that the window
// manager places and that gets input, and a [Choreographer] says when to draw.
//
// # Errors
//
// Every failure matches one of this package's errors under [errors.Is], or the
// context's. A call that is refused changes nothing. If the server goes away,
// every call that waits returns [ErrDisconnected].
//
// # Concurrency
//
// A Transaction belongs to one goroutine at a time. Everything else is safe for
// concurrent use. Callbacks run one at a time, in order, on a goroutine of the
// Client's, and may call anything in this package.
//
// # Ownership
//
// A call that is given a fence takes it, also when the call fails. Buffers are
// only borrowed: the SDK takes a reference of its own. Closing the Client frees
// all that was made from it, apart from buffers that the caller still holds.
package client
