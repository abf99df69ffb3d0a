package seat

import (
	"encoding/binary"
	"image"

	"github.com/gsflinger/gsflinger/gfx"
)

var arrowHotspot = image.Pt(0, 0)

var arrowRows = [...]string{
	"o",
	"oo",
	"o#o",
	"o##o",
	"o###o",
	"o####o",
	"o#####o",
	"o######o",
	"o#######o",
	"o########o",
	"o#########o",
	"o##########o",
	"o######ooooo",
	"o###o##o",
	"o##o o##o",
	"o#o  o##o",
	"oo    o##o",
	"      o##o",
	"       oo",
}

// drawArrow returns the default cursor: black with a white edge, so that it shows on any picture.
func drawArrow() (*gfx.Buffer, error) {
	const width = 12
	buffer, err := gfx.NewBuffer(image.Pt(width, len(arrowRows)), gfx.ARGB8888)
	if err != nil {
		return nil, err
	}
	plane := buffer.Planes[0]
	colors := map[rune]uint32{'o': 0xffffffff, '#': 0xff000000}
	for y, row := range arrowRows {
		for x, mark := range row {
			binary.LittleEndian.PutUint32(plane.Pix[y*plane.Stride+4*x:], colors[mark])
		}
	}
	return buffer, nil
}
