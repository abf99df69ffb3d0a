package client

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gsflinger/gsflinger/bq"
	"github.com/gsflinger/gsflinger/internal/protocol/wlc"
)

// The errors, for [errors.Is]. Those that package bq has too are the same values.
var (
	// ErrDisconnected reports that the server cannot be reached, has gone, or has ended the connection.
	ErrDisconnected = errors.New("no connection to gsflinger")
	// ErrClosed reports the use of something that was closed or released.
	ErrClosed = errors.New("already closed")
	// ErrNotFound reports a layer or token that is unknown, revoked or gone.
	ErrNotFound = errors.New("not found")
	// ErrPermissionDenied reports a call that only a trusted client may make.
	ErrPermissionDenied = errors.New("permission denied")
	// ErrDiscarded reports a transaction that will never take effect.
	ErrDiscarded = errors.New("the transaction was discarded")
	// ErrBadValue reports an argument that is out of range.
	ErrBadValue = bq.ErrBadValue
	// ErrInvalidOperation reports a call that the present state does not allow.
	ErrInvalidOperation = bq.ErrInvalidOperation
	// ErrNoInit reports that a Surface's queue is gone.
	ErrNoInit = bq.ErrNoInit
	// ErrNoMemory reports that a limit was reached or memory ran out.
	ErrNoMemory = bq.ErrNoMemory
	// ErrWouldBlock reports that no buffer is free in a queue that does not wait.
	ErrWouldBlock = bq.ErrWouldBlock
	// ErrTimedOut reports that a wait with a limit of its own reached it.
	ErrTimedOut = bq.ErrTimedOut
)

func errorf(kind error, format string, args ...any) error {
	return fmt.Errorf("%w: %s", kind, fmt.Sprintf(format, args...))
}

// refusal turns the server's answer into an error, or nil for success.
func refusal(reason wlc.GsComposerFailure, message string) error {
	kind := ErrInvalidOperation
	switch reason {
	case wlc.GsComposerFailureNone:
		return nil
	case wlc.GsComposerFailureBadValue:
		kind = ErrBadValue
	case wlc.GsComposerFailureNoMemory:
		kind = ErrNoMemory
	case wlc.GsComposerFailureNotFound:
		kind = ErrNotFound
	case wlc.GsComposerFailurePermissionDenied:
		kind = ErrPermissionDenied
	case wlc.GsComposerFailureNoInit:
		kind = ErrNoInit
	case wlc.GsComposerFailureWouldBlock:
		kind = ErrWouldBlock
	}
	// The server's queue words its refusals with the same errors.
	return errorf(kind, "%s", strings.TrimPrefix(message, kind.Error()+": "))
}
