package gfx

import (
	"errors"
	"fmt"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Mapping is a file mapped into memory, shared by the buffers that lie in it.
// It is unmapped when its last reference is closed.
//
// If another process shrinks the file, touching the lost pages faults. Unless
// the mapping is [Mapping.Stable], read it only from Go code that recovers from
// the fault and calls [Mapping.Detach], and never hand it to C.
type Mapping struct {
	// OnDetach, if set, tells the owner that the file was cut short.
	OnDetach func()

	data   []byte
	stable bool
	refs   atomic.Int32
}

// Map maps size bytes of fd from offset. The caller still closes fd.
func Map(fd int, offset int64, size int, writable bool) (*Mapping, error) {
	prot := unix.PROT_READ
	if writable {
		prot |= unix.PROT_WRITE
	}
	data, err := unix.Mmap(fd, offset, size, prot, unix.MAP_SHARED)
	if err != nil {
		return nil, fmt.Errorf("map %d bytes: %w", size, err)
	}
	m := &Mapping{data: data, stable: sealedAtLeast(fd, offset+int64(size))}
	m.refs.Store(1)
	return m, nil
}

// sealedAtLeast leaves out hugetlbfs, where a punched hole can fault despite the seal.
func sealedAtLeast(fd int, size int64) bool {
	seals, err := unix.FcntlInt(uintptr(fd), unix.F_GET_SEALS, 0)
	if err != nil || seals&unix.F_SEAL_SHRINK == 0 {
		return false
	}
	var file unix.Stat_t
	var fs unix.Statfs_t
	return unix.Fstat(fd, &file) == nil && file.Size >= size && unix.Fstatfs(fd, &fs) == nil && fs.Type == unix.TMPFS_MAGIC
}

// Bytes returns the mapped memory.
func (m *Mapping) Bytes() []byte { return m.data }

// Stable reports whether reading the memory can never fault.
func (m *Mapping) Stable() bool { return m.stable }

// Contains reports whether a faulting address is in the mapping.
func (m *Mapping) Contains(addr uintptr) bool {
	return addr-uintptr(unsafe.Pointer(unsafe.SliceData(m.data))) < uintptr(len(m.data))
}

// Detach puts zeroed memory in place of the file, so that it cannot fault again.
func (m *Mapping) Detach() error {
	_, err := unix.MmapPtr(-1, 0, unsafe.Pointer(unsafe.SliceData(m.data)), uintptr(len(m.data)),
		unix.PROT_READ|unix.PROT_WRITE, unix.MAP_FIXED|unix.MAP_PRIVATE|unix.MAP_ANONYMOUS|unix.MAP_NORESERVE)
	if err != nil {
		return fmt.Errorf("detach a truncated file: %w", err)
	}
	m.stable = true
	if m.OnDetach != nil {
		m.OnDetach()
	}
	return nil
}

// Ref adds a reference and returns m.
func (m *Mapping) Ref() *Mapping {
	m.refs.Add(1)
	return m
}

// Close drops a reference.
func (m *Mapping) Close() {
	if m.refs.Add(-1) == 0 {
		_ = unix.Munmap(m.data) // fails only for a range that is not mapped
		m.data = nil
	}
}

// sealedFile returns a zeroed memfd whose size is fixed.
func sealedFile(size int) (int, error) {
	fd, err := unix.MemfdCreate("gsflinger-buffer", unix.MFD_CLOEXEC|unix.MFD_ALLOW_SEALING)
	if err != nil {
		return -1, fmt.Errorf("create shared memory: %w", err)
	}
	if err = unix.Ftruncate(fd, int64(size)); err == nil {
		_, err = unix.FcntlInt(uintptr(fd), unix.F_ADD_SEALS, unix.F_SEAL_SHRINK|unix.F_SEAL_GROW|unix.F_SEAL_SEAL)
	}
	if err != nil {
		return -1, errors.Join(fmt.Errorf("size %d bytes of shared memory: %w", size, err), unix.Close(fd))
	}
	return fd, nil
}
