package layer

import (
	"image"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestChangesTakeEffectTogetherAtCommit(t *testing.T) {
	w := newWorld(t)
	a, b := w.color("a", nil), w.color("b", nil)
	w.Hide(a)
	w.Hide(b)
	w.apply()
	equal(t, "before the commit", w.names(screenView()), "a b")
	w.wantDrawn("")
}

func TestApplyLeavesTheTransactionEmptyAndReusable(t *testing.T) {
	w := newWorld(t)
	a := w.color("a", nil)
	w.Hide(a)
	w.SetDesiredPresent(w.now.Add(500 * time.Millisecond))
	w.NewQueue().Apply(&w.Transaction, w.now)
	equal(t, "empty", w.Empty(), true)
	w.SetAlpha(a, 0.5)
	equal(t, "alpha, with no present time left over", w.drawn(a).Alpha, 0.5)
}

func TestLastValueWinsAndFlagsCombineUnderTheirMasks(t *testing.T) {
	w := newWorld(t)
	layers := make([]*Layer, 3*maxSearchedChanges)
	for i := range layers {
		layers[i] = w.make(Spec{Flags: Secure | Backpressure})
	}
	for _, x := range []float64{1, 2} {
		for _, l := range layers {
			w.SetPosition(l, x, 0)
			w.SetFlags(l, Opaque|Hidden, Opaque)
			w.SetFlags(l, 0, Secure)
		}
	}
	equal(t, "changes", w.Transaction.Len(), len(layers))
	w.step()
	for _, l := range layers {
		equal(t, "x", l.State().Matrix.X, 2)
		equal(t, "flags", l.State().Flags, Opaque|Backpressure)
	}
}

func TestPlainAndRelativeZAreOneProperty(t *testing.T) {
	w := newWorld(t)
	a, b := w.color("a", nil), w.color("b", nil)
	w.SetRelativeZ(a, b, 1)
	w.SetZ(a, -1)
	w.wantDrawn("a b")
	equal(t, "relative", a.Relative(), nil)
}

func TestAlphaIsClamped(t *testing.T) {
	w := newWorld(t)
	a := w.color("a", nil)
	for _, c := range [][2]float32{{7, 1}, {-1, 0}, {0.25, 0.25}, {float32(math.NaN()), 0}} {
		w.SetAlpha(a, c[0])
		w.step()
		equal(t, "alpha", a.State().Alpha, c[1])
	}
}

func TestReparentingALayerToItselfIsIgnored(t *testing.T) {
	w := newWorld(t)
	a := w.color("a", nil)
	w.Reparent(a, a)
	w.wantDrawn("a")
}

func TestMergeTakesValuesAndObserversButNotThePresentTime(t *testing.T) {
	w := newWorld(t)
	a := w.color("a", nil)
	var log []string
	var other Transaction
	w.SetAlpha(a, 0.25)
	w.SetZ(a, 3)
	w.Observe(witness(&log, "first"))
	other.SetAlpha(a, 0.5)
	other.SetDesiredPresent(w.now.Add(500 * time.Millisecond))
	other.Observe(witness(&log, "second"))
	w.Merge(&other)
	equal(t, "other is empty", other.Empty(), true)
	equal(t, "alpha", w.drawn(a).Alpha, 0.5)
	equal(t, "z", a.State().Z, 3)
	equal(t, "log", strings.Join(log, ", "), "first committed, second committed, first completed, second completed")
}

func TestADisplacedBufferIsReleasedAtOnce(t *testing.T) {
	w := newWorld(t)
	l := w.make(Spec{Kind: KindBuffer})
	first := w.submit(l, Submission{Gate: new(Gate)})
	second := w.submit(l, Submission{})
	equal(t, "by another", first.releases, 1)
	var other Transaction
	third := lend(1, 1)
	other.SetBuffer(l, Submission{Lease: third.lease})
	w.Merge(&other)
	equal(t, "by a merge", second.releases, 1)
	w.SetBuffer(l, Submission{})
	equal(t, "by none", third.releases, 1)
	w.step()
	equal(t, "taken, with the displaced buffer's gate gone", w.batch.Transactions, 1)
}

func TestDiscardReleasesBuffersAndTellsObservers(t *testing.T) {
	w := newWorld(t)
	var log []string
	loan := w.submit(w.make(Spec{Kind: KindBuffer}), Submission{})
	w.Observe(witness(&log, "it"))
	w.Discard()
	w.step()
	equal(t, "releases", loan.releases, 1)
	equal(t, "log", strings.Join(log, ", "), "it discarded")
}

func TestObserversHearOfEmptyAndOffscreenTransactionsInOrder(t *testing.T) {
	w := newWorld(t)
	var log []string
	w.Observe(witness(&log, "empty"))
	w.apply()
	w.SetZ(w.make(Spec{}), 1)
	w.Observe(witness(&log, "offscreen"))
	w.step()
	w.step()
	equal(t, "log", strings.Join(log, ", "), "empty committed, offscreen committed, empty completed, offscreen completed")
}

func TestAnObserverCanTellItsOwnBuffers(t *testing.T) {
	w := newWorld(t)
	l := w.make(Spec{Kind: KindBuffer})
	var own []BufferReport
	w.submit(l, Submission{Frame: 1})
	w.apply()
	w.submit(l, Submission{Frame: 2})
	w.Observe(&Funcs{OnCommitted: func(b *Batch) { own, _ = b.Own() }})
	w.apply()
	w.submit(l, Submission{Frame: 3})
	w.step()
	if len(own) != 1 || own[0].Frame != 2 || !own[0].Dropped {
		t.Errorf("got %+v, want frame 2, dropped", own)
	}
}

func TestABufferIsHeldExactlyWhileItIsCurrent(t *testing.T) {
	ends := map[string]func(*world, *Layer){
		"replaced":   func(w *world, l *Layer) { w.submit(l, Submission{}) },
		"taken away": func(w *world, l *Layer) { w.SetBuffer(l, Submission{}) },
		"destroyed":  func(_ *world, l *Layer) { l.Destroy() },
		"released":   func(_ *world, l *Layer) { l.Release() },
	}
	for name, end := range ends {
		w := newWorld(t)
		l := w.make(Spec{Kind: KindBuffer, Root: true})
		loan := w.submit(l, Submission{})
		w.Hide(l)
		w.step()
		end(w, l)
		equal(t, name+", before the commit", loan.releases, 0)
		w.step()
		w.Close()
		equal(t, name, loan.releases, 1)
	}
}

func TestChangesToADestroyedLayerAreSkipped(t *testing.T) {
	w := newWorld(t)
	gone, a := w.make(Spec{Kind: KindBuffer}), w.color("a", nil)
	gone.Release()
	loan := w.submit(gone, Submission{Gate: new(Gate)})
	w.Reparent(gone, a)
	w.SetAlpha(a, 0.5)
	w.wantDrawn("a")
	equal(t, "alpha", a.State().Alpha, 0.5)
	equal(t, "releases", loan.releases, 1)
}

func TestSettingWhatIsAlreadySetChangesNoPicture(t *testing.T) {
	w := newWorld(t)
	a := w.color("a", nil)
	w.step()
	version := w.Version(0)
	w.SetPosition(a, 0, 0)
	w.SetZ(a, 0)
	w.Show(a)
	w.step()
	equal(t, "version", w.Version(0), version)
	equal(t, "reshaped", w.batch.Reshaped, false)
}

func TestDamageAddsUpOverOneCommitAndIsFullWhenInDoubt(t *testing.T) {
	w := newWorld(t)
	l := w.make(Spec{Kind: KindBuffer, Root: true})
	a, b, all := image.Rect(0, 0, 1, 1), image.Rect(5, 5, 6, 6), image.Rect(0, 0, 10, 10)
	serial := uint64(0)
	want := func(what string, rects ...image.Rectangle) {
		t.Helper()
		serial++
		if got := w.drawn(l).Content; got.Serial != serial || !slices.Equal(got.Damage, rects) {
			t.Errorf("%s: got %+v, want serial %d and %v", what, got, serial, rects)
		}
	}
	submit := func(frame uint64, damage ...image.Rectangle) { w.submit(l, Submission{Frame: frame, Damage: damage}) }

	submit(1, a)
	want("the first buffer", all)
	submit(2, a)
	submit(3, b)
	want("displaced", a, b)
	submit(4, b)
	w.apply()
	submit(5, a)
	want("dropped", b, a)
	submit(7, a)
	want("after a frame that never came", all)
	submit(8)
	want("unknown", all)
	w.Damage(l, []image.Rectangle{image.Rect(5, 5, 50, 50)})
	want("without a buffer", image.Rect(5, 5, 10, 10))
}
