package layer

import (
	"errors"
	"slices"
	"testing"
)

func TestSiblingsAreOrderedByZAndThenAge(t *testing.T) {
	w := newWorld(t)
	parent := w.container(nil)
	a, b, c := w.color("a", nil), w.color("b", nil), w.color("c", nil)
	for _, l := range []*Layer{c, b, a} {
		w.Reparent(l, parent)
		w.SetZ(l, 1)
	}
	w.wantDrawn("a b c")
	w.SetZ(a, 2)
	w.wantDrawn("b c a")
}

func TestChildrenStayWithTheirParentAndNegativeOnesGoUnderIt(t *testing.T) {
	w := newWorld(t)
	w.color("below", nil)
	parent := w.color("parent", nil)
	w.color("above", nil)
	w.SetZ(w.color("high", parent), 1000)
	w.SetZ(w.color("low", parent), -1000)
	w.color("zero", parent)
	w.wantDrawn("below low parent zero high above")
}

func TestARelativeLayerIsOrderedByTheLinkAndInheritsFromItsParent(t *testing.T) {
	w := newWorld(t)
	target, parent := w.color("target", nil), w.color("parent", nil)
	l := w.color("l", parent)
	w.color("child", l)
	w.SetAlpha(parent, 0.5)
	w.SetAlpha(target, 0.25)
	w.SetRelativeZ(l, target, -1)
	w.wantDrawn("l child target parent")
	equal(t, "alpha", w.drawn(l).Alpha, 0.5)
	w.SetRelativeZ(l, parent, 1)
	w.wantDrawn("target parent l child")
	equal(t, "link to its own parent", l.Relative(), nil)
}

func TestARelativeLayerNeedsBothItsParentAndItsTargetShown(t *testing.T) {
	w := newWorld(t)
	root := w.container(nil)
	target, parent, other := w.color("target", root), w.color("parent", root), w.container(root)
	l := w.color("l", parent)
	w.SetRelativeZ(l, target, 1)
	for rest, gone := range map[string]*Layer{"parent": target, "target": parent} {
		w.Hide(gone)
		w.wantDrawn(rest)
		w.Show(gone)
		w.Reparent(gone, nil)
		w.wantDrawn(rest)
		w.Reparent(gone, root)
		w.wantDrawn("target l parent")
	}
	w.Reparent(l, other)
	w.wantDrawn("target l parent")
	target.Destroy()
	w.wantDrawn("parent")
	w.Reparent(l, nil)
	w.step()
	w.Reparent(l, parent)
	w.wantDrawn("parent l")
	equal(t, "z", l.State().Z, 1)
}

func TestALoopOfRelativeLinksHidesOnlyItself(t *testing.T) {
	w := newWorld(t)
	a, b, bystander := w.color("a", nil), w.color("b", nil), w.color("bystander", nil)
	w.SetRelativeZ(w.color("child", a), bystander, 1)
	w.SetRelativeZ(a, b, 1)
	w.SetRelativeZ(b, a, 1)
	w.wantDrawn("bystander")
	w.SetZ(b, 0)
	w.wantDrawn("b a bystander child")
}

func TestAParentCycleLeavesTheScreen(t *testing.T) {
	w := newWorld(t)
	a := w.color("a", w.color("root", nil))
	w.Reparent(a, w.color("b", a))
	w.wantDrawn("root")
}

func TestAParentAndItsChildCanChangePlaces(t *testing.T) {
	w := newWorld(t)
	root := w.container(nil)
	a := w.color("a", root)
	b := w.color("b", a)
	w.Reparent(a, b)
	w.Reparent(b, root)
	w.wantDrawn("b a")
}

func TestNestingTooDeeplyIsRefused(t *testing.T) {
	w := newWorld(t)
	var deepest *Layer
	for range MaxDepth {
		deepest = w.container(deepest)
	}
	if _, err := w.NewLayer(Spec{Parent: deepest}); !errors.Is(err, ErrTooDeep) {
		t.Errorf("creating: got %v", err)
	}
	a := w.color("a", nil)
	w.color("b", a)
	w.Reparent(a, deepest.Parent())
	w.wantDrawn("a b")
	equal(t, "refusal", w.batch.Refusals[0], Refusal{a, ErrTooDeep})
	equal(t, "still a root", a.IsRoot(), true)
}

