package wire

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// transfer holds the arguments of sendmsg or recvmsg. The wrappers in x/sys
// allocate, for the peer's address and for control messages.
type transfer struct {
	header  unix.Msghdr
	vector  unix.Iovec
	control struct {
		unix.Cmsghdr
		fds [fdsPerCall]int32
	}
}

func (t *transfer) send(socket int, data []byte, fds []queuedFD) (int, error) {
	controlSize := 0
	if len(fds) > 0 {
		t.control.Level, t.control.Type = unix.SOL_SOCKET, unix.SCM_RIGHTS
		t.control.SetLen(unix.CmsgLen(4 * len(fds)))
		for i, queued := range fds {
			t.control.fds[i] = int32(queued.fd)
		}
		controlSize = unix.CmsgSpace(4 * len(fds))
	}
	return t.call("sendmsg", unix.SYS_SENDMSG, socket, data, controlSize, unix.MSG_NOSIGNAL)
}

// receive returns descriptors that are valid until the next call.
func (t *transfer) receive(socket int, data []byte) (n int, fds []int32, truncated bool, err error) {
	n, err = t.call("recvmsg", unix.SYS_RECVMSG, socket, data, int(unsafe.Sizeof(t.control)), unix.MSG_CMSG_CLOEXEC)
	if err != nil {
		return 0, nil, false, err
	}
	if t.header.Controllen > 0 && t.control.Level == unix.SOL_SOCKET && t.control.Type == unix.SCM_RIGHTS {
		fds = t.control.fds[:(int(t.control.Len)-unix.CmsgLen(0))/4]
	}
	return n, fds, t.header.Flags&unix.MSG_CTRUNC != 0, nil
}

func (t *transfer) call(name string, trap uintptr, socket int, data []byte, controlSize int, flags uintptr) (int, error) {
	t.vector.Base = &data[0]
	t.vector.SetLen(len(data))
	t.header = unix.Msghdr{Iov: &t.vector, Iovlen: 1}
	if controlSize > 0 {
		t.header.Control = (*byte)(unsafe.Pointer(&t.control))
		t.header.SetControllen(controlSize)
	}
	for {
		// The call cannot block, so Go's scheduler need not hear of it.
		n, _, errno := unix.RawSyscall(trap, uintptr(socket), uintptr(unsafe.Pointer(&t.header)), flags|unix.MSG_DONTWAIT)
		switch errno {
		case 0:
			return int(n), nil
		case unix.EINTR:
		case unix.EAGAIN:
			return 0, ErrWouldBlock
		default:
			return 0, os.NewSyscallError(name, errno)
		}
	}
}
