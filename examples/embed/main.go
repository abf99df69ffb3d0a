// Embed shows a child process's frames inside its own window, and kills and
// restarts the child every two seconds. The layer's queue lives in the server, so
// the last frame stays up until the next child has drawn.
package main

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"image/draw"
	"math"
	"os"
	"sync"
	"time"

	"github.com/gsflinger/gsflinger/client"
	"github.com/gsflinger/gsflinger/examples/internal/app"
	"github.com/gsflinger/gsflinger/examples/internal/paint"
)

const (
	childVariable = "GSFLINGER_EMBED_CHILD"
	childLifetime = 2 * time.Second
)

func main() {
	if os.Getenv(childVariable) != "" {
		app.Main(runChild)
	} else {
		app.Main(runParent)
	}
}

func runParent(ctx context.Context, c *client.Client) error {
	w, err := c.NewWindow(ctx, "embed", client.WindowOptions{})
	if err != nil {
		return err
	}
	slot, err := c.NewSurfaceControl(ctx, "child", client.LayerOptions{Kind: client.QueueLayer, Parent: w.SurfaceControl()})
	if err != nil {
		return err
	}
	// This token lets the child draw, but not move or resize its layer.
	token, err := slot.ExportProducer(ctx)
	if err != nil {
		return err
	}

	ctx, fail := context.WithCancelCause(ctx)
	var supervisor sync.WaitGroup
	defer supervisor.Wait()
	defer fail(nil)
	startChildren := sync.OnceFunc(func() { supervisor.Go(func() { fail(restartChildren(ctx, token)) }) })

	err = app.Animation{Layout: func(size image.Point) error {
		defer startChildren()
		place := image.Rectangle{Max: size}.Inset(min(size.X, size.Y) / 6)
		tx := c.NewTransaction().SetPosition(slot, float64(place.Min.X), float64(place.Min.Y)).SetCornerRadius(slot, 16)
		return cmp.Or(slot.Resize(ctx, place.Size()), w.ApplyWithNextFrame(tx),
			w.Surface().Draw(ctx, image.Rectangle{}, func(img draw.Image, all image.Rectangle) {
				draw.Draw(img, all, image.NewUniform(paint.Hex(0x202840, 1)), image.Point{}, draw.Src)
				unit := float64(place.Min.Y) / 100
				paint.On(img, unit).Text(100, 70, paint.Medium, 26, paint.Hex(0xffffff, 1), fmt.Sprintf("parent, pid %d", os.Getpid()))
			}))
	}}.Run(ctx, c, w)
	return cmp.Or(context.Cause(ctx), err)
}

func restartChildren(ctx context.Context, token *client.Token) error {
	for generation := 1; ctx.Err() == nil; generation++ {
		life, kill := context.WithTimeout(ctx, childLifetime)
		child, err := app.StartSelf(life, fmt.Sprintf("%s=%d %s", childVariable, generation, token))
		if err == nil {
			_ = child.Wait() // it was killed, which is no news
		}
		kill()
		if err != nil {
			return err
		}
	}
	return nil
}

func runChild(ctx context.Context, c *client.Client) error {
	var generation int
	var token string
	if _, err := fmt.Sscan(os.Getenv(childVariable), &generation, &token); err != nil {
		return fmt.Errorf("read $%s: %w", childVariable, err)
	}
	surface, err := c.ImportSurface(ctx, token)
	colors := []uint32{0xe0457b, 0x2f9e8f, 0xe08a2e, 0x5b6ee1}
	fill, white := image.NewUniform(paint.Hex(colors[generation%len(colors)], 1)), paint.Hex(0xffffff, 1)
	// The queue is a FIFO, so waiting for a buffer paces the loop.
	for frame := 0; err == nil; frame++ {
		err = surface.Draw(ctx, image.Rectangle{}, func(img draw.Image, all image.Rectangle) {
			draw.Draw(img, all, fill, image.Point{}, draw.Src)
			canvas := paint.On(img, float64(min(all.Dx(), all.Dy()))/100)
			canvas.Text(8, 18, paint.Bold, 8, white, fmt.Sprintf("child %d, pid %d", generation, os.Getpid()))
			canvas.Fill(paint.Disc(50+35*math.Sin(float64(frame)/20), 60, 6), paint.Solid(white))
		})
	}
	return err
}
