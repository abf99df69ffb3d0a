package main

import (
	"math"
	"math/rand/v2"

	"github.com/gsflinger/gsflinger/examples/internal/paint"
	"github.com/gsflinger/gsflinger/gfx"
)

// A sheet has a clear border, which smooths its edges when it is tilted.
const sheetWidth, sheetHeight, sheetBorder = 450, 282, 3

var (
	sheetArea    = gfx.Rect{Right: sheetWidth, Bottom: sheetHeight}
	wavesArea    = gfx.Rect{Left: 24, Top: 78, Right: 426, Bottom: 192}
	progressArea = gfx.Rect{Left: 80, Top: 240, Right: 424, Bottom: 260}
	sheetShape   = paint.Box(sheetBorder, sheetBorder, sheetWidth-2*sheetBorder, sheetHeight-2*sheetBorder, 22)
)

func white(alpha float32) gfx.Color { return paint.Hex(0xffffff, alpha) }

// paintGlass makes a sheet faintly visible where it shows nothing.
func paintGlass(c paint.Canvas) {
	c.Fill(sheetShape, paint.Gradient(sheetWidth, 0, 0, sheetHeight, white(0.075), white(0.015)))
	c.Fill(sheetShape.Outline(1.6), paint.Gradient(sheetWidth, 0, 0, sheetHeight, white(0.5), white(0.16), white(0.36)))
}

func paintSky(c paint.Canvas) {
	const sunX, sunY = 306, 150
	c.Fill(sheetShape, paint.Gradient(0, 0, 0, 235, paint.Hex(0x17105c, 0.96), paint.Hex(0x6a1fb0, 0.96), paint.Hex(0xf0357f, 0.96), paint.Hex(0xffa24a, 0.96)).
		Lit(sunX, sunY, 190, paint.Hex(0xff9d5c, 0.6)))
	stars := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		x, y := 20+410*stars.Float64(), 12+95*stars.Float64()
		if y > 20 && y < 62 && (x < 200 || x > 345) {
			continue // the controls' text goes here
		}
		c.Fill(paint.Disc(x, y, 0.5+0.7*stars.Float64()), paint.Solid(white(0.3+0.6*stars.Float32())))
	}
	c.Fill(paint.Disc(sunX, sunY, 54), paint.Gradient(0, sunY-54, 0, sunY+54, paint.Hex(0xfff7cf, 1), paint.Hex(0xffb648, 1)))
	c.Fill(sheetShape.Outline(1.6), paint.Solid(white(0.35)))
}

func paintHills(c paint.Canvas) {
	for i, ridge := range []struct {
		height   float64
		from, to gfx.Color
	}{
		{166, paint.Hex(0x9b3fd6, 0.72), paint.Hex(0x5a25b0, 0.72)},
		{196, paint.Hex(0x4f2bc2, 0.8), paint.Hex(0x2a1a80, 0.8)},
		{226, paint.Hex(0x1d1668, 0.88), paint.Hex(0x0d0b36, 0.92)},
	} {
		phase := 2.3*float64(i) + 3.9
		c.Fill(sheetShape.Below(func(x float64) float64 {
			return ridge.height + 17*math.Sin(x/66+phase) + 7*math.Sin(x/29+2*phase) + 2*math.Sin(x/12+phase)
		}), paint.Gradient(0, ridge.height-20, 0, sheetHeight, ridge.from, ridge.to))
	}
	paintGlass(c)
}

func paintWaves(c paint.Canvas, seconds float64) {
	const bars, width = 36, 5.5
	middle, step := (wavesArea.Top+wavesArea.Bottom)/2, (wavesArea.Dx()-8)/bars
	for i := range bars {
		n, along := float64(i), float64(i)/(bars-1)
		level := 0.55 + 0.27*math.Sin(n*0.52-seconds*2.6) + 0.18*math.Sin(n*1.27+seconds*3.7)
		height := width + (wavesArea.Dy()-12)*level*math.Pow(math.Sin(math.Pi*(0.04+0.92*along)), 0.9)
		tint := paint.Mix(paint.Hex(0x4dffd8, 0.85), paint.Hex(0x7dd3ff, 0.85), along)
		c.Fill(paint.Box(wavesArea.Left+6+n*step, middle-height/2, width, height, width/2), paint.Solid(tint))
	}
}

func paintControls(c paint.Canvas) {
	paintGlass(c)
	c.Text(28, 50, paint.Bold, 27, white(1), "Evening set")
	c.Fill(paint.Box(354, 26, 72, 28, 14), paint.Solid(white(0.2)))
	c.Fill(paint.Disc(370, 40, 4), paint.Solid(paint.Hex(0xff5c7c, 1)))
	c.Text(381, 45, paint.Bold, 13.5, white(1), "LIVE")

	bar := paint.Box(18, 208, sheetWidth-36, 58, 16)
	c.Fill(bar, paint.Solid(white(0.14)))
	c.Fill(bar.Outline(1), paint.Solid(white(0.25)))
	c.Fill(paint.Disc(50, 237, 19), paint.Solid(white(0.96)))
	for _, x := range []float64{43.5, 52} {
		c.Fill(paint.Box(x, 229, 4.5, 16, 1.5), paint.Solid(paint.Hex(0x2a1a80, 1)))
	}
	c.Text(86, 233, paint.Medium, 15, white(0.95), "Now playing")
}

func paintProgress(c paint.Canvas, seconds float64) {
	const loop = 40
	left, length, y := progressArea.Left+7, progressArea.Dx()-16, (progressArea.Top+progressArea.Bottom)/2
	done := length * math.Mod(seconds/loop, 1)
	c.Fill(paint.Box(left, y-2, length, 4, 2), paint.Solid(white(0.28)))
	c.Fill(paint.Box(left, y-2, max(4, done), 4, 2), paint.Solid(paint.Hex(0x5eead4, 1)))
	c.Fill(paint.Disc(left+done, y, 6), paint.Solid(white(1)))
}
