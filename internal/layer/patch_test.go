package layer

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gsflinger/gsflinger/gfx"
)

func restyle(w *world, r *rand.Rand, l *Layer) {
	value := float64(r.IntN(20))
	switch r.IntN(30) {
	case 0:
		w.SetFlags(l, Hidden*Flags(r.IntN(2)), Hidden)
	case 1:
		w.SetZ(l, int32(r.IntN(5)-2))
	case 2, 3:
		w.SetMatrix(l, float64(r.IntN(4)), 0, 0, 1) // which may hide it
	case 4, 5:
		w.SetBackground(l, gfx.Color{A: float32(r.IntN(2))})
	case 6, 7, 8:
		w.SetCrop(l, rect(0, 0, 5*value, 50))
	case 9, 10, 11:
		w.SetAlpha(l, float32(value/19))
	case 12, 13, 14:
		w.SetBuffer(l, Submission{Lease: lend(1+r.IntN(50), 10).lease})
	default:
		w.SetPosition(l, value, 0)
	}
}

func TestAPatchedSnapshotEqualsOneBuiltAfresh(t *testing.T) {
	for seed := range uint64(20) {
		w, r, patches := newWorld(t), rand.New(rand.NewPCG(seed, 0)), 0
		layers := []*Layer{w.color("l", nil), w.color("l", nil)}
		for range 30 {
			layers = append(layers, w.picture("l", layers[r.IntN(len(layers))], 50, 50))
		}
		for step := range 100 {
			for range 1 + r.IntN(3) {
				restyle(w, r, layers[r.IntN(len(layers))])
			}
			w.step()
			built := w.snapshot.built
			var fresh snapshot
			fresh.addRoots(w.Tree)
			if !slices.Equal(w.resolve().nodes, fresh.nodes) {
				t.Fatalf("seed %d, step %d: the snapshots differ", seed, step)
			}
			for _, l := range layers {
				at := slices.IndexFunc(fresh.nodes, func(n node) bool { return n.id == l.id })
				if place, shown := l.Place(); shown != (at >= 0) || shown && place != fresh.nodes[at].place() {
					t.Fatalf("seed %d, step %d: %s is at %+v, shown %v", seed, step, l.Name(), place, shown)
				}
			}
			if w.snapshot.built == built {
				patches++
			}
		}
		if patches < 40 {
			t.Errorf("seed %d: only %d frames of 100 were patched", seed, patches)
		}
	}
}
