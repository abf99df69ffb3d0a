//go:build cgo

// Gl draws a turning triangle with OpenGL ES, straight into the buffers that it
// dequeues from its window. They are dma-bufs that the display can scan out, so
// nothing is copied. It needs the server's kms back end.
package main

import (
	"cmp"
	"context"
	"errors"
	"image"

	"github.com/gsflinger/gsflinger/client"
	"github.com/gsflinger/gsflinger/examples/internal/app"
	"github.com/gsflinger/gsflinger/gfx"
)

func main() { app.Main(run) }

func run(ctx context.Context, c *client.Client) error {
	w, err := c.NewWindow(ctx, "gl", client.WindowOptions{})
	if err != nil {
		return err
	}
	surface := w.Surface()
	if err := cmp.Or(surface.SetFormat(gfx.XRGB8888), surface.SetUsage(gfx.UsageRender|gfx.UsageScanout)); err != nil {
		return err
	}
	g, err := openGPU()
	if err != nil {
		return err
	}
	defer g.close()

	return app.Animation{
		Layout: func(image.Point) error {
			g.forgetBuffers() // the queue is about to replace them
			return nil
		},
		Frame: func(v client.Vsync, seconds float64) error {
			buffer, _, err := surface.Dequeue(ctx)
			if err != nil {
				return err
			}
			if err := g.drawInto(buffer); err != nil {
				return errors.Join(err, surface.Cancel(buffer, nil))
			}
			g.triangle.draw(buffer.Size, seconds)
			// The server waits for the fence, so this goroutine need not wait for the GPU.
			return cmp.Or(surface.SetVsyncID(v.ID), surface.Queue(buffer, g.context.Flush()))
		},
	}.Run(ctx, c, w)
}
