package layer

import (
	"iter"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/gfx"
)

// Place is where a layer appears.
type Place struct {
	Layer *Layer
	// ID is the layer's in a Frame. It differs from the layer's own in a mirror.
	ID    compose.LayerID
	Stack Stack
	// ToStack maps the layer's space to the stack's.
	ToStack gfx.Matrix
	// Footprint is the bounding box, on the stack, of what clipping leaves of the layer.
	Footprint gfx.Rect
	// Alpha and Flags include what is inherited.
	Alpha float32
	Flags Flags
	// Visible says that the layer has something to draw. It may still be covered.
	Visible bool
}

// Place returns where the layer is, or failing that where a mirror shows it.
// It reports false if the layer is offscreen or hidden.
func (l *Layer) Place() (Place, bool) {
	s := l.tree.resolve()
	if !s.has(l) {
		return Place{}, false
	}
	return s.nodes[l.node].place(), true
}

// Places yields every appearance of every layer that is not hidden, back to
// front within each stack. The tree must not change meanwhile.
func (t *Tree) Places() iter.Seq[Place] {
	return func(yield func(Place) bool) {
		nodes := t.resolve().nodes
		for i := range nodes {
			if !nodes[i].background && !yield(nodes[i].place()) {
				return
			}
		}
	}
}

func (n *node) place() Place {
	return Place{
		Layer: n.layer, ID: n.id, Stack: n.stack, ToStack: n.toStack, Footprint: n.toStack.Bounds(n.bounds),
		Alpha: n.alpha, Flags: n.flags, Visible: n.draws(),
	}
}
