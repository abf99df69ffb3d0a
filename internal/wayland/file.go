package wayland

import (
	"errors"

	"golang.org/x/sys/unix"

	"github.com/gsflinger/gsflinger/protocol/wire"
)

// TakeFile takes a descriptor that the server will keep, as a buffer or a
// fence. It refuses a socket, whose sender can choose how long closing it takes.
func (c *Client) TakeFile(fd *wire.FD) (int, error) {
	if _, err := unix.GetsockoptInt(fd.Borrow(), unix.SOL_SOCKET, unix.SO_TYPE); !errors.Is(err, unix.ENOTSOCK) {
		return -1, c.Errorf("a socket cannot be a buffer or a fence")
	}
	return fd.Take(), nil
}

// KeepFile is TakeFile with a charge of one of c's FDs, which the caller refunds.
func (c *Client) KeepFile(fd *wire.FD) (int, error) {
	if err := c.Charge(FDs, 1); err != nil {
		return -1, err
	}
	file, err := c.TakeFile(fd)
	if err != nil {
		c.Refund(FDs, 1)
	}
	return file, err
}
