// Package layer is the layer tree and the transactions that change it.
//
// A [Transaction] collects changes and a [Queue] holds it until a screen's
// [Tree.Commit] finds it ready and takes all of it at once. Everything else
// reads the committed state: [Tree.Flatten] for the picture, [Tree.HitTest] for
// input and [Layer.Place] for where a layer is.
//
// The tree owns the layers and the buffer leases given to it; callers hold
// counted handles. It does no I/O and reads no clock. Only the loop goroutine
// calls it, so it has no locks. Leases end and observers run only while the
// tree is consistent, so they may call back into it, except to Commit.
package layer
