package gs_test

import (
	"encoding/binary"
	"fmt"
	"image"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/internal/layer"
	"github.com/gsflinger/gsflinger/internal/protocol/wlc"
	"github.com/gsflinger/gsflinger/protocol/wire"
)

func TestAClientWithNoWindowShowsARootLayerUntilItGoes(t *testing.T) {
	s := newStage(t)
	a := s.app()
	l := a.square(nil, red)
	a.move(l, 20, 30)
	s.wantNext(25, 35, black)
	a.tx.Apply(0)
	s.wantNext(25, 35, red)
	equal(t, "name starts as asked", strings.HasPrefix(l.name, "test#"), true)
	a.die()
	s.wantNext(25, 35, black)
}

func TestEachPropertyReachesTheScreen(t *testing.T) {
	var swap []byte // of red and green
	for _, v := range []float64{0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0} {
		swap = binary.NativeEndian.AppendUint32(swap, float(v))
	}
	type tx = *wlc.GsTransaction
	type layer = *wlc.GsLayer
	// The layer is 20x20, red on the left and clear on the right, over blue.
	for name, c := range map[string]struct {
		set  func(t tx, l, under layer)
		x, y int
		want uint32
	}{
		"hidden":      {func(t tx, l, _ layer) { t.SetFlags(l, wlc.GsTransactionFlagsHidden, wlc.GsTransactionFlagsHidden) }, 5, 5, blue},
		"opaque":      {func(t tx, l, _ layer) { t.SetFlags(l, wlc.GsTransactionFlagsOpaque, wlc.GsTransactionFlagsOpaque) }, 15, 5, black},
		"z":           {func(t tx, l, _ layer) { t.SetZ(l, -1) }, 5, 5, blue},
		"relative z":  {func(t tx, l, under layer) { t.SetRelativeZ(l, under, -1) }, 5, 5, blue},
		"reparent":    {func(t tx, l, _ layer) { t.Reparent(l, nil) }, 5, 5, blue},
		"stack":       {func(t tx, l, _ layer) { t.SetLayerStack(l, 9) }, 5, 5, blue},
		"matrix":      {func(t tx, l, _ layer) { t.SetMatrix(l, float(3), 0, 0, float(3)) }, 25, 50, red},
		"destination": {func(t tx, l, _ layer) { t.SetDestination(l, 100, 100, 40, 40) }, 115, 135, red},
		"crop":        {func(t tx, l, _ layer) { t.SetCrop(l, 6, 0, 4, 20) }, 5, 5, blue},
		"alpha":       {func(t tx, l, _ layer) { t.SetAlpha(l, float(0.5)) }, 5, 5, 0xff800080},
		"radius":      {func(t tx, l, _ layer) { t.SetCornerRadius(l, wire.FixedOf(8)) }, 0, 0, blue},
		"background":  {func(t tx, l, _ layer) { t.SetBackground(l, 0, float(1), 0, float(1)) }, 15, 5, green},
		"recolour":    {func(t tx, l, _ layer) { t.SetColorTransform(l, swap) }, 5, 5, green},
		"clear hint":  {func(t tx, l, _ layer) { t.SetTransparentHint(l, 0, 0, 20, 20) }, 5, 5, blue},
		"buffer crop": {func(t tx, l, _ layer) { t.SetBufferCrop(l, 0, 0, 5, 5) }, 15, 15, red},
		"transform":   {func(t tx, l, _ layer) { t.SetBufferTransform(l, wlc.GsTransactionTransformRotate90) }, 15, 5, red},
		"no buffer":   {func(t tx, l, _ layer) { t.SetBuffer(l, nil) }, 5, 5, blue},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t)
			a := s.app()
			under, l := a.layer(wlc.GsComposerKindColor, nil), a.layer(wlc.GsComposerKindBuffer, nil)
			a.tx.SetColor(under.GsLayer, 0, 0, float(1), float(1))
			a.tx.SetBuffer(l.GsLayer, a.PaintedBuffer(20, 20, func(p image.Point) uint32 { return red * uint32(1-p.X/10) }))
			c.set(a.tx, l.GsLayer, under.GsLayer)
			a.tx.Apply(0)
			s.wantNext(c.x, c.y, c.want)
		})
	}
}

