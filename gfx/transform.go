package gfx

import (
	"fmt"
	"image"
)

// Transform is one of the eight ways to turn or mirror a rectangle. The flips
// happen first, then the clockwise quarter turn. The values are Android's.
type Transform uint8

// The transforms. Combine them with |.
const (
	FlipH     Transform = 1
	FlipV     Transform = 2
	Rotate90  Transform = 4
	Rotate180           = FlipH | FlipV
	Rotate270           = Rotate180 | Rotate90
)

// Valid reports whether t is one of the eight.
func (t Transform) Valid() bool { return t <= Rotate270 }

// Size returns the size of a rectangle after t.
func (t Transform) Size(size image.Point) image.Point {
	if t&Rotate90 != 0 {
		return image.Pt(size.Y, size.X)
	}
	return size
}

// Inverse returns the transform that undoes t.
func (t Transform) Inverse() Transform {
	if t == Rotate90 || t == Rotate270 {
		return t ^ Rotate180
	}
	return t
}

// Then returns the transform that applies t and then u.
func (t Transform) Then(u Transform) Transform {
	if t&Rotate90 == 0 {
		return t ^ u
	}
	// After a quarter turn, u's flips act on the other axes; two quarter turns are both flips.
	both := t ^ (u & Rotate90) ^ (u&FlipH)<<1 ^ (u&FlipV)>>1
	if u&Rotate90 != 0 {
		both ^= Rotate180
	}
	return both
}

// Matrix returns the map that applies t to a w×h rectangle at the origin and
// leaves the result at the origin.
func (t Transform) Matrix(w, h float64) Matrix {
	m := Identity()
	if t&FlipH != 0 {
		m.A, m.X = -1, w
	}
	if t&FlipV != 0 {
		m.D, m.Y = -1, h
	}
	if t&Rotate90 != 0 {
		m = m.Then(Matrix{B: 1, C: -1, X: h})
	}
	return m
}

func (t Transform) String() string {
	if !t.Valid() {
		return fmt.Sprintf("Transform(%d)", uint8(t))
	}
	return [...]string{"normal", "flip-h", "flip-v", "180", "90", "flip-h-90", "flip-v-90", "270"}[t]
}
