package wm

import (
	"image"
	"testing"
)

func TestPositionerKeepsPopupsOnScreen(t *testing.T) {
	screen := image.Rect(0, 0, 100, 100)
	// A menu that drops from the bottom left corner of a button.
	menu := func(button image.Rectangle, w, h int, adjust Adjustment) Positioner {
		return Positioner{
			Size: image.Pt(w, h), AnchorRect: button, Anchor: image.Pt(-1, 1), Gravity: image.Pt(1, 1),
			AdjustX: adjust, AdjustY: adjust,
		}
	}
	high, low := image.Rect(10, 10, 30, 20), image.Rect(10, 80, 30, 90)
	for name, c := range map[string]struct {
		rules Positioner
		want  image.Rectangle
	}{
		"centred by default":            {Positioner{Size: image.Pt(10, 20), AnchorRect: screen}, image.Rect(45, 40, 55, 60)},
		"offset":                        {Positioner{Size: image.Pt(10, 20), AnchorRect: screen, Offset: image.Pt(3, -4)}, image.Rect(48, 36, 58, 56)},
		"left alone when it fits":       {menu(high, 40, 30, Flip|Slide|Shrink), image.Rect(10, 20, 50, 50)},
		"left outside without leave":    {menu(low, 40, 30, 0), image.Rect(10, 90, 50, 120)},
		"flipped first":                 {menu(low, 40, 30, Flip|Slide|Shrink), image.Rect(10, 50, 50, 80)},
		"not flipped if that is no use": {menu(low, 40, 85, Flip), image.Rect(10, 90, 50, 175)},
		"slid":                          {menu(low, 40, 30, Slide|Shrink), image.Rect(10, 70, 50, 100)},
		"slid as far as the other edge": {menu(low, 40, 150, Slide), image.Rect(10, 0, 50, 150)},
		"slid in from the left":         {menu(image.Rect(-20, 0, 0, 10), 40, 30, Slide), image.Rect(0, 10, 40, 40)},
		"shrunk":                        {menu(low, 40, 30, Shrink), image.Rect(10, 90, 50, 100)},
		"slid, then shrunk":             {menu(low, 140, 150, Slide|Shrink), screen},
		"never shrunk to nothing":       {menu(image.Rect(0, 200, 10, 210), 40, 30, Shrink), image.Rect(0, 210, 40, 240)},
	} {
		if got := c.rules.Place(screen); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
