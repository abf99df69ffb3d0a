//go:build !purego

package kernel

// Every arm64 processor has NEON.
func detect() *routines { return &assembly }
