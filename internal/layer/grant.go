package layer

import "slices"

// Grant is a right to a layer that can be taken back, even from transactions
// that are already on their way.
type Grant struct {
	// From, if set, is the grant that this one was passed on from.
	From    *Grant
	revoked bool
}

// Revoke ends g and the grants that were passed on from it.
func (t *Tree) Revoke(g *Grant) {
	g.revoked = true
	t.onWork()
}

// Revoked reports whether the grant has ended. A nil Grant never does.
func (g *Grant) Revoked() bool {
	for ; g != nil; g = g.From {
		if g.revoked {
			return true
		}
	}
	return false
}

// condition ties a transaction's changes to one layer to a grant.
type condition struct {
	layer *Layer
	grant *Grant
}

// Require skips all of the transaction's changes to l if g has been revoked by the time it is taken.
func (tx *Transaction) Require(l *Layer, g *Grant) {
	c, last := condition{l, g}, len(tx.conditions)-1
	if g != nil && (last < 0 || tx.conditions[last] != c) {
		tx.conditions = append(tx.conditions, c)
	}
}

func (tx *Transaction) void(l *Layer) bool {
	return slices.ContainsFunc(tx.conditions, func(c condition) bool { return c.layer == l && c.grant.Revoked() })
}

func (t *Tree) voidRevoked(e *queued) {
	for _, need := range e.conditions {
		if i := e.find(need.layer); i >= 0 && need.grant.Revoked() {
			c := &e.changes[i]
			t.endLease(c.buffer.Lease)
			c.set, c.mask, c.buffer = 0, 0, Submission{}
		}
	}
}
