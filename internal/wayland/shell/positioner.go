package shell

import (
	"image"

	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/internal/wayland/surface"
	"github.com/gsflinger/gsflinger/internal/wm"
)

// positioner serves xdg_positioner.
type positioner struct {
	rules     wm.Positioner
	hasAnchor bool
}

// directions is for anchors and gravities, which share their values.
var directions = [...]image.Point{
	wls.XdgPositionerAnchorNone:        {},
	wls.XdgPositionerAnchorTop:         {0, -1},
	wls.XdgPositionerAnchorBottom:      {0, 1},
	wls.XdgPositionerAnchorLeft:        {-1, 0},
	wls.XdgPositionerAnchorRight:       {1, 0},
	wls.XdgPositionerAnchorTopLeft:     {-1, -1},
	wls.XdgPositionerAnchorBottomLeft:  {-1, 1},
	wls.XdgPositionerAnchorTopRight:    {1, -1},
	wls.XdgPositionerAnchorBottomRight: {1, 1},
}

// rulesOf copies the rules out of a positioner that is complete.
func (b *wmBase) rulesOf(r *wls.XdgPositioner) (wm.Positioner, error) {
	p, ok := r.Handler().(*positioner)
	if !ok || !p.hasAnchor || p.rules.Size == (image.Point{}) {
		return wm.Positioner{}, b.resource.Errorf(wls.XdgWmBaseErrorInvalidPositioner, "%v needs a size and an anchor rectangle", r)
	}
	return p.rules, nil
}

func (p *positioner) SetSize(r *wls.XdgPositioner, width, height int32) error {
	if width <= 0 || height <= 0 {
		return r.Errorf(wls.XdgPositionerErrorInvalidInput, "a popup cannot be %dx%d", width, height)
	}
	p.rules.Size = surface.Point(width, height)
	return nil
}

func (p *positioner) SetAnchorRect(r *wls.XdgPositioner, x, y, width, height int32) error {
	if width < 0 || height < 0 {
		return r.Errorf(wls.XdgPositionerErrorInvalidInput, "an anchor rectangle cannot be %dx%d", width, height)
	}
	p.rules.AnchorRect, p.hasAnchor = surface.Rect(x, y, width, height), true
	return nil
}

func (p *positioner) SetAnchor(r *wls.XdgPositioner, anchor wls.XdgPositionerAnchor) error {
	if !anchor.Valid() {
		return r.Errorf(wls.XdgPositionerErrorInvalidInput, "%d is not an anchor", anchor)
	}
	p.rules.Anchor = directions[anchor]
	return nil
}

func (p *positioner) SetGravity(r *wls.XdgPositioner, gravity wls.XdgPositionerGravity) error {
	if !gravity.Valid() {
		return r.Errorf(wls.XdgPositionerErrorInvalidInput, "%d is not a gravity", gravity)
	}
	p.rules.Gravity = directions[gravity]
	return nil
}

func (p *positioner) SetConstraintAdjustment(_ *wls.XdgPositioner, bits uint32) error {
	pick := func(bit wls.XdgPositionerConstraintAdjustment, a wm.Adjustment) wm.Adjustment {
		if bits&uint32(bit) == 0 {
			return 0
		}
		return a
	}
	p.rules.AdjustX = pick(wls.XdgPositionerConstraintAdjustmentFlipX, wm.Flip) |
		pick(wls.XdgPositionerConstraintAdjustmentSlideX, wm.Slide) |
		pick(wls.XdgPositionerConstraintAdjustmentResizeX, wm.Shrink)
	p.rules.AdjustY = pick(wls.XdgPositionerConstraintAdjustmentFlipY, wm.Flip) |
		pick(wls.XdgPositionerConstraintAdjustmentSlideY, wm.Slide) |
		pick(wls.XdgPositionerConstraintAdjustmentResizeY, wm.Shrink)
	return nil
}

func (p *positioner) SetOffset(_ *wls.XdgPositioner, x, y int32) error {
	p.rules.Offset = surface.Point(x, y)
	return nil
}

func (p *positioner) SetReactive(*wls.XdgPositioner) error {
	p.rules.Reactive = true
	return nil
}

// SetParentSize is a hint that is not needed: bounds are measured from the parent's corner.
func (*positioner) SetParentSize(*wls.XdgPositioner, int32, int32) error { return nil }

// SetParentConfigure goes with SetParentSize.
func (*positioner) SetParentConfigure(*wls.XdgPositioner, uint32) error { return nil }