func TestTheProtocolsFlagsAreTheTrees(t *testing.T) {
	for theirs, ours := range map[wlc.GsTransactionFlags]layer.Flags{
		wlc.GsTransactionFlagsHidden: layer.Hidden, wlc.GsTransactionFlagsSecure: layer.Secure,
		wlc.GsTransactionFlagsSkipScreenshot: layer.SkipScreenshot, wlc.GsTransactionFlagsOpaque: layer.Opaque,
		wlc.GsTransactionFlagsStraightAlpha: layer.StraightAlpha, wlc.GsTransactionFlagsBackpressure: layer.Backpressure,
	} {
		equal(t, "flag", layer.Flags(theirs), ours)
	}
}

func TestEachUseOfABufferIsReleasedOnce(t *testing.T) {
	s := newStage(t)
	a := s.app()
	l := a.layer(wlc.GsComposerKindBuffer, nil)
	displaced := a.paint(l, red)
	dropped := a.paint(l, green)
	s.sync()
	equal(t, "displaced, before apply", *displaced, 1)
	first := a.feedback()
	a.tx.Apply(0)
	shown, second := a.paint(l, blue), a.feedback()
	a.tx.Apply(0)
	s.wantNext(5, 5, blue)
	equal(t, "releases", [2]int{*dropped, *shown}, [2]int{1, 0})
	equal(t, "stories", *first+", "+*second, "dropped committed completed, buffer committed completed")

	unsent, story := a.paint(l, red), a.feedback()
	a.tx.Destroy()
	l.Destroy()
	s.wantNext(5, 5, black)
	equal(t, "releases at the end", [2]int{*shown, *unsent}, [2]int{1, 1})
	equal(t, "story", *story, "discarded")
}

func TestAnEmptyTransactionGetsFeedback(t *testing.T) {
	s := newStage(t)
	a := s.app()
	story := a.feedback()
	a.tx.Apply(0)
	s.frame()
	equal(t, "story", *story, "committed completed")
}

func TestAFenceHoldsUpOnlyItsApplyToken(t *testing.T) {
	s := newStage(t)
	a := s.app()
	fence, signal := newFence(t)
	a.square(nil, red)
	a.tx.SetAcquireFence(fence)
	a.tx.Apply(1)
	a.move(a.square(nil, green), 10, 0)
	a.tx.Apply(1)
	a.move(a.square(nil, blue), 20, 0)
	a.tx.Apply(2)
	s.wantNext(25, 5, blue)
	s.Advance(10 * time.Second)
	s.WantPixel(5, 5, rgba(black))
	s.WantPixel(15, 5, rgba(black))
	signal()
	s.wantNext(5, 5, red)
	s.WantPixel(15, 5, rgba(green))
}

func TestATransactionWaitsForItsDesiredPresentTime(t *testing.T) {
	s := newStage(t)
	a := s.app()
	s.frame()
	a.square(nil, red)
	a.tx.SetDesiredPresent(halves(s.Now().Add(40 * time.Millisecond)))
	a.tx.Apply(0)
	s.wantNext(5, 5, black)
	s.wantNext(5, 5, black)
	s.wantNext(5, 5, red)
}

func TestABarrierKeepsFramesInOrderAcrossApplyTokens(t *testing.T) {
	s := newStage(t)
	a := s.app()
	l := a.square(nil, green)
	a.tx.SetFrame(1, 0, 2, 0, 1)
	a.tx.Apply(1)
	s.wantNext(5, 5, black)
	a.paint(l, red)
	a.tx.SetFrame(1, 0, 1, 0, 0)
	a.tx.Apply(2)
	s.wantNext(5, 5, green)
}

func TestOnlyTheDamagedPartIsRepainted(t *testing.T) {
	s := newStage(t)
	a := s.app()
	l := a.layer(wlc.GsComposerKindBuffer, nil)
	a.tx.SetBuffer(l.GsLayer, a.SolidBuffer(400, 400, red))
	a.tx.Apply(0)
	s.frame()
	var damage []image.Rectangle
	s.Do(func() { s.Screens.All()[0].OnFrame(func(f *compose.Frame) { damage = slices.Clone(f.Damage) }) })
	a.tx.SetBuffer(l.GsLayer, a.SolidBuffer(400, 400, red))
	a.tx.AddDamage(10, 10, 5, 5)
	a.tx.Apply(0)
	s.frame()
	s.Do(func() { equal(t, "damage", fmt.Sprint(damage), "[(10,10)-(15,15)]") })
}

