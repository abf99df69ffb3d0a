package socket

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// ErrNoServer means that no gsflinger is listening.
var ErrNoServer = errors.New("no gsflinger is running")

// Dial connects to a server and returns the descriptor. The name is as in
// Options; if it is empty, Dial uses Find.
func Dial(name string) (int, error) {
	path, err := resolve(name)
	if err != nil {
		return -1, err
	}
	fd, err := connect(path)
	switch {
	case errors.Is(err, unix.ENOENT), errors.Is(err, unix.ECONNREFUSED):
		return -1, fmt.Errorf("%w on %q (start it, or check the socket's name)", ErrNoServer, path)
	case errors.Is(err, unix.EACCES):
		return -1, fmt.Errorf("connect to %q: %w (run as the server's user, or as root)", path, err)
	case errors.Is(err, unix.EAGAIN):
		return -1, fmt.Errorf("connect to %q: the server is not accepting clients", path)
	case err != nil:
		return -1, fmt.Errorf("connect to %q: %w", path, err)
	}
	return fd, nil
}

func resolve(name string) (string, error) {
	if name == "" {
		return Find()
	} else if filepath.IsAbs(name) {
		return name, nil
	}
	dirs := searchDirs()
	for _, dir := range dirs {
		if path := filepath.Join(dir, name); isSocket(path) {
			return path, nil
		}
	}
	return "", fmt.Errorf("%w on %q in %s (start it, or check the socket's name)", ErrNoServer, name, strings.Join(dirs, ", "))
}

// Find returns the path of the running gsflinger's socket. It takes the one in
// WAYLAND_DISPLAY if that is gsflinger's. Otherwise it takes the only one in
// the first runtime directory that has any.
func Find() (string, error) {
	if name := os.Getenv("WAYLAND_DISPLAY"); name != "" {
		if path, err := resolve(name); err == nil && isLive(path) {
			return path, nil
		}
	}
	dirs := searchDirs()
	for _, dir := range dirs {
		switch live := liveIn(dir); len(live) {
		case 0:
		case 1:
			return live[0], nil
		default:
			return "", fmt.Errorf("several servers are running: %s (choose one with --socket or WAYLAND_DISPLAY)", strings.Join(live, ", "))
		}
	}
	return "", fmt.Errorf("%w: there is no socket of its in %s (start it, or name its socket)", ErrNoServer, strings.Join(dirs, ", "))
}

func liveIn(dir string) (paths []string) {
	entries, _ := os.ReadDir(dir) // a directory that we cannot list has nothing for us
	for _, entry := range entries {
		if path := filepath.Join(dir, entry.Name()); isLive(path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// isLive reports whether the socket is gsflinger's and was not left by a crash.
func isLive(path string) bool {
	if !isSocket(path) || filepath.Dir(path) != serviceDir && !isMarked(path) {
		return false
	}
	fd, err := connect(path)
	if err == nil {
		_ = unix.Close(fd) // the descriptor is gone whatever close says
	}
	return !errors.Is(err, unix.ECONNREFUSED)
}

func isSocket(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().Type() == os.ModeSocket
}

func isMarked(path string) bool {
	want, err := markFor(path)
	if err != nil {
		return false
	}
	got, err := os.ReadFile(lockPath(path))
	return err == nil && string(got) == want
}

// connect does not block, even if the server has stopped accepting.
func connect(path string) (int, error) {
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return -1, err
	}
	if err := unix.Connect(fd, &unix.SockaddrUnix{Name: path}); err != nil {
		_ = unix.Close(fd) // the descriptor is gone whatever close says
		return -1, err
	}
	return fd, nil
}
