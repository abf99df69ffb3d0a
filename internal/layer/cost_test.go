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
		for name, frame := range map[string]func(){"one redraws": animation(b, n, 1, false), "all move": animation(b, n, n, true)} {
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
