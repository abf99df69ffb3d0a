package client_test

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"

	"github.com/gsflinger/gsflinger/client"
)

// A window that fills the screen with one colour.
func Example() {
	ctx := context.Background()
	c, err := client.Connect(ctx)
	check(err)
	defer c.Close()

	w, err := c.NewWindow(ctx, "hello", client.WindowOptions{})
	check(err)
	check(w.Surface().Draw(ctx, image.Rectangle{}, func(img draw.Image, repaint image.Rectangle) {
		draw.Draw(img, repaint, image.White, image.Point{}, draw.Src)
	}))
	fmt.Println(w.Size())
	// Output: (800,600)
}

// After the first frame only the dirty rectangle needs painting.
func ExampleSurface_Lock() {
	ctx := context.Background()
	c, err := client.Connect(ctx)
	check(err)
	defer c.Close()
	layer, err := c.NewSurfaceControl(ctx, "clock", client.LayerOptions{})
	check(err)
	surface, err := layer.NewSurface(ctx, image.Pt(200, 100))
	check(err)

	for range 2 {
		img, repaint, err := surface.Lock(ctx, image.Rect(10, 10, 30, 30))
		check(err)
		draw.Draw(img, repaint, image.White, image.Point{}, draw.Src)
		check(surface.UnlockAndPost())
		fmt.Println(repaint)
	}
	// Output:
	// (0,0)-(200,100)
	// (10,10)-(30,30)
}

// All of a transaction shows in one frame.
func ExampleTransaction() {
	ctx := context.Background()
	c, err := client.Connect(ctx)
	check(err)
	defer c.Close()
	card, err := c.NewSurfaceControl(ctx, "card", client.LayerOptions{Kind: client.ColorLayer, Hidden: true})
	check(err)

	shown := make(chan client.Stats, 1)
	check(c.NewTransaction().
		SetColor(card, color.RGBA{R: 255, A: 255}).
		SetCrop(card, image.Rect(0, 0, 300, 200)).
		SetCornerRadius(card, 20).
		SetPosition(card, 100, 100).
		Show(card).
		OnCompleted(func(s client.Stats) { shown <- s }).
		Apply())
	check((<-shown).Err)

	shot, err := c.CaptureScreen(ctx, 0, client.CaptureOptions{})
	check(err)
	fmt.Println(shot.Image.At(250, 200))
	// Output: {255 0 0 255}
}

// A token gives another process one layer, until it is revoked.
func ExampleSurfaceControl_Export() {
	ctx := context.Background()
	host, err := client.Connect(ctx)
	check(err)
	defer host.Close()
	guest, err := client.Connect(ctx)
	check(err)
	defer guest.Close()

	slot, err := host.NewSurfaceControl(ctx, "slot", client.LayerOptions{Kind: client.ContainerLayer})
	check(err)
	token, err := slot.Export(ctx)
	check(err)
	imported, err := guest.ImportSurfaceControl(ctx, token.String())
	check(err)
	fmt.Println(imported.ID() == slot.ID())

	token.Revoke()
	check(host.Sync(ctx))
	_, err = guest.ImportSurfaceControl(ctx, token.String())
	fmt.Println(errors.Is(err, client.ErrNotFound))
	// Output:
	// true
	// true
}

// An animation is drawn for the time at which it will be seen.
func ExampleChoreographer() {
	ctx := context.Background()
	c, err := client.Connect(ctx)
	check(err)
	defer c.Close()
	dim, err := c.NewSurfaceControl(ctx, "dim", client.LayerOptions{Kind: client.ColorLayer, Hidden: true})
	check(err)
	choreographer, err := c.NewChoreographer(dim)
	check(err)

	const seconds = 0.1
	first, err := choreographer.Wait(ctx)
	check(err)
	for alpha := 0.0; alpha < 1; {
		v, err := choreographer.Wait(ctx)
		check(err)
		alpha = v.PresentTime.Sub(first.PresentTime).Seconds() / seconds
		check(c.NewTransaction().Show(dim).SetAlpha(dim, alpha).SetVsyncID(v.ID).Apply())
	}
	fmt.Println("dimmed")
	// Output: dimmed
}

// A frame and a move, shown together.
func ExampleBLASTBufferQueue_SyncNextTransaction() {
	ctx := context.Background()
	c, err := client.Connect(ctx)
	check(err)
	defer c.Close()
	holder, err := c.NewSurfaceControl(ctx, "holder", client.LayerOptions{Kind: client.ContainerLayer})
	check(err)
	layer, err := c.NewSurfaceControl(ctx, "sprite", client.LayerOptions{Parent: holder})
	check(err)
	queue, err := client.NewBLASTBufferQueue(layer, image.Pt(64, 64))
	check(err)

	done := make(chan client.Stats, 1)
	move := c.NewTransaction().SetPosition(holder, 100, 0).OnCommitted(func(s client.Stats) { done <- s })
	check(queue.SyncNextTransaction(func(frame *client.Transaction) { check(move.Merge(frame).Apply()) }))
	check(queue.Surface().Draw(ctx, image.Rectangle{}, func(img draw.Image, repaint image.Rectangle) {
		draw.Draw(img, repaint, image.White, image.Point{}, draw.Src)
	}))
	fmt.Println(len((<-done).Buffers), "buffer came with the move")
	// Output: 1 buffer came with the move
}
