package kiosk

import "github.com/gsflinger/gsflinger/gfx"

// noInput is the seat of a server that has none.
type noInput struct{}

func (noInput) LastActivity() gfx.Time  { return 0 }
func (noInput) IdleInhibited() bool     { return false }
func (noInput) SwallowUntilWake(func()) {}
