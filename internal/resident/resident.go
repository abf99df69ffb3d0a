// Package resident keeps the program's own file out of its resident memory.
//
// Starting up touches a little of every package, and the kernel maps 64 KiB
// around each touch, so most of the executable counts as resident although the
// frame path uses a small part of it.
package resident

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// Trim unmaps the executable's unchanged pages. They stay in the page cache,
// where the kernel may reclaim them first, and those in use come back by minor
// faults. Call it once, when start-up is over.
func Trim() error {
	executable, err := os.Readlink("/proc/self/exe")
	if err != nil {
		return err
	}
	smaps, err := os.Open("/proc/self/smaps")
	if err != nil {
		return err
	}
	defer func() { _ = smaps.Close() }() // it was only read
	for _, s := range unchanged(smaps, executable) {
		if _, _, errno := unix.Syscall(unix.SYS_MADVISE, s.start, s.end-s.start, unix.MADV_DONTNEED); errno != 0 {
			return fmt.Errorf("release start-up code: %w", errno)
		}
	}
	return nil
}

type span struct{ start, end uintptr }

// unchanged lists the read-only mappings of a file that hold no private copies.
// Relocations and breakpoints make such copies, which unmapping would undo.
func unchanged(smaps io.Reader, path string) []span {
	var spans []span
	var candidate *span
	var seen, ours bool
	for lines := bufio.NewScanner(smaps); lines.Scan(); {
		line := lines.Text()
		if strings.HasSuffix(line, " "+path) {
			seen, ours = true, true
			var s span
			var permissions string
			if _, err := fmt.Sscanf(line, "%x-%x %s", &s.start, &s.end, &permissions); err == nil && !strings.Contains(permissions, "w") {
				candidate = &s
			}
		} else if size, ok := strings.CutPrefix(line, "Anonymous:"); ok {
			if seen && !ours {
				break // the file's mappings lie together, and the kernel is slow to describe the rest
			}
			if candidate != nil && strings.TrimSpace(size) == "0 kB" {
				spans = append(spans, *candidate)
			}
			candidate, ours = nil, false
		}
	}
	return spans
}
