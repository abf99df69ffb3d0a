package main

import (
	"cmp"
	"context"
	"image"
	"image/draw"

	"github.com/gsflinger/gsflinger/client"
	"github.com/gsflinger/gsflinger/examples/internal/paint"
	"github.com/gsflinger/gsflinger/gfx"
)

// picture is the Surface of one sheet: a still background, and perhaps a part that moves.
type picture struct {
	layer      *client.SurfaceControl
	surface    *client.Surface
	scale      float64
	background *image.RGBA
}

func newPicture(ctx context.Context, layer *client.SurfaceControl, scale float64, background func(paint.Canvas)) (*picture, error) {
	bounds := gfx.Scale(scale, scale).Bounds(sheetArea).Outer()
	surface, err := layer.NewSurface(ctx, bounds.Size())
	if err != nil {
		return nil, err
	}
	p := &picture{layer, surface, scale, image.NewRGBA(bounds)}
	background(paint.On(p.background, scale))
	return p, surface.Draw(ctx, bounds, p.restore)
}

func importPicture(ctx context.Context, c *client.Client, token string, scale float64, background func(paint.Canvas)) (*picture, error) {
	layer, err := c.ImportSurfaceControl(ctx, token)
	if err != nil {
		return nil, err
	}
	return newPicture(ctx, layer, scale, background)
}

func (p *picture) restore(img draw.Image, r image.Rectangle) {
	draw.Draw(img, r, p.background, r.Min, draw.Src)
}

// update redraws the area that moves. The Surface keeps the rest.
func (p *picture) update(ctx context.Context, v client.Vsync, area gfx.Rect, seconds float64, moving func(paint.Canvas, float64)) error {
	dirty := gfx.Scale(p.scale, p.scale).Bounds(area).Outer()
	return cmp.Or(p.surface.SetVsyncID(v.ID), p.surface.Draw(ctx, dirty, func(img draw.Image, repaint image.Rectangle) {
		p.restore(img, repaint)
		moving(paint.On(img, p.scale), seconds)
	}))
}
