package main

import (
	"fmt"

	"github.com/gsflinger/gsflinger/examples/internal/paint"
	"github.com/gsflinger/gsflinger/gfx"
)

// Places on the poster.
const (
	margin                  = 72
	previewLeft, previewTop = margin - sheetBorder, 330
	stackX                  = 850
	labelX                  = 1138
)

// sheetY is the height of a sheet's centre, counting sheets from the bottom.
func sheetY(i int) float64 { return 545 - 122*float64(i) }

var (
	ink           = paint.Hex(0xf5f3ff, 1)
	softInk       = paint.Hex(0xb9b6dc, 1)
	processColors = [2]gfx.Color{paint.Hex(0xffb067, 1), paint.Hex(0x5eead4, 1)}
)

func paintBackdrop(c paint.Canvas, pids [2]int) {
	c.Cover(paint.Gradient(0, 0, 500, 900, paint.Hex(0x0a0b1e, 1), paint.Hex(0x15123a, 1)).
		Lit(900, 130, 640, paint.Hex(0x1d6fa8, 0.42)).
		Lit(880, 650, 560, paint.Hex(0xb5338a, 0.42)).
		Lit(250, 560, 520, paint.Hex(0x4c2fb5, 0.34)))

	c.Text(margin-3, 158, paint.Bold, 84, ink, "gsflinger")
	c.Text(margin, 218, paint.Regular, 25, softInk, "SurfaceFlinger’s model on Linux KMS.")
	c.Text(margin, 254, paint.Regular, 25, softInk, "Four layers, two processes, one frame.")

	paintShadow(c, paint.Box(previewLeft+10, previewTop+26, sheetWidth-20, sheetHeight-20, 30))
	c.Text(margin, previewTop+sheetHeight+38, paint.Regular, 16, softInk, "The same layers, mirrored and composed")

	for i, name := range sheetNames {
		y, process := sheetY(i)-24, i/2
		c.Fill(paint.Disc(labelX, y-6, 4.5), paint.Solid(processColors[process]))
		c.Text(labelX+15, y, paint.Medium, 19, ink, name)
		c.Text(labelX+15, y+21, paint.Regular, 14, processColors[process], fmt.Sprintf("pid %d", pids[process]))
	}
}

func paintShadow(c paint.Canvas, of paint.Shape) {
	const blur = 44
	b := of.Bounds
	c.Fill(paint.Box(b.Left-blur, b.Top-blur, b.Dx()+2*blur, b.Dy()+2*blur, 0), func(x, y float64) gfx.Color {
		near := max(0, min(1-of.Distance(x, y)/blur, 1))
		return paint.Hex(0x03020c, float32(0.55*near*near*near))
	})
}
