//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run -C gen . -out ../avx2_amd64.s

func detect() *routines {
	if !cpu.X86.HasAVX2 {
		return nil
	}
	return &assembly
}
