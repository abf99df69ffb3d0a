package layer

import (
	"errors"
	"image"
	"math"
	"testing"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/gfx"
)

func TestEachKindDrawsOnlyWhatItHas(t *testing.T) {
	w := newWorld(t)
	container := w.container(nil)
	buffer := w.make(Spec{Name: "buffer", Kind: KindBuffer, Root: true})
	unfilled := w.make(Spec{Name: "unfilled", Kind: KindColor, Root: true, NoFill: true})
	black := w.color("black", nil)
	w.SetColor(container, gfx.Color{R: 1, A: 1})
	refused := w.submit(container, Submission{})
	w.wantDrawn("black")
	equal(t, "default colour", w.drawn(black).Color, gfx.Color{A: 1})
	equal(t, "releases of a container's buffer", refused.releases, 1)

	w.submit(buffer, Submission{})
	w.SetColor(unfilled, gfx.Color{R: 2, G: 0.5, A: 1})
	w.SetColor(black, gfx.Color{R: -1, A: 1})
	w.wantDrawn("buffer unfilled")
	equal(t, "clamped colour", w.drawn(unfilled).Color, gfx.Color{R: 1, G: 0.5, A: 1})
}

func TestANewLayerHasPlainDefaults(t *testing.T) {
	w := newWorld(t)
	offscreen := w.make(Spec{Kind: KindColor})
	w.make(Spec{Kind: KindColor, Root: true, Flags: Hidden})
	equal(t, "state", offscreen.State(), State{Matrix: gfx.Identity(), Alpha: 1, Recolor: identityColors, Color: gfx.Color{A: 1}})
	w.wantDrawn("")
}

func TestAChildInheritsGeometryAlphaAndRecolouring(t *testing.T) {
	w := newWorld(t)
	parent := w.picture("parent", nil, 20, 20)
	child := w.picture("child", parent, 30, 5)
	halve, lift := identityColors, identityColors
	halve[0][0], lift[0][3] = 0.5, 0.5
	w.SetTransform(parent, gfx.Scale(2, 2).Then(gfx.Translate(10, 10)))
	w.SetAlpha(parent, 0.5)
	w.SetRecolor(parent, halve)
	w.SetFlags(parent, Opaque, Opaque)
	w.SetPosition(child, 5, 5)
	w.SetAlpha(child, 0.5)
	w.SetRecolor(child, lift)
	w.SetZ(child, -1)
	w.SetStack(child, 9)
	got := w.drawn(child)
	equal(t, "footprint", footprint(got), rect(20, 20, 50, 30))
	equal(t, "alpha", got.Alpha, 0.25)
	equal(t, "its own recolouring first", got.Recolor.Apply(gfx.Color{}).R, 0.25)
	equal(t, "opaque", got.IgnoreAlpha, false)
	equal(t, "the parent opaque", w.drawn(parent).IgnoreAlpha, true)
}

func TestAScreenShowsTheVisibleLayersOfItsStack(t *testing.T) {
	w := newWorld(t)
	clear, hidden, moved := w.container(nil), w.container(nil), w.container(nil)
	w.color("a", clear)
	w.color("b", hidden)
	c := w.color("c", moved)
	w.SetAlpha(clear, 0)
	w.Hide(hidden)
	w.SetStack(moved, 1)
	w.wantDrawn("")
	view := screenView()
	view.Stack = 1
	equal(t, "the other stack", w.names(view), "c")
	place, _ := c.Place()
	equal(t, "its place", place.Stack == 1 && place.Visible, true)
	_, shown := hidden.Place()
	equal(t, "a hidden layer has a place", shown, false)
}

func TestTheMatrixDoesNotScaleThePosition(t *testing.T) {
	w := newWorld(t)
	l := w.picture("l", nil, 10, 10)
	w.SetMatrix(l, 1, 2, 3, 4)
	w.SetPosition(l, 5, 6)
	x, y := w.drawn(l).ToTarget.Apply(10, 1)
	equal(t, "point", [2]float64{x, y}, [2]float64{18, 30})
}

func TestGeometryWithNoInverseHidesTheSubtree(t *testing.T) {
	for _, m := range []gfx.Matrix{
		{}, {A: 1, B: 1, C: 1, D: 1}, gfx.Scale(math.NaN(), 1), gfx.Scale(math.Inf(1), 1),
		gfx.Translate(math.NaN(), 0), gfx.Translate(0, math.Inf(-1)), gfx.Scale(1e200, 1e200), gfx.Scale(1e-200, 1e-200),
	} {
		w := newWorld(t)
		l := w.color("l", nil)
		w.color("child", l)
		w.color("bystander", nil)
		w.SetTransform(l, m)
		w.wantDrawn("bystander")
	}
}

