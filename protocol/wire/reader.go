package wire

import (
	"bytes"
	"fmt"
	"io"
	"slices"
)

// maxUnclaimedFDs bounds the descriptors that may arrive ahead of their messages.
const maxUnclaimedFDs = 4 * fdsPerCall

// Reader splits what arrives on a socket into messages. Its zero value is ready for use.
//
// After Next, the methods named for argument types decode the message in
// order. The first failure sticks, and later arguments are zero.
type Reader struct {
	buffer     [2 * MaxMessageSize]byte
	start, end int   // the part of buffer that Next has yet to see
	unclaimed  []int // descriptors that no message has asked for yet
	transfer   transfer

	args    []byte // the rest of the current message
	claimed [fdsPerCall]FD
	claims  int
	err     error
}

// Header says which method of which object a message calls.
type Header struct {
	Object uint32
	Opcode uint16
}

// Fill reads from the socket once. Call it when Next has no more messages. It
// returns ErrWouldBlock if nothing was there, and io.EOF if the peer has gone.
func (r *Reader) Fill(socket int) error {
	r.start, r.end = 0, copy(r.buffer[:], r.buffer[r.start:r.end])
	if r.end == len(r.buffer) {
		return nil
	}
	n, fds, truncated, err := r.transfer.receive(socket, r.buffer[r.end:])
	r.end += n
	for _, fd := range fds {
		r.unclaimed = append(r.unclaimed, int(fd))
	}
	switch {
	case err != nil:
		return err
	case truncated:
		return fmt.Errorf("%w: descriptors were lost: more than %d came at once, or the receiver has too many open", ErrMalformed, fdsPerCall)
	case len(r.unclaimed) > maxUnclaimedFDs:
		return fmt.Errorf("%w: more than %d descriptors came with no message to claim them", ErrMalformed, maxUnclaimedFDs)
	case n == 0:
		return io.EOF
	}
	return nil
}

// Next moves to the next message, and reports false if it has not all arrived.
// It closes the descriptors of the previous message that nobody took.
func (r *Reader) Next() (Header, bool, error) {
	r.closeClaimed()
	r.args, r.err = nil, nil
	data := r.buffer[r.start:r.end]
	if len(data) < headerSize {
		return Header{}, false, nil
	}
	word := order.Uint32(data[4:])
	size := int(word >> 16)
	if size < headerSize || size > MaxMessageSize || size%4 != 0 {
		return Header{}, false, fmt.Errorf("%w: size %d is not a multiple of 4 from %d to %d", ErrMalformed, size, headerSize, MaxMessageSize)
	}
	if len(data) < size {
		return Header{}, false, nil
	}
	r.start += size
	r.args = data[headerSize:size:size]
	return Header{Object: order.Uint32(data), Opcode: uint16(word)}, true, nil
}

// Err returns the first failure in decoding the current message.
func (r *Reader) Err() error { return r.err }

func (r *Reader) fail(reason string) {
	if r.err == nil {
		r.args, r.err = nil, fmt.Errorf("%w: %s", ErrMalformed, reason)
	}
}

// Uint decodes an unsigned integer, an enum or an object's id.
func (r *Reader) Uint() uint32 {
	if len(r.args) < 4 {
		r.fail("an argument is missing")
		return 0
	}
	v := order.Uint32(r.args)
	r.args = r.args[4:]
	return v
}

// Int decodes a signed integer.
func (r *Reader) Int() int32 { return int32(r.Uint()) }

// Fixed decodes a fixed-point number.
func (r *Reader) Fixed() Fixed { return Fixed(r.Uint()) }

// Array decodes an array. The bytes are valid until the next Fill.
func (r *Reader) Array() []byte {
	size := r.Uint()
	if uint64(size) > uint64(len(r.args)) {
		r.fail("a string or array is longer than its message")
		return nil
	}
	v := r.args[:size:size]
	r.args = r.args[padded(int(size)):]
	return v
}

// Text decodes a string. If nullable, a null string gives "".
func (r *Reader) Text(nullable bool) string {
	v := r.Array()
	switch {
	case len(v) == 0 && !nullable:
		r.fail("a string is null")
	case len(v) == 0:
	case bytes.IndexByte(v, 0) != len(v)-1:
		r.fail("a string does not end at its first NUL")
	default:
		return string(v[:len(v)-1])
	}
	return ""
}

// FD claims the oldest descriptor received. The result is valid until Next.
func (r *Reader) FD() *FD {
	if len(r.unclaimed) == 0 || r.claims == len(r.claimed) {
		r.fail("a descriptor is missing")
		return &FD{fd: -1}
	}
	fd := &r.claimed[r.claims]
	fd.fd = r.unclaimed[0]
	r.claims++
	r.unclaimed = slices.Delete(r.unclaimed, 0, 1)
	return fd
}

// Unclaimed returns how many descriptors have arrived that no message has asked for yet.
func (r *Reader) Unclaimed() int { return len(r.unclaimed) }

func (r *Reader) closeClaimed() {
	for i := range r.claims {
		closeReceived(r.claimed[i].Take())
	}
	r.claims = 0
}

// Close closes the descriptors that r still holds.
func (r *Reader) Close() {
	r.closeClaimed()
	for _, fd := range r.unclaimed {
		closeReceived(fd)
	}
	r.unclaimed = nil
}