func TestAnotherProcessMergesAParkedTransaction(t *testing.T) {
	s := newStage(t)
	child, parent := s.app(), s.app()
	child.square(nil, red)
	story := child.feedback()
	_, text := child.token(child.tx.Export)
	s.wantNext(5, 5, black)

	parent.move(parent.square(nil, green), 10, 0)
	parent.tx.Merge(text)
	parent.tx.Merge(text)
	parent.tx.Apply(0)
	s.wantNext(5, 5, red)
	s.WantPixel(15, 5, rgba(green))
	equal(t, "the exporter's story", *story, "buffer buffer committed completed")
	equal(t, "second merges refused", parent.mergesRefused, 1)
}

func TestAParkedTransactionThatNobodyMergesIsDiscarded(t *testing.T) {
	s := newStage(t)
	a := s.app()
	releases, story := a.paint(a.layer(wlc.GsComposerKindBuffer, nil), red), a.feedback()
	token, _ := a.token(a.tx.Export)
	token.Destroy()
	s.sync()
	equal(t, "releases", *releases, 1)
	equal(t, "story", *story, "discarded")
}

func TestAMergedFenceStopsHoldingUpTheParentWhenTheChildIsGone(t *testing.T) {
	for name, end := range map[string]func(*app, *wlc.GsToken){
		"dead":    func(child *app, _ *wlc.GsToken) { child.die() },
		"revoked": func(_ *app, token *wlc.GsToken) { token.Revoke() },
	} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t)
			parent, child := s.app(), s.stranger()
			l := parent.square(nil, green)
			token, text := parent.token(l.Export)
			parent.tx.Apply(0)
			fence, _ := newFence(t)
			child.paint(child.importLayer(text), red)
			child.tx.SetAcquireFence(fence)
			_, text = child.token(child.tx.Export)
			parent.tx.Merge(text)
			parent.move(parent.square(nil, blue), 10, 0)
			parent.tx.Apply(0)
			s.wantNext(15, 5, black)
			end(child, token)
			s.wantNext(15, 5, blue)
			s.WantPixel(5, 5, rgba(green))
		})
	}
}

func TestAMirrorFollowsItsSourceAndCannotGoInsideIt(t *testing.T) {
	s := newStage(t)
	a := s.app()
	root, source := a.layer(wlc.GsComposerKindContainer, nil), a.square(nil, red)
	mirror := newHandle(func(on *wlc.GsLayerEvents) *wlc.GsLayer { return a.composer.CreateMirror("m", source.GsLayer, on) })
	a.tx.Reparent(mirror.GsLayer, root.GsLayer)
	a.move(mirror, 50, 0)
	a.tx.Apply(0)
	s.wantNext(55, 5, red)
	a.paint(source, green)
	a.tx.Reparent(mirror.GsLayer, source.GsLayer)
	a.tx.Apply(0)
	s.wantNext(55, 5, green)
	equal(t, "refusals", strings.Join(a.refusals, ""), layer.ErrMirrorInSource.Error())
}

func TestTheChoreographerSendsWhatIsAskedAndItsIDsHoldFrames(t *testing.T) {
	s := newStage(t)
	a := s.app()
	var ids [][2]uint32
	events := 0
	c := a.composer.CreateChoreographer(nil, &wlc.GsChoreographerEvents{
		Timeline: func(hi, lo, _, _, _, _ uint32) { ids = append(ids, [2]uint32{hi, lo}) },
		Vsync:    func(_, _, _, _, _, _ uint32) { events++ },
	})
	within := func(frames int) int {
		events = 0
		for range frames {
			s.frame()
		}
		return events
	}
	c.RequestVsync()
	c.RequestVsync()
	equal(t, "for two requests", within(4), 1)
	c.SetRate(2)
	within(2)
	equal(t, "at rate 2", within(8), 4)
	c.SetRate(0)
	equal(t, "at rate 0", within(3), 0)

	c.RequestVsync()
	for within(1) == 0 {
		continue
	}
	furthest := ids[len(ids)-1]
	a.square(nil, red)
	a.tx.SetVsyncID(furthest[0], furthest[1])
	a.tx.Apply(0)
	s.wantNext(5, 5, black)
	within(2)
	s.WantPixel(5, 5, rgba(red))
}
