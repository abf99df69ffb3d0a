package gfx

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Access is the direction in which the CPU touches a buffer's pixels.
type Access uint64

// The directions, with the values of DMA_BUF_IOCTL_SYNC. Combine them with |.
const (
	Read  Access = 1
	Write Access = 2
)

// BeginAccess must come before the CPU touches a dma-buf's Pix, and EndAccess
// after, or caches go stale on ARM. The kernel may wait for the buffer's fences
// here. Both do nothing for other buffers.
func (b *Buffer) BeginAccess(a Access) error { return b.sync(uint64(a)) }

// EndAccess ends what BeginAccess began with the same direction.
func (b *Buffer) EndAccess(a Access) error {
	const end = 4
	return b.sync(uint64(a) | end)
}

func (b *Buffer) sync(flags uint64) error {
	const dmaBufIoctlSync = 0x40086200
	if !b.DMABuf {
		return nil
	}
	for _, p := range b.Planes {
		errno := unix.EINTR
		for errno == unix.EINTR || errno == unix.EAGAIN {
			_, _, errno = unix.Syscall(unix.SYS_IOCTL, uintptr(p.FD), dmaBufIoctlSync, uintptr(unsafe.Pointer(&flags)))
		}
		if errno != 0 {
			return fmt.Errorf("synchronise a dma-buf with the CPU: %w", errno)
		}
	}
	return nil
}