func TestALayerLivesWhileItHasAHandleOrAParent(t *testing.T) {
	w := newWorld(t)
	root := w.color("root", nil)
	w.color("child", root).Release()
	root.Ref().Release()
	w.wantDrawn("root child")
	root.Release()
	equal(t, "before the commit", w.names(screenView()), "root child")
	w.wantDrawn("")
	equal(t, "layers", w.Tree.Len(), 0)
}

func TestAQueuedTransactionKeepsItsLayersAlive(t *testing.T) {
	w := newWorld(t)
	root, l := w.container(nil), w.make(Spec{Name: "l", Kind: KindColor})
	w.Reparent(l, root)
	w.apply()
	l.Release()
	w.wantDrawn("l")
}

func TestAnOffscreenSubtreeKeepsItsStateAndDoesNotBecomeARootAgain(t *testing.T) {
	w := newWorld(t)
	root, a := w.container(nil), w.color("a", nil)
	child := w.color("child", a)
	w.SetAlpha(a, 0.5)
	w.Reparent(a, nil)
	w.wantDrawn("")
	w.Reparent(a, root)
	equal(t, "alpha", w.drawn(child).Alpha, 0.5)
	w.Reparent(a, nil)
	w.wantDrawn("")
}

func TestDestroyingALayerSparesChildrenWithHandles(t *testing.T) {
	w := newWorld(t)
	root, parent := w.container(nil), w.container(nil)
	held, unheld := w.color("held", parent), w.color("unheld", parent)
	told := 0
	unheld.OnDestroy(func() { told++ })
	unheld.Release()
	parent.Release()
	w.wantDrawn("")
	equal(t, "told", told, 1)
	w.Reparent(held, root)
	w.wantDrawn("held")
}

func TestAClientsLayersGoWithIt(t *testing.T) {
	w := newWorld(t)
	host := w.make(Spec{Name: "host", Kind: KindColor, Root: true, Owner: Owner{Client: 1}})
	w.make(Spec{Name: "guest", Kind: KindColor, Parent: host, Owner: Owner{Client: 2}})
	w.DestroyOwned(2)
	w.wantDrawn("host")
}

func TestAFrozenCopyOutlivesItsSource(t *testing.T) {
	w := newWorld(t)
	root, window := w.container(nil), w.make(Spec{Kind: KindBuffer, Root: true})
	loan := w.submit(window, Submission{})
	w.SetPosition(window, 5, 5)
	w.SetZ(w.color("under", window), -1)
	w.step()

	window.Destroy()
	frozen := w.Freeze(window, "last")
	w.Reparent(frozen, root)
	w.wantDrawn("last last")
	equal(t, "place", footprint(w.drawn(frozen)), rect(5, 5, 15, 15))
	equal(t, "releases while frozen", loan.releases, 0)
	frozen.Destroy()
	w.wantDrawn("")
	equal(t, "releases", loan.releases, 1)
}

func TestAMirrorShowsItsSourceLive(t *testing.T) {
	w := newWorld(t)
	ancestor := w.container(nil)
	source := w.picture("source", ancestor, 10, 10)
	mirror := w.mirror(source, nil)
	w.SetPosition(ancestor, 0, 30)
	w.SetPosition(source, 1, 2)
	w.SetPosition(mirror, 50, 0)
	w.wantDrawn("source copy")
	equal(t, "the copy", footprint(w.flatten(screenView())[1]), rect(51, 2, 61, 12))

	w.color("child", source)
	w.wantDrawn("source child copy copy")
	w.Reparent(source, nil)
	w.wantDrawn("copy copy")
	w.Hide(source)
	w.wantDrawn("")
	w.Show(source)
	w.step()
	source.Release()
	w.wantDrawn("")
	if _, err := w.NewLayer(Spec{Kind: KindMirror, Source: source}); !errors.Is(err, ErrDestroyed) {
		t.Errorf("mirroring what is gone: got %v", err)
	}
}