func TestABufferIsCroppedTurnedAndStretched(t *testing.T) {
	w := newWorld(t)
	l := w.picture("l", nil, 40, 20)
	want := func(size gfx.Rect, topLeft, bottomRight [2]float64) {
		t.Helper()
		got := w.drawn(l)
		equal(t, "footprint", footprint(got), size)
		x, y := got.ToBuffer.Apply(0, 0)
		equal(t, "top left samples", [2]float64{x, y}, topLeft)
		x, y = got.ToBuffer.Apply(got.Bounds.Right, got.Bounds.Bottom)
		equal(t, "bottom right samples", [2]float64{x, y}, bottomRight)
	}
	w.SetBufferTransform(l, gfx.Rotate90)
	want(rect(0, 0, 20, 40), [2]float64{0, 20}, [2]float64{40, 0})
	w.SetBufferTransform(l, gfx.FlipH|gfx.Rotate90)
	want(rect(0, 0, 20, 40), [2]float64{40, 20}, [2]float64{0, 0})
	w.SetBufferTransform(l, 0)
	w.SetBufferCrop(l, rect(10, 5, 20, 10))
	want(rect(0, 0, 40, 20), [2]float64{10, 5}, [2]float64{20, 10})
	w.SetPosition(l, 70, 70)
	w.SetDestination(l, rect(1, 2, 81, 12))
	want(rect(1, 2, 81, 12), [2]float64{10, 5}, [2]float64{20, 10})
}

func TestASurfacesSizeNeitherStretchesNorClipsItsChildren(t *testing.T) {
	w := newWorld(t)
	surface := w.picture("surface", nil, 40, 40)
	child := w.picture("child", surface, 30, 30)
	w.SetContentSize(surface, image.Pt(20, 20))
	w.SetFlags(surface, Unclipped, Unclipped)
	equal(t, "surface", footprint(w.drawn(surface)), rect(0, 0, 20, 20))
	equal(t, "child", footprint(w.drawn(child)), rect(0, 0, 30, 30))
	w.SetCrop(surface, rect(0, 0, 25, 25))
	equal(t, "cropped child", footprint(w.drawn(child)), rect(0, 0, 25, 25))
}

func TestACropMasksWithoutMoving(t *testing.T) {
	w := newWorld(t)
	l := w.picture("l", nil, 20, 20)
	w.SetPosition(l, 10, 10)
	w.SetCrop(l, rect(5, 5, 50, 10))
	equal(t, "cropped", footprint(w.drawn(l)), rect(15, 15, 30, 20))
	w.SetCrop(l, rect(9, 9, 1, 1))
	equal(t, "inverted", footprint(w.drawn(l)), rect(10, 10, 30, 30))
	w.SetCrop(l, rect(30, 30, 40, 40))
	w.wantDrawn("")
}

func TestALayerWithNoBufferHasItsParentsBounds(t *testing.T) {
	w := newWorld(t)
	equal(t, "root", footprint(w.drawn(w.color("root", nil))), rect(-1000, -1000, 1000, 1000))
	child := w.color("child", w.picture("parent", nil, 20, 10))
	w.SetPosition(child, 5, 5)
	equal(t, "child", footprint(w.drawn(child)), rect(0, 0, 20, 10))
}

func TestABackgroundLiesUnderEveryChild(t *testing.T) {
	w := newWorld(t)
	l := w.picture("l", nil, 10, 10)
	w.SetZ(w.color("lowest", l), math.MinInt32)
	w.SetBackground(l, gfx.Color{B: 1, A: 1})
	w.wantDrawn("l-background lowest l")
	w.SetBackground(l, gfx.Color{B: 1})
	w.wantDrawn("lowest l")
}

