package wayland

import (
	"fmt"
	"math/bits"

	"golang.org/x/sys/unix"
)

// Quota is something of which each client may use only so much.
type Quota int

// The quotas. This package charges Objects and the unsent events; whoever holds
// one of the others for a client charges that.
const (
	Objects Quota = iota
	Layers
	FDs
	MappedBytes
	AllocatedBytes
	QueuedTransactions
	UnsentBytes
	UnsentFDs
	quotaCount
)

// addressShare is 16 GiB, or 512 MiB where addresses have 32 bits.
const addressShare = 512 << 20 << (5 * (bits.UintSize / 64))

var quotas = [quotaCount]struct {
	name string
	max  int64
}{
	Objects:            {"objects", 1 << 16},
	Layers:             {"layers", 4032},
	FDs:                {"file descriptors", 8192},
	MappedBytes:        {"mapped bytes", addressShare},
	AllocatedBytes:     {"allocated bytes", min(2<<30, addressShare)},
	QueuedTransactions: {"queued transactions", 8192},
	UnsentBytes:        {"bytes of unsent events", 4 << 20},
	UnsentFDs:          {"descriptors in unsent events", 128},
}

const (
	// untrustedLayers leaves most of the tree's 4096 to the apps that the server runs.
	untrustedLayers = 1024

	maxConnections = 512
	// Untrusted users share fewer, so that they cannot lock the trusted ones out.
	maxUntrustedConnections, maxConnectionsPerUntrustedUser = 384, 128
)

func (q Quota) String() string { return quotas[q].name }

// LimitError says that a client asked for too much. Packages with a fixed limit
// of their own return one too. The client sees it as no_memory.
type LimitError struct {
	// What is a plural noun, such as "region rectangles".
	What string
	Max  int64
}

func (e *LimitError) Error() string { return fmt.Sprintf("over the limit of %d %s", e.Max, e.What) }

// Charge counts n more of q against c. Past the limit it counts nothing and
// returns a *LimitError.
func (c *Client) Charge(q Quota, n int64) error {
	if n < 0 || n > c.max[q]-c.used[q] {
		return c.exceeded(q)
	}
	c.used[q] += n
	return nil
}

// Refund undoes a Charge. It is harmless after the client has gone.
func (c *Client) Refund(q Quota, n int64) { c.used[q] -= n }

// Used returns how much of q is counted against c.
func (c *Client) Used(q Quota) int64 { return c.used[q] }

// Charge counts n of q against the resource's client until the resource is destroyed.
func (r *Resource) Charge(q Quota, n int64) error {
	err := r.client.Charge(q, n)
	if err == nil {
		r.OnDestroy(func() { r.client.Refund(q, n) })
	}
	return err
}

func (c *Client) exceeded(q Quota) error { return &LimitError{What: q.String(), Max: c.max[q]} }

func (s *Server) limitsFor(c *Client) (limits [quotaCount]int64) {
	for q := range limits {
		limits[q] = quotas[q].max
	}
	if !c.trusted {
		limits[Layers] = untrustedLayers
	}
	var open unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &open) == nil {
		limits[FDs] = int64(min(uint64(limits[FDs]), open.Cur/4))
	}
	for q, limit := range s.limits {
		limits[q] = limit
	}
	return limits
}

// admit checks the limits on connections.
func (s *Server) admit(c *Client) error {
	untrusted, sameUser := 0, 0
	for _, other := range s.clients {
		if !other.trusted {
			untrusted++
		}
		if other.peer.UID == c.peer.UID {
			sameUser++
		}
	}
	switch {
	case len(s.clients) >= maxConnections:
		return &LimitError{What: "connections", Max: maxConnections}
	case !c.trusted && sameUser >= maxConnectionsPerUntrustedUser:
		return &LimitError{What: "connections from one untrusted user", Max: maxConnectionsPerUntrustedUser}
	case !c.trusted && untrusted >= maxUntrustedConnections:
		return &LimitError{What: "connections from untrusted users", Max: maxUntrustedConnections}
	}
	return nil
}
