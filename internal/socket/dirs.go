package socket

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"
)

// serviceDir is the runtime directory of the systemd service.
const serviceDir = "/run/gsflinger"

func privateDir(temp string, uid int) string {
	return filepath.Join(temp, fmt.Sprint("gsflinger-", uid))
}

func sharedDir(temp string, uid int) string { return privateDir(temp, uid) + "-shared" }

// RuntimeDir returns XDG_RUNTIME_DIR if that is a directory we can write to.
// Otherwise it makes a private one, where Dial looks too.
func RuntimeDir() (string, error) {
	if dir := os.Getenv("XDG_RUNTIME_DIR"); usable(dir) {
		return filepath.Clean(dir), nil
	}
	return makeOwnDir(privateDir(os.TempDir(), os.Geteuid()), 0o700)
}

func usable(dir string) bool {
	return filepath.IsAbs(dir) && unix.Access(dir+"/.", unix.W_OK|unix.X_OK) == nil
}

func makeOwnDir(dir string, mode os.FileMode) (string, error) {
	err := os.Mkdir(dir, mode)
	if errors.Is(err, os.ErrExist) {
		err = nil
	}
	if err == nil && !ownedBy(dir, os.Geteuid()) {
		err = errors.New("it is not a directory of this user's")
	}
	if err == nil {
		err = os.Chmod(dir, mode)
	}
	if err != nil {
		return "", fmt.Errorf("use %s for the socket: %w (set XDG_RUNTIME_DIR to a writable directory)", dir, err)
	}
	return dir, nil
}

// ownedBy guards against a directory or link that another user planted under a predictable name.
func ownedBy(dir string, uid int) bool {
	var stat unix.Stat_t
	return unix.Lstat(dir, &stat) == nil && stat.Mode&unix.S_IFMT == unix.S_IFDIR && int(stat.Uid) == uid
}

func openToAll(dir string) bool {
	for ; dir != "/"; dir = filepath.Dir(dir) {
		if info, err := os.Stat(dir); err != nil || info.Mode()&0o001 == 0 {
			return false
		}
	}
	return true
}

// searchDirs lists where a server may be listening, likeliest first.
func searchDirs() []string {
	var dirs []string
	add := func(dir string) {
		if filepath.IsAbs(dir) && !slices.Contains(dirs, dir) {
			dirs = append(dirs, dir)
		}
	}
	add(filepath.Clean(os.Getenv("XDG_RUNTIME_DIR")))
	uid := os.Geteuid()
	for _, own := range []struct {
		dir string
		uid int
	}{
		{privateDir(os.TempDir(), uid), uid},
		{sharedDir(os.TempDir(), uid), uid},
		{sharedDir(os.TempDir(), 0), 0},
		{fmt.Sprint("/run/user/", uid), uid},
	} {
		if ownedBy(own.dir, own.uid) {
			add(own.dir)
		}
	}
	add(serviceDir)
	return dirs
}
