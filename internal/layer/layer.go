package layer

import (
	"fmt"
	"iter"
	"math"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/gfx"
)

// Kind says what a layer draws.
type Kind uint8

// The kinds.
const (
	// KindContainer only groups its children.
	KindContainer Kind = iota
	// KindBuffer draws its buffer, and nothing until it has one.
	KindBuffer
	// KindColor fills its bounds.
	KindColor
	// KindMirror shows another layer's subtree, live.
	KindMirror
	// KindQueue is a buffer layer that a BufferQueue in the server feeds.
	KindQueue
)

func (k Kind) String() string {
	if k > KindQueue {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return [...]string{"container", "buffer", "color", "mirror", "queue"}[k]
}

// Owner is the client that made a layer. The zero Owner is the server.
type Owner struct {
	// Client numbers the connection, from 1.
	Client   uint64
	UID, PID int
	Trusted  bool
}

// payer returns whom the work on o's layers counts against: the client, or all
// of an untrusted user's clients together.
func (o Owner) payer() Owner {
	if !o.Trusted && o.Client != 0 {
		return Owner{Client: math.MaxUint64, UID: o.UID}
	}
	return o
}

// Layer is a node of the tree. It lives while it has a handle or a parent.
// Its methods report the committed state, and stay safe once it is destroyed.
type Layer struct {
	tree  *Tree
	id    compose.LayerID
	name  string
	kind  Kind
	owner Owner
	state State
	content

	handles   int  // callers' and queued transactions'
	doomed    bool // Destroy was called
	destroyed bool
	onDestroy []func()

	parent     *Layer // the tree's top for a root
	children   siblings
	prev, next *Layer
	relative   *Layer   // what the layer is ordered against, if not its parent; it may be destroyed
	relatives  []*Layer // the layers ordered against this one
	source     *Layer   // what a mirror shows
	mirrors    int      // how many mirrors show this layer

	order  []*Layer // children and relatives, bottom first, if sorted
	sorted bool

	node     int    // its index in the tree's snapshot,
	resolved uint64 // if this is when that was built
	reach    reach
}

// ID returns the layer's number. Numbers increase and are never used again.
func (l *Layer) ID() compose.LayerID { return l.id }

// Name returns the name asked for, followed by # and the ID.
func (l *Layer) Name() string { return l.name }

// Kind returns what the layer draws.
func (l *Layer) Kind() Kind { return l.kind }

// Owner returns who made the layer.
func (l *Layer) Owner() Owner { return l.owner }

// State returns the layer's own properties.
func (l *Layer) State() State { return l.state }

// Buffer returns the current buffer, or nil. It is borrowed until the next commit.
func (l *Layer) Buffer() *gfx.Buffer { return l.lease.Buffer() }

// FrameNumber returns the number that the current buffer was submitted with.
func (l *Layer) FrameNumber() uint64 { return l.frame }

// Parent returns the parent, or nil for a root or an offscreen layer.
func (l *Layer) Parent() *Layer {
	if l.IsRoot() {
		return nil
	}
	return l.parent
}

// IsRoot reports whether the layer is at the top of a stack.
func (l *Layer) IsRoot() bool { return l.parent == &l.tree.top }

// Relative returns the layer that this one is ordered against, or nil if that is its parent.
func (l *Layer) Relative() *Layer { return l.relative }

// Source returns the layer that a mirror shows, or nil.
func (l *Layer) Source() *Layer { return l.source }

// Children yields the children in no particular order.
func (l *Layer) Children() iter.Seq[*Layer] {
	return func(yield func(*Layer) bool) {
		for c := l.children.first; c != nil && yield(c); {
			c = c.next
		}
	}
}

// Destroyed reports whether the layer is gone, or Destroy has been called.
func (l *Layer) Destroyed() bool { return l.destroyed || l.doomed }

// OnDestroy registers f to run once the layer is gone.
func (l *Layer) OnDestroy(f func()) { l.onDestroy = append(l.onDestroy, f) }

// Stack returns the stack of the layer's root, and false if it is offscreen.
// A hidden layer is still on its stack.
func (l *Layer) Stack() (Stack, bool) {
	for ; l != nil; l = l.parent {
		if l.IsRoot() {
			return l.state.Stack, true
		}
	}
	return 0, false
}

// Within reports whether l is ancestor or lies below it.
func (l *Layer) Within(ancestor *Layer) bool {
	for ; l != nil; l = l.parent {
		if l == ancestor {
			return true
		}
	}
	return false
}

func (l *Layer) takesBuffers() bool { return l.kind == KindBuffer || l.kind == KindQueue }
