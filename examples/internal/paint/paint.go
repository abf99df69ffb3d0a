// Package paint draws the examples' pictures: smooth shapes, gradients and text.
// A Canvas belongs to one goroutine.
package paint

import (
	"image"
	"image/draw"
	"math"

	"github.com/gsflinger/gsflinger/gfx"
)

// Canvas is an image measured in units of its own.
type Canvas struct {
	img   *image.RGBA
	scale float64
	x, y  float64 // the origin, in pixels
}

// On returns a canvas over img, an *image.RGBA, with scale pixels to a unit.
func On(img draw.Image, scale float64) Canvas {
	rgba, ok := img.(*image.RGBA)
	if !ok {
		panic("paint: the surface's format must be ABGR8888 or XBGR8888")
	}
	return Canvas{img: rgba, scale: scale}
}

// From moves the origin to a pixel.
func (c Canvas) From(x, y float64) Canvas {
	c.x, c.y = x, y
	return c
}

// Cover paints the whole image.
func (c Canvas) Cover(brush Brush) {
	const far = 1e6
	c.Fill(Shape{gfx.Rect{Left: -far, Top: -far, Right: far, Bottom: far}, func(_, _ float64) float64 { return -far }}, brush)
}

// Fill blends a brush over the inside of a shape.
func (c Canvas) Fill(s Shape, brush Brush) {
	area := gfx.Scale(c.scale, c.scale).Then(gfx.Translate(c.x, c.y)).Bounds(s.Bounds).Outer().Inset(-1).Intersect(c.img.Rect)
	for py := area.Min.Y; py < area.Max.Y; py++ {
		for px := area.Min.X; px < area.Max.X; px++ {
			x, y := (float64(px)+0.5-c.x)/c.scale, (float64(py)+0.5-c.y)/c.scale
			if coverage := 0.5 - s.Distance(x, y)*c.scale; coverage > 0 {
				c.blend(px, py, brush(x, y), float32(min(coverage, 1)))
			}
		}
	}
}

// dither hides the bands in slow gradients.
var dither = [4][4]float32{{0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}}

func (c Canvas) blend(px, py int, src gfx.Color, coverage float32) {
	a, bias := src.A*coverage, (dither[py&3][px&3]+0.5)/16
	dst := c.img.Pix[c.img.PixOffset(px, py):][:4]
	for i, v := range [4]float32{src.R, src.G, src.B, 1} {
		dst[i] = uint8(min(255, v*a*255+float32(dst[i])*(1-a)+bias))
	}
}

// Shape is given by each point's distance from its edge, negative inside.
type Shape struct {
	Bounds   gfx.Rect
	Distance func(x, y float64) float64
}

// Box is a rectangle with rounded corners.
func Box(left, top, width, height, radius float64) Shape {
	return Shape{gfx.Rect{Left: left, Top: top, Right: left + width, Bottom: top + height}, func(x, y float64) float64 {
		dx, dy := math.Abs(x-left-width/2)-width/2+radius, math.Abs(y-top-height/2)-height/2+radius
		if dx > 0 && dy > 0 {
			return math.Sqrt(dx*dx+dy*dy) - radius
		}
		return max(dx, dy) - radius
	}}
}

// Disc is a filled circle.
func Disc(x, y, radius float64) Shape { return Box(x-radius, y-radius, 2*radius, 2*radius, radius) }

// Outline is the band just inside s's edge.
func (s Shape) Outline(width float64) Shape {
	return Shape{s.Bounds, func(x, y float64) float64 { return math.Abs(s.Distance(x, y)+width/2) - width/2 }}
}

// Below is the part of s under a curve.
func (s Shape) Below(curve func(x float64) float64) Shape {
	return Shape{s.Bounds, func(x, y float64) float64 { return max(s.Distance(x, y), 0.8*(curve(x)-y)) }}
}

// Brush gives the colour at each point.
type Brush func(x, y float64) gfx.Color

// Hex returns the colour 0xRRGGBB with an opacity.
func Hex(rgb uint32, alpha float32) gfx.Color {
	return gfx.Color{R: float32(rgb>>16) / 255, G: float32(rgb>>8&0xff) / 255, B: float32(rgb&0xff) / 255, A: alpha}
}

// Mix goes from a at 0 to b at 1.
func Mix(a, b gfx.Color, t float64) gfx.Color {
	k := float32(max(0, min(t, 1)))
	return gfx.Color{R: a.R + (b.R-a.R)*k, G: a.G + (b.G-a.G)*k, B: a.B + (b.B-a.B)*k, A: a.A + (b.A-a.A)*k}
}

// Solid is one colour.
func Solid(c gfx.Color) Brush { return func(_, _ float64) gfx.Color { return c } }

// Gradient runs through evenly spaced colours from (x0, y0) to (x1, y1).
func Gradient(x0, y0, x1, y1 float64, colors ...gfx.Color) Brush {
	dx, dy, last := x1-x0, y1-y0, float64(len(colors)-1)
	return func(x, y float64) gfx.Color {
		t := last * ((x-x0)*dx + (y-y0)*dy) / (dx*dx + dy*dy)
		i := int(max(0, min(t, last-1)))
		return Mix(colors[i], colors[i+1], t-float64(i))
	}
}

// Lit adds to b a light that fades out at radius. The light's alpha is its strength.
func (b Brush) Lit(cx, cy, radius float64, light gfx.Color) Brush {
	strength := float64(light.A)
	light.A = 1
	return func(x, y float64) gfx.Color {
		near := max(0, 1-((x-cx)*(x-cx)+(y-cy)*(y-cy))/(radius*radius))
		return Mix(b(x, y), light, strength*near*near*near)
	}
}
