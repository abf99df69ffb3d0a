package layer

import (
	"image"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/gfx"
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

func TestATransactionThatIsNotReadyBlocksOnlyItsOwnQueue(t *testing.T) {
	w := newWorld(t)
	a, b := w.color("a", nil), w.color("b", nil)
	var gate Gate
	w.Wait(&gate)
	w.apply()
	w.Hide(a)
	w.apply()
	w.Hide(b)
	w.NewQueue().Apply(&w.Transaction, w.now)
	w.wantDrawn("a")
	equal(t, "waiting", w.queue.Len(), 2)
	w.Open(&gate, w.now)
	w.wantDrawn("")
}

func TestReadyTransactionsAreTakenInTheOrderApplied(t *testing.T) {
	w := newWorld(t)
	a, other := w.color("a", nil), w.NewQueue()
	for z, q := range []*Queue{w.queue, other, w.queue} {
		w.SetZ(a, int32(z))
		q.Apply(&w.Transaction, w.now)
	}
	w.step()
	equal(t, "z", a.State().Z, 2)
}

// wantHeld applies the transaction and checks that Due and Commit agree on whether it must wait.
func (w *world) wantHeld(held bool) {
	w.Helper()
	w.apply()
	latch := w.nextLatch(0)
	w.Tree.screens[0].latched = w.version
	due, _ := w.Due(latch)
	equal(w, "due later", due > latch.Present, held)
	w.step()
	equal(w, "held", w.queue.Len() == 1, held)
	if held {
		latch.Present = due - 1
		w.Commit(latch, &w.batch)
		equal(w, "waiting just before it is due", w.queue.Len(), 1)
		latch.Present = due
		w.Commit(latch, &w.batch)
		equal(w, "waiting once it is due", w.queue.Len(), 0)
	}
}

func TestADesiredPresentTimeHoldsForUpToASecond(t *testing.T) {
	for ahead, held := range map[time.Duration]bool{-time.Minute: false, -1: false, 0: true, time.Second - 1: true, time.Second: false} {
		w := newWorld(t)
		w.SetDesiredPresent(w.now.Add(period + ahead))
		w.wantHeld(held)
	}
}

func TestAFrameIsNotShownBeforeItsVsyncID(t *testing.T) {
	const limit = 100 * time.Millisecond
	for ahead, held := range map[time.Duration]bool{0: false, period/2 - 1: false, period / 2: true, limit - 1: true, limit: false} {
		w := newWorld(t)
		w.predicted[7] = w.now.Add(period + ahead)
		w.SetVsyncID(7)
		w.wantHeld(held)
	}
}

func TestAnExplicitTimeOverridesTheVsyncID(t *testing.T) {
	w := newWorld(t)
	w.predicted[7] = w.now.Add(3 * period)
	w.SetVsyncID(7)
	w.SetDesiredPresent(w.now)
	w.wantHeld(false)
}

func TestAShutGateHoldsTheWholeTransaction(t *testing.T) {
	w := newWorld(t)
	a, l := w.color("a", nil), w.make(Spec{Name: "l", Kind: KindBuffer, Root: true})
	var gate Gate
	submitted := w.now
	w.submit(l, Submission{Gate: &gate, Frame: 9})
	w.Hide(a)
	w.wantDrawn("a")
	_, due := w.Due(w.nextLatch(0))
	equal(t, "due while shut", due, false)

	w.now = w.now.Add(time.Minute)
	opened := w.now
	w.Open(&gate, opened)
	w.wantDrawn("l")
	equal(t, "report", w.batch.Buffers[0], BufferReport{Layer: l, Frame: 9, Submitted: submitted, Ready: opened})
}

func TestBackpressureShowsEachBufferForAFrame(t *testing.T) {
	w := newWorld(t)
	l := w.make(Spec{Kind: KindBuffer, Root: true, Flags: Backpressure})
	for frame := range uint64(3) {
		w.submit(l, Submission{Frame: frame + 1})
		w.apply()
	}
	for frame := range uint64(3) {
		w.step()
		equal(t, "frame", l.FrameNumber(), frame+1)
	}
}

func TestTheLastBufferWinsWithoutBackpressureOrWithExplicitTimes(t *testing.T) {
	for flags, desired := range map[Flags]gfx.Time{0: 0, Backpressure: 1} {
		w := newWorld(t)
		l := w.make(Spec{Kind: KindBuffer, Root: true, Flags: flags})
		first := w.submit(l, Submission{})
		w.apply()
		second := w.submit(l, Submission{})
		w.SetDesiredPresent(desired)
		equal(t, "shown", w.drawn(l).Buffer, second.buffer)
		equal(t, "releases of the first", first.releases, 1)
		equal(t, "dropped", [2]bool{w.batch.Buffers[0].Dropped, w.batch.Buffers[1].Dropped}, [2]bool{true, false})
	}
}

func TestABarrierWaitsForAFrameFromAnotherQueue(t *testing.T) {
	w := newWorld(t)
	l := w.make(Spec{Kind: KindBuffer, Root: true})
	w.submit(l, Submission{Frame: 2, Barrier: 1})
	w.step()
	equal(t, "frame before the barrier", l.FrameNumber(), 0)
	w.submit(l, Submission{Frame: 1})
	w.NewQueue().Apply(&w.Transaction, w.now)
	w.step()
	equal(t, "frame in the commit that clears it", l.FrameNumber(), 2)
}

func TestABarrierBufferFromAnOlderProducerIsIgnored(t *testing.T) {
	w := newWorld(t)
	l := w.make(Spec{Kind: KindBuffer, Root: true})
	current := w.submit(l, Submission{Producer: 2, Frame: 1})
	w.step()
	stale := w.submit(l, Submission{Producer: 1, Frame: 8, Barrier: 7})
	equal(t, "shown", w.drawn(l).Buffer, current.buffer)
	equal(t, "releases", stale.releases, 1)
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

func TestAClosedQueueFinishesExceptWhatWouldWaitForEver(t *testing.T) {
	w := newWorld(t)
	a := w.color("a", nil)
	var log []string
	stuck := w.submit(w.make(Spec{Kind: KindBuffer}), Submission{Barrier: 5})
	w.Observe(witness(&log, "stuck"))
	w.apply()
	w.Hide(a)
	w.wantDrawn("a")
	w.queue.Close()
	_, due := w.Due(w.nextLatch(0))
	equal(t, "due", due, true)
	w.wantDrawn("")
	equal(t, "releases", stuck.releases, 1)
	equal(t, "log", strings.Join(log, ", "), "stuck discarded")
}

func TestEachScreenLatchesItsOwnStack(t *testing.T) {
	w := newWorld(t)
	w.SetScreens([]Screen{{0, screenSize}, {1, screenSize}})
	second := w.make(Spec{Kind: KindColor, Root: true, Stack: 1})
	unlatched := w.make(Spec{Kind: KindColor, Root: true, Stack: 2})
	w.commit(0)
	w.commit(1)
	version := w.Version(0)

	w.SetZ(second, 1)
	w.apply()
	_, due := w.Due(w.nextLatch(0))
	equal(t, "due on the first screen", due, false)
	w.SetZ(unlatched, 1)
	w.NewQueue().Apply(&w.Transaction, w.now)
	w.commit(0)
	equal(t, "z after the first screen", [2]int32{second.State().Z, unlatched.State().Z}, [2]int32{0, 1})
	w.commit(1)
	equal(t, "z after its own", second.State().Z, 1)
	equal(t, "the first stack's version", w.Version(0), version)
}

func TestAChangeShownInAMirrorWakesTheMirrorsScreen(t *testing.T) {
	w := newWorld(t)
	w.SetScreens([]Screen{{0, screenSize}, {1, screenSize}})
	source := w.container(nil)
	child := w.picture("child", source, 10, 10)
	w.make(Spec{Kind: KindMirror, Source: source, Root: true, Stack: 1})
	w.step()
	w.commit(1)
	w.submit(child, Submission{})
	w.step()
	_, due := w.Due(w.nextLatch(1))
	equal(t, "due", due, true)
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

func TestChangesMadeUnderARevokedGrantAreSkipped(t *testing.T) {
	w := newWorld(t)
	a, l := w.color("a", nil), w.make(Spec{Name: "l", Kind: KindBuffer, Root: true})
	var given Grant
	w.Require(l, &Grant{From: &given})
	loan := w.submit(l, Submission{Gate: new(Gate)})
	w.Hide(a)
	w.wantDrawn("a")
	w.Revoke(&given)
	w.wantDrawn("")
	equal(t, "releases", loan.releases, 1)
}

func TestAFeedIsInTimeForTheCommitThatCallsIt(t *testing.T) {
	w := newWorld(t)
	a := w.color("a", nil)
	w.step()
	w.AtLatch(a, func(*Latch) {
		w.Hide(a)
		w.apply()
	})
	_, due := w.Due(w.nextLatch(0))
	equal(t, "due", due, true)
	w.wantDrawn("")
	_, due = w.Due(w.nextLatch(0))
	equal(t, "due afterwards", due, false)
}

func TestFoldingReleasesAReplacedBufferBeforeTheCommit(t *testing.T) {
	w := newWorld(t)
	l := w.make(Spec{Kind: KindBuffer, Root: true})
	var gate Gate
	var loans []*loan
	for i, g := range []*Gate{nil, nil, &gate, nil} {
		loans = append(loans, w.submit(l, Submission{Gate: g, Frame: uint64(i + 1)}))
		w.queue.Fold(&w.Transaction, w.now)
	}
	releases := func() [4]int {
		return [4]int{loans[0].releases, loans[1].releases, loans[2].releases, loans[3].releases}
	}
	equal(t, "with the third still being drawn", releases(), [4]int{1, 0, 0, 0})
	w.Open(&gate, w.now)
	equal(t, "once it is drawn", releases(), [4]int{1, 1, 1, 0})
	equal(t, "shown", w.drawn(l).Buffer, loans[3].buffer)
	equal(t, "reports", len(w.batch.Buffers), 4)
	for i, report := range w.batch.Buffers {
		equal(t, "frame", report.Frame, uint64(i+1))
		equal(t, "dropped", report.Dropped, i < 3)
	}
}
