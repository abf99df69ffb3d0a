// Console shows a white 800×600 surface above everything else, until it is stopped.
package main

import (
	"context"
	"image"
	"image/draw"
	"log"

	"github.com/gsflinger/gsflinger/client"
)

func main() {
	ctx := context.Background()
	c, err := client.Connect(ctx)
	check(err)
	layer, err := c.NewSurfaceControl(ctx, "console", client.LayerOptions{})
	check(err)
	surface, err := layer.NewSurface(ctx, image.Pt(800, 600))
	check(err)
	check(c.NewTransaction().SetZ(layer, 100000).Apply())

	img, repaint, err := surface.Lock(ctx, image.Rectangle{})
	check(err)
	draw.Draw(img, repaint, image.White, image.Point{}, draw.Src)
	check(surface.UnlockAndPost())
	<-c.Done()
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
