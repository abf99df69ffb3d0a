package planes

import (
	"hash/maphash"
	"image"

	"github.com/gsflinger/gsflinger/gfx"
)

// shape is a hash of all that a driver's answer can depend on. A collision
// would only cost a refused commit, after which the frame is composed.
type shape uint64

var seed = maphash.MakeSeed()

// planeShape is one link in the chain that makes a shape.
type planeShape struct {
	above    shape
	plane    int
	view     View
	size     image.Point
	stride   int
	modifier gfx.Modifier
}

func (p *Planner) shapeOfPlan() shape {
	var s shape
	for _, a := range p.plan {
		link := planeShape{above: s, plane: a.Plane, view: a.View}
		if p.Planes[a.Plane].Kind == Cursor {
			// Only hanging over an edge makes one position differ from another.
			link.view.Dest, link.size = image.Rectangle{}, a.Dest.Intersect(image.Rectangle{Max: p.frame.Size}).Size()
		} else {
			b := p.frame.Layers[a.Layer].Buffer
			link.size, link.stride, link.modifier = b.Size, b.Planes[0].Stride, b.Modifier
		}
		s = shape(maphash.Comparable(seed, link))
	}
	return s
}

// verdicts remembers which shapes the device accepts.
type verdicts map[shape]bool

func (v *verdicts) record(s shape, ok bool) {
	const limit = 128 // an animation makes a new shape each frame
	if *v == nil {
		*v = make(verdicts, limit)
	} else if len(*v) >= limit {
		clear(*v)
	}
	(*v)[s] = ok
}
