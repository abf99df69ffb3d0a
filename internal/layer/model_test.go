package layer

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/gfx"
)

// op is one random change, which can be made to any tree's layers.
type op struct{ kind, layer, other, value int }

const modelLayers = 12

func randomOps(r *rand.Rand, n int) []op {
	ops := make([]op, n)
	for i := range ops {
		ops[i] = op{r.IntN(9), r.IntN(modelLayers), r.IntN(modelLayers), r.IntN(5)}
	}
	return ops
}

// scene is a tree that random changes are made to.
type scene struct {
	*world
	layers []*Layer
	loans  []*loan
}

func newScene(t *testing.T) *scene {
	s := &scene{world: newWorld(t)}
	for i := range modelLayers {
		spec := Spec{Name: fmt.Sprint(i), Kind: []Kind{KindColor, KindBuffer, KindBuffer, KindContainer}[i%4], Root: true}
		if i >= 3 {
			spec.Parent = s.layers[i/3-1]
		}
		s.layers = append(s.layers, s.make(spec))
	}
	return s
}

func (s *scene) do(tx *Transaction, o op, gate *Gate) {
	l, other := s.layers[o.layer], s.layers[o.other]
	switch o.kind {
	case 0:
		tx.SetZ(l, int32(o.value-2))
	case 1:
		tx.SetRelativeZ(l, other, int32(o.value-2))
	case 2:
		if o.value == 0 {
			other = nil
		}
		if o.layer >= 3 { // or the screen would soon be empty for good
			tx.Reparent(l, other)
		}
	case 3:
		tx.SetFlags(l, Flags(o.value/4)*Hidden|Flags(o.value%2)*Backpressure, Hidden|Backpressure)
	case 4:
		tx.SetPosition(l, float64(o.value-4), 0)
	case 5:
		tx.SetAlpha(l, float32(1+o.value%2)/2)
	case 6:
		tx.SetBuffer(l, Submission{})
	default:
		loan := lend(60+o.value, 10)
		s.loans = append(s.loans, loan)
		tx.SetBuffer(l, Submission{Lease: loan.lease, Gate: gate})
	}
}

// seen is what the tests compare of a drawn layer.
type seen struct {
	id    compose.LayerID
	x     float64
	alpha float32
	width int
}

func (s *scene) picture() []seen {
	var all []seen
	for _, l := range s.flatten(screenView()) {
		all = append(all, seen{l.ID, l.ToTarget.X, l.Alpha, widthOf(l.Buffer)})
	}
	return all
}

func widthOf(b *gfx.Buffer) int {
	if b == nil {
		return 0
	}
	return b.Size.X
}

// plainPicture is picture's slow twin. It keeps nothing from one frame to the
// next, and reads only what each layer says of itself.
func (s *scene) plainPicture() []seen {
	var all []seen
	var visit func(under *Layer)
	visit = func(under *Layer) {
		order := slices.DeleteFunc(s.Tree.Layers(), func(l *Layer) bool {
			return cmp.Or(l.Relative(), l.Parent()) != under || !plainlyShown(l)
		})
		slices.SortStableFunc(order, func(a, b *Layer) int { return cmp.Compare(a.State().Z, b.State().Z) })
		drawn := under == nil
		for _, l := range order {
			if !drawn && l.State().Z >= 0 {
				all, drawn = plainlyDraw(all, under), true
			}
			visit(l)
		}
		if !drawn {
			all = plainlyDraw(all, under)
		}
	}
	visit(nil)
	return all
}

// plainlyShown reports whether l and each of its ancestors has a place in the drawing order.
func plainlyShown(l *Layer) bool {
	for ; l != nil; l = l.Parent() {
		at := l
		for steps := 0; at != nil; at, steps = cmp.Or(at.Relative(), at.Parent()), steps+1 {
			if steps > modelLayers || at.State().Flags&Hidden != 0 || at.Parent() == nil && !at.IsRoot() {
				return false
			}
		}
	}
	return true
}

func plainlyDraw(all []seen, l *Layer) []seen {
	if l.Kind() != KindColor && l.Buffer() == nil {
		return all
	}
	s := seen{id: l.ID(), alpha: 1, width: widthOf(l.Buffer())}
	for ; l != nil; l = l.Parent() {
		s.x += l.State().Matrix.X
		s.alpha *= l.State().Alpha
	}
	return append(all, s)
}

