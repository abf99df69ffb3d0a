// Surfaceview plays a video under a translucent user interface. The video's
// rectangle grows and shrinks, and the hole that the window leaves for it
// always changes in the same frame.
package main

import (
	"cmp"
	"context"
	"image"
	"image/draw"
	"math"

	"github.com/gsflinger/gsflinger/client"
	"github.com/gsflinger/gsflinger/examples/internal/app"
	"github.com/gsflinger/gsflinger/examples/internal/paint"
)

func main() { app.Main(run) }

func run(ctx context.Context, c *client.Client) error {
	w, err := c.NewWindow(ctx, "surfaceview", client.WindowOptions{})
	if err != nil {
		return err
	}
	view, err := w.NewSurfaceView(ctx, "video")
	if err != nil {
		return err
	}
	// The video has a goroutine and a frame rate of its own.
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	go func() { fail(play(ctx, view.Surface())) }()

	var last image.Rectangle
	err = app.Animation{Frame: func(_ client.Vsync, seconds float64) error {
		hole := videoFrame(w.Size(), seconds)
		dirty := hole.Union(last)
		last = hole
		return cmp.Or(
			w.ApplyWithNextFrame(view.SetFrame(c.NewTransaction(), hole)),
			w.Surface().Draw(ctx, dirty, func(img draw.Image, repaint image.Rectangle) { paintInterface(img, repaint, hole) }),
		)
	}}.Run(ctx, c, w)
	return cmp.Or(context.Cause(ctx), err)
}

func videoFrame(window image.Point, seconds float64) image.Rectangle {
	width := min(float64(window.X), float64(window.Y)*16/9) * (0.7 - 0.2*math.Cos(seconds*1.5))
	size := image.Pt(int(width), int(width*9/16))
	return image.Rectangle{Max: size}.Add(window.Sub(size).Div(2))
}

func paintInterface(img draw.Image, repaint, hole image.Rectangle) {
	draw.Draw(img, repaint, image.NewUniform(paint.Hex(0x202840, 1)), image.Point{}, draw.Src)
	draw.Draw(img, hole, image.Transparent, image.Point{}, draw.Src)

	// The controls are drawn in hundredths of the video's width.
	c := paint.On(img, float64(hole.Dx())/100).From(float64(hole.Min.X), float64(hole.Min.Y))
	white := paint.Hex(0xffffff, 1)
	c.Fill(paint.Box(5, 43, 90, 9, 2.5), paint.Solid(paint.Hex(0x202840, 0.65)))
	c.Text(8, 48.8, paint.Medium, 3.6, white, "SurfaceView")
	c.Fill(paint.Box(34, 47, 57, 1, 0.5), paint.Solid(paint.Hex(0xffffff, 0.4)))
	c.Fill(paint.Disc(55, 47.5, 1.4), paint.Solid(white))
}
