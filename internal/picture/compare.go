// Package picture compares screenshots and writes them to files, for gsctl and flingertest.
package picture

import (
	"fmt"
	"image"
	"image/color"
)

// Tolerance is how much two pictures may differ and still match.
type Tolerance struct {
	// Channel is how far a pixel's red, green, blue or alpha may be off, from 0 to 255.
	Channel uint8
	// Pixels is how many may be further off than that.
	Pixels int
}

// MismatchError is the error that two pictures of one size differ.
type MismatchError struct {
	// Image is the wanted picture, faded, with the pixels that are too far off in red.
	Image *image.RGBA

	pixels    int
	area      image.Rectangle
	worst     uint8
	tolerance Tolerance
}

func (m *MismatchError) Error() string {
	return fmt.Sprintf("%d pixels within %v differ by more than %d, the worst by %d; %d may",
		m.pixels, m.area, m.tolerance.Channel, m.worst, m.tolerance.Pixels)
}

// Distance returns the greatest difference between the channels of two colours.
func Distance(a, b color.Color) uint8 {
	gap := func(x, y uint32) uint8 { return uint8(max(x>>8, y>>8) - min(x>>8, y>>8)) }
	ar, ag, ab, aa := a.RGBA()
	br, bg, bb, ba := b.RGBA()
	return max(gap(ar, br), gap(ag, bg), gap(ab, bb), gap(aa, ba))
}

// Compare returns nil if the pictures match, and a *MismatchError if they are the same size but do not.
func Compare(got, want image.Image, tolerance Tolerance) error {
	size := want.Bounds().Size()
	if other := got.Bounds().Size(); other != size {
		return fmt.Errorf("the picture is %dx%d, not %dx%d", other.X, other.Y, size.X, size.Y)
	}
	m := &MismatchError{Image: image.NewRGBA(image.Rectangle{Max: size}), tolerance: tolerance}
	g, w := got.Bounds().Min, want.Bounds().Min
	for y := range size.Y {
		for x := range size.X {
			wanted := want.At(w.X+x, w.Y+y)
			if distance := Distance(got.At(g.X+x, g.Y+y), wanted); distance > tolerance.Channel {
				m.pixels, m.worst, m.area = m.pixels+1, max(m.worst, distance), m.area.Union(image.Rect(x, y, x+1, y+1))
				m.Image.SetRGBA(x, y, color.RGBA{R: 0xff, A: 0xff})
			} else {
				m.Image.SetRGBA(x, y, faded(wanted))
			}
		}
	}
	if m.pixels <= tolerance.Pixels {
		return nil
	}
	return m
}

func faded(c color.Color) color.RGBA {
	r, g, b, _ := c.RGBA()
	grey := 0xc0 + uint8((r+2*g+b)>>12)
	return color.RGBA{R: grey, G: grey, B: grey, A: 0xff}
}
