//go:build e2e

package e2e

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"os"
)

// colorSlack allows for the rounding of video conversions and filters, out of 255.
const colorSlack = 6

// rgb returns the opaque colour 0xRRGGBB.
func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

func alike(a, b color.Color) bool {
	p, q := color.RGBAModel.Convert(a), color.RGBAModel.Convert(b)
	r0, g0, b0, _ := p.RGBA()
	r1, g1, b1, _ := q.RGBA()
	near := func(u, v uint32) bool { return max(u, v)-min(u, v) <= colorSlack*0x101 }
	return near(r0, r1) && near(g0, g1) && near(b0, b1)
}

// A look returns nil if a picture is as it should be, and otherwise says how it differs.
type look func(image.Image) error

// pixel looks for a colour at one point.
func pixel(x, y int, want color.Color) look { return filled(image.Rect(x, y, x+1, y+1), want) }

// filled looks for a colour all over r.
func filled(r image.Rectangle, want color.Color) look { return mostly(r, want, 1) }

// mostly looks for a colour in at least the given share of r.
func mostly(r image.Rectangle, want color.Color, share float64) look {
	return func(img image.Image) error {
		if !r.In(img.Bounds()) {
			return fmt.Errorf("%v is outside the picture, %v", r, img.Bounds())
		}
		n, _ := find(img, r, want)
		if got := float64(n) / float64(r.Dx()*r.Dy()); got < share {
			return fmt.Errorf("%.1f%% of %v is %v, want %.1f%%; its corner is %v", 100*got, r, want, 100*share, img.At(r.Min.X, r.Min.Y))
		}
		return nil
	}
}

// find returns the number of pixels in r that have a colour, and their bounding box.
func find(img image.Image, r image.Rectangle, want color.Color) (n int, box image.Rectangle) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			if alike(img.At(x, y), want) {
				n, box = n+1, box.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return n, box
}

// all looks for several things in one picture.
func all(looks ...look) look {
	return func(img image.Image) error {
		var errs []error
		for _, l := range looks {
			errs = append(errs, l(img))
		}
		return errors.Join(errs...)
	}
}

func readPNG(path string) (image.Image, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	img, err := png.Decode(file)
	return img, errors.Join(err, file.Close())
}

func (s *server) tryScreenshot() (image.Image, error) {
	if _, err := s.tryCtl("screenshot", s.path("screenshot.png")); err != nil {
		return nil, err
	}
	return readPNG(s.path("screenshot.png"))
}

func (s *server) screenshot() image.Image {
	s.t.Helper()
	img, err := s.tryScreenshot()
	must(s.t, err)
	s.last = img
	return img
}

// waitFor takes screenshots until one passes every look, and returns it.
func (s *server) waitFor(what string, looks ...look) image.Image {
	s.t.Helper()
	return s.watch(what, s.tryScreenshot, all(looks...))
}

// watch is waitFor with another source of pictures.
func (s *server) watch(what string, capture func() (image.Image, error), l look) image.Image {
	s.t.Helper()
	eventually(s.t, what, func() error {
		if !s.running() {
			s.t.Fatalf("gsflinger ended with status %d while waiting for %s", s.wait(), what)
		}
		img, err := capture()
		if err != nil {
			return err
		}
		s.last = img
		return l(img)
	})
	return s.last
}

func (s *server) keepEvidence() {
	if !s.t.Failed() || s.last == nil {
		return
	}
	file, err := os.CreateTemp("", "gsflinger-failure-*.png")
	must(s.t, err)
	must(s.t, errors.Join(png.Encode(file, s.last), file.Close()))
	s.t.Log("the last screenshot is", file.Name())
}
