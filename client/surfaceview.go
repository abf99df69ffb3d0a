package client

import (
	"cmp"
	"context"
	"image"

	"github.com/gsflinger/gsflinger/bq"
	"github.com/gsflinger/gsflinger/gfx"
)

// SurfaceView is a Surface under a window, such as a video under its controls.
// It shows through wherever the window's own pixels are clear, and is black
// until it has a frame.
type SurfaceView struct {
	container *SurfaceControl
	queue     *BLASTBufferQueue
	size      image.Point
}

// NewSurfaceView makes a view whose buffers have the given size. It is hidden
// until SetFrame places it.
func (w *Window) NewSurfaceView(ctx context.Context, name string, size image.Point) (*SurfaceView, error) {
	if err := checkSize(size); err != nil {
		return nil, err
	}
	container, err := w.c.NewSurfaceControl(ctx, name, LayerOptions{Kind: ContainerLayer, Parent: w.root, Hidden: true})
	if err != nil {
		return nil, err
	}
	v := &SurfaceView{container: container, size: size}
	if err := v.build(ctx, name, w); err != nil {
		v.Close()
		return nil, err
	}
	return v, nil
}

func (v *SurfaceView) build(ctx context.Context, name string, w *Window) error {
	background, err := w.c.NewSurfaceControl(ctx, name+" background", LayerOptions{Kind: ColorLayer, Parent: v.container})
	if err != nil {
		return err
	}
	background.Release()
	if v.queue, err = v.container.newInnerQueue(ctx, name+" surface", v.size); err != nil {
		return err
	}
	const mediaZ = -2
	return cmp.Or(v.Surface().SetScalingMode(bq.ScaleToWindow),
		w.c.NewTransaction().SetRelativeZ(v.container, w.queue.layer, mediaZ).SetCrop(v.container, image.Rectangle{Max: v.size}).Apply())
}

// Surface returns the Surface to draw the view's frames in. Its scaling mode
// starts as bq.ScaleToWindow, so buffers of any size fill the view.
func (v *SurfaceView) Surface() *Surface { return v.queue.Surface() }

// SurfaceControl returns the view's container.
func (v *SurfaceView) SurfaceControl() *SurfaceControl { return v.container }

// SetFrame adds to tx the changes that stretch the view over a rectangle of its
// window; an empty one hides it. Pass tx to [Window.ApplyWithNextFrame], and the
// view moves in the same frame as the hole that the window draws for it.
func (v *SurfaceView) SetFrame(tx *Transaction, r image.Rectangle) *Transaction {
	if r.Empty() {
		return tx.Hide(v.container)
	}
	return tx.SetMatrix(v.container, gfx.Stretch(gfx.RectOf(image.Rectangle{Max: v.size}), gfx.RectOf(r))).Show(v.container)
}

// Close removes the view.
func (v *SurfaceView) Close() {
	_ = v.container.c.NewTransaction().Remove(v.container).Apply() // fails only if the view is gone already
	if v.queue != nil {
		v.queue.Close()
	}
}
