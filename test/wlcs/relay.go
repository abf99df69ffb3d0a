//go:build wlcs

package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/gsflinger/gsflinger/internal/wayland"
)

// relay passes a connection's bytes on unchanged. It stands between the suite
// and the server only so that frames can pass before a wl_display.sync.
type relay struct {
	client            *wayland.Client
	suiteSocket       int
	toSuite, toServer int
	ended             atomic.Bool // the suite has closed its end
}

func socketPair() (int, int) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	check(err)
	return pair[0], pair[1]
}

func newRelay() (r *relay, serverSocket int) {
	r = new(relay)
	r.suiteSocket, r.toSuite = socketPair()
	serverSocket, r.toServer = socketPair()
	return r, serverSocket
}

// syncHeader starts a wl_display.sync: object 1, opcode 0, 12 bytes.
var syncHeader = binary.NativeEndian.AppendUint32(binary.NativeEndian.AppendUint32(nil, 1), 12<<16)

func awaitData(socket int) {
	fds := []unix.PollFd{{Fd: int32(socket), Events: unix.POLLIN}}
	for {
		if _, err := unix.Poll(fds, -1); !errors.Is(err, unix.EINTR) {
			check(err)
			return
		}
	}
}

// awaitRequests reports false once there will be no more.
func (r *relay) awaitRequests() bool {
	awaitData(r.toSuite)
	return !r.ended.Load()
}

// passRequests calls passFrames before a sync, and after the last request. It does not wait for more.
func (r *relay) passRequests(passFrames func()) {
	for !r.ended.Load() {
		data, rights, err := receive(r.toSuite)
		if errors.Is(err, unix.EAGAIN) {
			return
		}
		if len(data) == 0 {
			r.ended.Store(true)
			check(unix.Shutdown(r.toServer, unix.SHUT_WR))
		}
		// A round trip flushes at once, so its sync comes last.
		if at := len(data) - 12; at > 0 && bytes.HasPrefix(data[at:], syncHeader) {
			transmit(r.toServer, data[:at], rights)
			passFrames()
			data, rights = data[at:], nil
		}
		transmit(r.toServer, data, rights)
		passFrames()
	}
}

// passEvents reads only while no frames are passing, so that the suite gets
// all that one step caused at once.
func (r *relay) passEvents(stepping *sync.Mutex) {
	for {
		awaitData(r.toServer)
		stepping.Lock()
		data, rights, _ := receive(r.toServer)
		stepping.Unlock()
		if len(data) == 0 {
			check(unix.Shutdown(r.toSuite, unix.SHUT_WR))
			return
		}
		transmit(r.toSuite, data, rights)
	}
}

// shutDown ends the relay's goroutines.
func (r *relay) shutDown() {
	r.ended.Store(true)
	check(errors.Join(unix.Shutdown(r.toSuite, unix.SHUT_RDWR), unix.Shutdown(r.toServer, unix.SHUT_RDWR)))
}

func (r *relay) close() { check(errors.Join(unix.Close(r.toSuite), unix.Close(r.toServer))) }

// receive does not wait, and returns no data at the end of the stream.
func receive(socket int) (data, rights []byte, err error) {
	const maxMessage, maxFDs = 4096, 28 // libwayland's
	data, rights = make([]byte, maxMessage), make([]byte, unix.CmsgSpace(4*maxFDs))
	for {
		n, rightsLen, _, _, err := unix.Recvmsg(socket, data, rights, unix.MSG_DONTWAIT|unix.MSG_CMSG_CLOEXEC)
		if !errors.Is(err, unix.EINTR) {
			return data[:max(n, 0)], rights[:rightsLen], err
		}
	}
}

// transmit closes the descriptors in rights. A peer that has gone loses the data.
func transmit(socket int, data, rights []byte) {
	for errors.Is(unix.Sendmsg(socket, data, rights, nil, unix.MSG_NOSIGNAL), unix.EINTR) {
		continue
	}
	messages, err := unix.ParseSocketControlMessage(rights)
	check(err)
	for _, m := range messages {
		fds, err := unix.ParseUnixRights(&m)
		check(err)
		for _, fd := range fds {
			check(unix.Close(fd))
		}
	}
}