// run drives a scene through random transactions, gates, commits and deaths.
type run struct {
	*scene
	rand    *rand.Rand
	queues  [3]*Queue
	shut    []*Gate
	stamps  [2]*Layer // every transaction gives both the same new position
	shown   []seen
	version uint64
	frame   compose.Frame
}

func (r *run) act(step int) {
	switch n := r.rand.IntN(40); {
	case n < 20:
		var gate *Gate
		if n < 4 {
			gate = new(Gate)
			r.shut = append(r.shut, gate)
		}
		r.SetPosition(r.stamps[0], float64(step), 0)
		for _, o := range randomOps(r.rand, 1+n%4) {
			r.do(&r.Transaction, o, gate)
		}
		r.SetPosition(r.stamps[1], float64(step), 0)
		if n%3 == 0 {
			r.queues[0].Fold(&r.Transaction, r.now)
		} else {
			r.queues[n%3].Apply(&r.Transaction, r.now)
		}
	case n < 26 && len(r.shut) > 0:
		r.Open(r.shut[0], r.now)
		r.shut = r.shut[1:]
	case n == 26:
		i := 3 + r.rand.IntN(modelLayers-3)
		old := r.layers[i]
		r.layers[i] = r.make(Spec{Name: "new", Kind: KindBuffer, Parent: r.layers[i%3]})
		old.Destroy()
	default:
		r.commit(0)
		r.check()
	}
	for _, l := range r.frame.Layers {
		if l.Buffer != nil && !l.Lease.Active() {
			r.Fatalf("step %d: layer %d was released while on screen", step, l.ID)
		}
	}
}

func (r *run) check() {
	if r.stamps[0].State().Matrix != r.stamps[1].State().Matrix {
		r.Fatal("a frame shows part of a transaction")
	}
	got := r.picture()
	if want := r.plainPicture(); !slices.Equal(got, want) {
		r.Fatalf("drew %v, want %v", got, want)
	}
	if r.Version(0) == r.version {
		if !slices.Equal(got, r.shown) {
			r.Fatalf("the picture went from %v to %v in one version", r.shown, got)
		}
		return
	}
	r.shown, r.version = got, r.Version(0)
	view := screenView()
	r.Flatten(&view, &r.frame)
}

func TestRandomHistoriesKeepEveryInvariant(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := &run{scene: newScene(t), rand: rand.New(rand.NewPCG(seed, 0))}
			r.queues = [3]*Queue{r.NewQueue(), r.NewQueue(), r.NewQueue()}
			r.stamps = [2]*Layer{r.make(Spec{}), r.make(Spec{})}
			for step := range 200 {
				r.act(step)
			}
			r.Close()
			for _, loan := range r.loans {
				equal(t, "releases", loan.releases, 1)
			}
			equal(t, "links left", r.links, 0)
		})
	}
}

// mergeAnyhow puts ops in tx through a random grouping of merges.
func (s *scene) mergeAnyhow(r *rand.Rand, tx *Transaction, ops []op) {
	if len(ops) == 1 {
		s.do(tx, ops[0], nil)
		return
	}
	var later Transaction
	cut := 1 + r.IntN(len(ops)-1)
	s.mergeAnyhow(r, tx, ops[:cut])
	s.mergeAnyhow(r, &later, ops[cut:])
	tx.Merge(&later)
}

func TestRegroupingMergesChangesNothing(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 1))
		ops := randomOps(r, 30)
		plain, merged := newScene(t), newScene(t)
		for _, o := range ops {
			plain.do(&plain.Transaction, o, nil)
		}
		merged.mergeAnyhow(r, &merged.Transaction, ops)
		plain.step()
		merged.step()
		if got, want := merged.picture(), plain.picture(); !slices.Equal(got, want) {
			t.Fatalf("seed %d: drew %v, want %v", seed, got, want)
		}
		for i, l := range merged.layers {
			equal(t, "state", l.State(), plain.layers[i].State())
		}
		for i, loan := range merged.loans {
			equal(t, "releases", loan.releases, plain.loans[i].releases)
		}
	}
}