func TestCornersRoundTheExtentAndClipChildren(t *testing.T) {
	w := newWorld(t)
	parent := w.color("parent", nil)
	child := w.picture("child", parent, 20, 20)
	corners := func(r gfx.Rect, x, y float64) compose.RoundedRect {
		return compose.RoundedRect{Rect: r, Radius: x, RadiusY: y}
	}
	w.SetCornerRadius(parent, 4)
	equal(t, "with no buffer or crop", w.drawn(parent).Corners, compose.RoundedRect{})
	w.SetCrop(parent, rect(0, 0, 40, 40))
	w.SetMatrix(child, 2, 0, 0, 1)
	equal(t, "inherited", w.drawn(child).Corners, corners(rect(0, 0, 20, 40), 2, 4))
	w.SetCornerRadius(child, 99)
	equal(t, "its own", w.drawn(child).Corners, corners(rect(0, 0, 20, 20), 10, 10))
	w.SetTransform(child, gfx.Scale(4, 4).Then(gfx.Translate(-4, -4)))
	equal(t, "the parent's, strictly inside", w.drawn(child).Corners, corners(rect(1, 1, 11, 11), 1, 1))
}

func (w *world) capture(l *Layer, crop gfx.Rect, scale float64) View {
	w.Helper()
	w.step()
	view, err := l.CaptureView(crop, scale)
	if err != nil {
		w.Fatal(err)
	}
	return view
}

func TestAScreenCaptureCanSkipAndExcludeSubtrees(t *testing.T) {
	w := newWorld(t)
	skipped, excluded, kept := w.container(nil), w.container(nil), w.color("kept", nil)
	w.color("a", skipped)
	w.SetRelativeZ(w.color("b", excluded), kept, 1)
	w.SetFlags(skipped, SkipScreenshot, SkipScreenshot)
	w.wantDrawn("a kept b")
	view := screenView()
	view.Skip, view.Exclude = SkipScreenshot, []*Layer{excluded}
	equal(t, "captured", w.names(view), "kept")
}

func TestALayerCaptureShowsItsSubtreeInItsOwnSpace(t *testing.T) {
	w := newWorld(t)
	ancestor := w.make(Spec{Flags: Hidden})
	l := w.picture("l", ancestor, 20, 10)
	child := w.color("child", l)
	w.SetRelativeZ(w.color("outsider", nil), child, 1)
	w.SetPosition(l, 500, 500)
	view := w.capture(l, gfx.Rect{}, 2)
	var frame compose.Frame
	w.Flatten(&view, &frame)
	equal(t, "drawn", w.names(view), "l child")
	equal(t, "size", frame.Size, image.Pt(40, 20))
	equal(t, "transparent", frame.Transparent, true)
	equal(t, "footprint", footprint(frame.Layers[0]), rect(0, 0, 40, 20))

	view = w.capture(l, rect(5, 5, 10, 10), 1)
	view.ChildrenOnly = true
	equal(t, "children only", w.names(view), "child")
	equal(t, "cropped footprint", footprint(w.flatten(view)[0]), rect(0, 0, 5, 5))
}

func TestACaptureNeedsAnAreaAndASaneScale(t *testing.T) {
	w := newWorld(t)
	l := w.color("l", nil)
	if _, err := l.CaptureView(gfx.Rect{}, 1); !errors.Is(err, ErrBadCapture) {
		t.Errorf("with no area: got %v", err)
	}
	for _, scale := range []float64{0, -1, 1e9, math.NaN(), math.Inf(1)} {
		if _, err := l.CaptureView(rect(0, 0, 10, 10), scale); !errors.Is(err, ErrBadCapture) {
			t.Errorf("scale %v: got %v", scale, err)
		}
	}
}

func TestSecureBuffersAreBlackInEveryCapture(t *testing.T) {
	w := newWorld(t)
	ancestor := w.make(Spec{Root: true, Flags: Secure})
	l := w.picture("l", ancestor, 10, 10)
	mirror := w.mirror(l, nil)
	if w.drawn(l).Buffer == nil {
		t.Error("the screen itself does not show the buffer")
	}
	screen := screenView()
	screen.BlackSecure = true
	for name, view := range map[string]View{
		"screen": screen, "layer": w.capture(l, gfx.Rect{}, 1),
		"mirror": w.capture(mirror, rect(0, 0, 10, 10), 1), "frozen": w.capture(w.Freeze(l, "frozen"), gfx.Rect{}, 1),
	} {
		var frame compose.Frame
		equal(t, name+" reports it", w.Flatten(&view, &frame), true)
		for _, drawn := range frame.Layers {
			equal(t, name+" is black", drawn.Buffer == nil && drawn.Color == gfx.Color{A: 1}, true)
		}
	}
}
