package layer

import (
	"image"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/gfx"
	"github.com/gsflinger/gsflinger/internal/display"
)

const period = 16 * time.Millisecond

var screenSize = image.Pt(100, 100)

// world is a tree with one screen, and a transaction to fill.
type world struct {
	testing.TB
	*Tree
	Transaction
	queue     *Queue
	now       gfx.Time
	batch     Batch
	predicted predictions
}

type predictions map[int64]gfx.Time

func (p predictions) PredictedPresent(id int64) (gfx.Time, bool) {
	at, ok := p[id]
	return at, ok
}

func newWorld(tb testing.TB) *world {
	w := &world{TB: tb, Tree: NewTree(), now: gfx.Time(time.Hour), predicted: predictions{}}
	w.SetScreens([]Screen{{Size: screenSize}})
	w.queue = w.NewQueue()
	return w
}

func (w *world) make(spec Spec) *Layer {
	w.Helper()
	l, err := w.NewLayer(spec)
	if err != nil {
		w.Fatal(err)
	}
	return l
}

// color makes a black layer, which is a root if parent is nil. So do its two siblings below.
func (w *world) color(name string, parent *Layer) *Layer {
	return w.make(Spec{Name: name, Kind: KindColor, Parent: parent, Root: true})
}

func (w *world) container(parent *Layer) *Layer {
	return w.make(Spec{Name: "container", Parent: parent, Root: true})
}

func (w *world) picture(name string, parent *Layer, width, height int) *Layer {
	l := w.make(Spec{Name: name, Kind: KindBuffer, Parent: parent, Root: true})
	w.SetBuffer(l, Submission{Lease: lend(width, height).lease})
	return l
}

func (w *world) mirror(source, parent *Layer) *Layer {
	return w.make(Spec{Name: "mirror", Kind: KindMirror, Source: source, Parent: parent, Root: true})
}

func (w *world) nextLatch(stack Stack) Latch {
	return Latch{Stack: stack, Now: w.now, Present: w.now.Add(period), Period: period, Predictions: w.predicted}
}

func (w *world) apply() { w.queue.Apply(&w.Transaction, w.now) }

// commit latches one frame of a stack.
func (w *world) commit(stack Stack) {
	w.Commit(w.nextLatch(stack), &w.batch)
	w.now = w.now.Add(period)
	w.batch.Complete(display.Presentation{Shown: true, At: w.now})
}

// step applies the transaction and latches a frame.
func (w *world) step() {
	if !w.Empty() {
		w.apply()
	}
	w.commit(0)
}

func screenView() View { return View{ToTarget: gfx.Identity(), Size: screenSize} }

func (w *world) flatten(view View) []compose.Layer {
	var frame compose.Frame
	w.Flatten(&view, &frame)
	return frame.Layers
}

// names lists what a view draws, bottom first. A mirrored copy is named "copy".
func (w *world) names(view View) string {
	var names []string
	for _, drawn := range w.flatten(view) {
		name := "copy"
		if drawn.ID&mirroredID == 0 {
			name, _, _ = strings.Cut(w.Layer(drawn.ID&^backgroundID).Name(), "#")
		}
		if drawn.ID&backgroundID != 0 {
			name += "-background"
		}
		names = append(names, name)
	}
	return strings.Join(names, " ")
}

// wantDrawn steps, and checks what the screen then draws.
func (w *world) wantDrawn(want string) {
	w.Helper()
	w.step()
	equal(w, "drawn", w.names(screenView()), want)
}

// drawn steps, and returns how the screen draws l.
func (w *world) drawn(l *Layer) compose.Layer {
	w.Helper()
	w.step()
	layers := w.flatten(screenView())
	i := slices.IndexFunc(layers, func(d compose.Layer) bool { return d.ID == l.ID() })
	if i < 0 {
		w.Fatalf("%s is not drawn", l.Name())
	}
	return layers[i]
}

func footprint(l compose.Layer) gfx.Rect { return l.ToTarget.Bounds(l.Bounds) }

func rect(left, top, right, bottom float64) gfx.Rect {
	return gfx.Rect{Left: left, Top: top, Right: right, Bottom: bottom}
}

func equal[T comparable](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if got != want {
		tb.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// loan is a lease that counts its releases.
type loan struct {
	lease    *compose.Lease
	buffer   *gfx.Buffer
	releases int
}

func lend(width, height int) *loan {
	l := &loan{buffer: gfx.BufferOf(image.NewRGBA(image.Rect(0, 0, width, height)))}
	l.lease = new(compose.Lease).Begin(l.buffer, func() { l.releases++ })
	return l
}

// submit puts a new buffer in the transaction.
func (w *world) submit(l *Layer, s Submission) *loan {
	loan := lend(10, 10)
	s.Lease = loan.lease
	w.SetBuffer(l, s)
	return loan
}

// witness returns an observer that writes what it hears to a log.
func witness(log *[]string, name string) Observer {
	note := func(what string) { *log = append(*log, name+" "+what) }
	return &Funcs{
		OnCommitted: func(*Batch) { note("committed") },
		OnCompleted: func(*Batch) { note("completed") },
		OnDiscarded: func() { note("discarded") },
	}
}
