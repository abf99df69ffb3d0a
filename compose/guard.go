package compose

import (
	"fmt"
	"runtime/debug"

	"github.com/gsflinger/gsflinger/gfx"
)

// Guard runs touch, which may read or write the memory of the layers' buffers
// and of the others, from Go code on this goroutine.
//
// If a client has shrunk the file behind one of them, the access faults. Guard
// then detaches that mapping, which tells its owner, and runs touch again from
// the start. A fault anywhere else is a bug, and stays a panic.
func Guard(touch func(), layers []Layer, others ...*gfx.Buffer) error {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	for {
		truncated := attempt(touch, layers, others)
		if truncated == nil {
			return nil
		}
		if err := truncated.Detach(); err != nil {
			return fmt.Errorf("read a client's buffer: %w", err)
		}
	}
}

func attempt(touch func(), layers []Layer, others []*gfx.Buffer) (truncated *gfx.Mapping) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		if fault, ok := cause.(interface{ Addr() uintptr }); ok {
			for i := 0; i < len(layers) && truncated == nil; i++ {
				truncated = mappingAt(layers[i].Buffer, fault.Addr())
			}
			for i := 0; i < len(others) && truncated == nil; i++ {
				truncated = mappingAt(others[i], fault.Addr())
			}
		}
		if truncated == nil {
			panic(cause)
		}
	}()
	touch()
	return nil
}

func mappingAt(b *gfx.Buffer, addr uintptr) *gfx.Mapping {
	if b == nil {
		return nil
	}
	for _, p := range b.Planes {
		if p.Mapping != nil && p.Mapping.Contains(addr) {
			return p.Mapping
		}
	}
	return nil
}