func TestAMirrorCannotGoInsideItsSource(t *testing.T) {
	w := newWorld(t)
	source := w.color("source", nil)
	holder := w.container(nil)
	w.mirror(source, holder)
	w.Reparent(holder, w.container(source))
	w.wantDrawn("source copy")
	equal(t, "refusal", w.batch.Refusals[0], Refusal{holder, ErrMirrorInSource})
}

func TestMirrorsOfMirrorsCostABoundedAmountAndSpareOtherClients(t *testing.T) {
	w := newWorld(t)
	greedy := Owner{Client: 1}
	source := w.make(Spec{Kind: KindColor, Owner: greedy})
	for range 40 {
		pair := w.make(Spec{Root: true, Owner: greedy})
		for range 2 {
			w.make(Spec{Kind: KindMirror, Source: source, Parent: pair, Owner: greedy})
		}
		source = pair
	}
	a, b := w.color("a", nil), w.color("b", nil)
	w.mirror(a, b)
	w.mirror(b, a)
	w.step()
	if n := len(w.resolve().nodes); n > 3*MaxLayers {
		t.Errorf("%d nodes", n)
	}
	view := screenView()
	view.Permit = func(o Owner) bool { return o != greedy }
	equal(t, "two that show each other", w.names(view), "a copy copy b copy copy")
}

// fill creates layers until the owner is refused, and returns them.
func (w *world) fill(owner Owner) []*Layer {
	var made []*Layer
	for {
		l, err := w.NewLayer(Spec{Owner: owner})
		if err != nil {
			equal(w, "the error is ErrTooManyLayers", errors.Is(err, ErrTooManyLayers), true)
			return made
		}
		made = append(made, l)
	}
}

func TestLayersAreLimitedButAGreedyClientLeavesRoom(t *testing.T) {
	w := newWorld(t)
	greedy := w.fill(Owner{Client: 1, Trusted: true})
	equal(t, "one client's", len(greedy), MaxLayers-ReservedLayers)
	equal(t, "a newcomer's", len(w.fill(Owner{Client: 2})), ModestLayers)
	w.fill(Owner{Client: 3})
	w.fill(Owner{Client: 4})
	equal(t, "all", w.Tree.Len(), MaxLayers)
	w.make(Spec{Name: "the server's own"})
	greedy[0].Release()
	equal(t, "after one is released", len(w.fill(Owner{Client: 5})), 1)
}

func TestAnUntrustedUserHasOneLimitOverAllConnections(t *testing.T) {
	w := newWorld(t)
	equal(t, "first", len(w.fill(Owner{Client: 1, UID: 7})), MaxUserLayers)
	equal(t, "second", len(w.fill(Owner{Client: 2, UID: 7})), 0)
}

func TestUntrustedUsersLeaveLayersForTheTrusted(t *testing.T) {
	w := newWorld(t)
	for user := range 5 {
		w.fill(Owner{Client: uint64(1 + user), UID: 7 + user})
	}
	equal(t, "a trusted client's", len(w.fill(Owner{Client: 9, Trusted: true})), MaxLayers-ReservedLayers-MaxUntrustedLayers)
}

func TestAnUntrustedUsersMirrorsShareOneLimit(t *testing.T) {
	w := newWorld(t)
	source := w.make(Spec{})
	for range 500 {
		w.make(Spec{Parent: source})
	}
	for client := range uint64(100) {
		w.make(Spec{Kind: KindMirror, Source: source, Root: true, Owner: Owner{Client: 1 + client, UID: 7}})
	}
	if shown := len(slices.Collect(w.Places())); shown > MaxLayers+2*100 { // each mirror and its source's copy are free
		t.Errorf("%d layers are shown", shown)
	}
}

func TestAnUnknownKindIsRefused(t *testing.T) {
	if _, err := NewTree().NewLayer(Spec{Kind: 99}); !errors.Is(err, ErrUnknownKind) {
		t.Errorf("got %v", err)
	}
}

func TestNamesEndInAnIDThatIsNeverReused(t *testing.T) {
	w := newWorld(t)
	first := w.make(Spec{Name: "menu"})
	first.Release()
	equal(t, "names", first.Name()+" "+w.make(Spec{Name: "menu"}).Name(), "menu#1 menu#2")
}
