//go:build e2e

package e2e

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gsflinger/gsflinger/internal/socket"
	"github.com/gsflinger/gsflinger/internal/wltest"
)

// asStranger returns a command line that runs argv as a second Unix user.
func asStranger(t testing.TB, argv ...string) []string {
	t.Helper()
	prefix := []string{"setpriv", "--reuid=54321", "--regid=54321", "--clear-groups"}
	if os.Geteuid() != 0 {
		prefix = slices.Concat([]string{"sudo", "-n"}, prefix)
		if err := exec.Command("sudo", "-n", "true").Run(); err != nil {
			t.Fatalf("this test needs a second Unix user: run it as root, or where sudo asks for no password (%v)", err)
		}
	}
	return slices.Concat(prefix, argv)
}

// startPublic runs a server whose socket any user can reach.
func startPublic(t testing.TB, args ...string) *server {
	t.Helper()
	public, err := publicDir()
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(public)) })
	s := start(t, append(args, "--socket", public+"/socket")...)
	must(t, os.Chmod(s.socket, 0o666))
	return s
}

// connect returns a raw client of the test's own user.
func (s *server) connect() *wltest.Client {
	s.t.Helper()
	fd, err := socket.Dial(s.socket)
	must(s.t, err)
	return wltest.NewClient(s.t, fd)
}

// dialAsStranger returns a socket that the second user has connected, since the
// kernel tells the server who called connect. Perl is on every Debian system.
func (s *server) dialAsStranger() int {
	s.t.Helper()
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	must(s.t, err)
	file := os.NewFile(uintptr(fd), "socket")
	defer func() { must(s.t, file.Close()) }()
	argv := asStranger(s.t, "perl", "-MSocket", "-e", "connect(STDIN, pack_sockaddr_un($ARGV[0])) or die $!", s.socket)
	cmd := s.command(context.Background(), argv[0], argv[1:]...)
	cmd.Stdin, cmd.Dir = file, "/"
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // with a terminal, sudo would put a pipe in between
	if out, err := cmd.CombinedOutput(); err != nil {
		s.t.Fatalf("connect as a second user: %v: %s", err, out)
	}
	connected, err := unix.FcntlInt(file.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	must(s.t, err)
	return connected
}

func (s *server) connectAsStranger() *wltest.Client {
	s.t.Helper()
	return wltest.NewClient(s.t, s.dialAsStranger())
}

// tryAsStranger runs a program as the second user, and has it connect to s.
func (s *server) tryAsStranger(argv ...string) (string, error) {
	argv = asStranger(s.t, slices.Concat([]string{"env", "-C", "/", "WAYLAND_DISPLAY=" + s.socket}, argv)...)
	return s.try(argv[0], argv[1:]...)
}
