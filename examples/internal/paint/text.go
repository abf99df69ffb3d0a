package paint

import (
	"image"
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/gsflinger/gsflinger/gfx"
)

// Font is a typeface, parsed on first use.
type Font func() *opentype.Font

// The Go fonts.
var (
	Regular = embedded(goregular.TTF)
	Medium  = embedded(gomedium.TTF)
	Bold    = embedded(gobold.TTF)
)

func embedded(ttf []byte) Font {
	return sync.OnceValue(func() *opentype.Font { return must(opentype.Parse(ttf)) })
}

// must is for calls that only a damaged binary could fail.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Text writes s from a point on its baseline, and returns where it ends.
func (c Canvas) Text(x, y float64, f Font, size float64, color gfx.Color, s string) float64 {
	d := font.Drawer{
		Dst: c.img, Src: image.NewUniform(color),
		Face: must(opentype.NewFace(f(), &opentype.FaceOptions{Size: size * c.scale, DPI: 72})),
		Dot:  fixed.Point26_6{X: fixed.Int26_6((c.x + x*c.scale) * 64), Y: fixed.I(int(c.y + y*c.scale))},
	}
	d.DrawString(s)
	return (float64(d.Dot.X)/64 - c.x) / c.scale
}
