package layer

import (
	"fmt"
	"image"
	"testing"

	"github.com/gsflinger/gsflinger/compose"
)

// animation returns a function that makes one frame of a scene of n layers,
// in which the first few get a new buffer and, if they move, a new position.
func animation(tb testing.TB, n, changing int, move bool) func() {
	w := newWorld(tb)
	root := w.container(nil)
	layers := make([]*Layer, n)
	for i := range layers {
		layers[i] = w.picture("l", root, 10, 10)
	}
	buffer, leases := lend(10, 10).buffer, make([][2]compose.Lease, changing)
	damage := []image.Rectangle{image.Rect(0, 0, 1, 1)}
	view, observer := screenView(), new(Funcs)
	var frame compose.Frame
	var part Transaction
	count := 0
	return func() {
		count++
		for i, l := range layers[:changing] {
			part.SetBuffer(l, Submission{Lease: leases[i][count%2].Begin(buffer, nil), Damage: damage})
			if move {
				part.SetPosition(l, float64(count%50), 0)
			}
			w.Merge(&part)
		}
		w.Observe(observer)
		w.step()
		w.Flatten(&view, &frame)
	}
}

func TestASteadyFrameAllocatesNothing(t *testing.T) {
	frame := animation(t, 100, 50, true)
	for range 4 {
		frame()
	}
	equal(t, "allocations", testing.AllocsPerRun(20, frame), 0)
}

func BenchmarkFrame(b *testing.B) {
	for _, n := range []int{40, 400, 4000} {
		for name, frame := range map[string]func(){"one redraws": animation(b, n, 1, false), "one moves": animation(b, n, 1, true), "all move": animation(b, n, n, true)} {
			b.Run(fmt.Sprintf("%d layers, %s", n, name), func(b *testing.B) {
				for range 4 {
					frame()
				}
				for b.Loop() {
					frame()
				}
			})
		}
	}
}

func TestCostlyFloodsAreSpreadOverFramesAndHoldUpNobodyElse(t *testing.T) {
	const length = 100
	greedy := Owner{Client: 1, UID: 7}
	for name, flood := range map[string]func(*world){
		"barriers in reverse": func(w *world) {
			l := w.make(Spec{Kind: KindBuffer, Owner: greedy})
			for frame := uint64(length); frame > 0; frame-- {
				w.submit(l, Submission{Frame: frame, Barrier: frame - 1})
				w.NewQueue().Apply(&w.Transaction, w.now)
			}
		},
		"moves of a large subtree": func(w *world) {
			l, parents := w.make(Spec{Owner: greedy}), [2]*Layer{w.container(nil), w.container(nil)}
			for range 1000 {
				w.make(Spec{Parent: l, Owner: greedy})
			}
			q := w.NewQueue()
			for i := range length {
				w.Reparent(l, parents[i%2])
				q.Apply(&w.Transaction, w.now)
			}
		},
	} {
		w := newWorld(t)
		flood(w)
		w.Reparent(w.make(Spec{Name: "other", Kind: KindColor, Owner: Owner{Client: 2}}), w.container(nil))
		w.wantDrawn("other")
		equal(t, name+": some are left", len(w.pending) > length/2, true)
		for range 10 {
			w.step()
		}
		equal(t, name+": left in the end", len(w.pending), 0)
	}
}
