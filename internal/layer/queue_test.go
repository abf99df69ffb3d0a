package layer

import (
	"strings"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/gfx"
)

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
