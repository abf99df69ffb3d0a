package wayland

// Finished OneShot resources are kept for their client to use again, so that
// steady frames allocate nothing. Each client may keep ownSpares of an
// interface. A scene of thousands of layers needs more, and takes them from
// maxSharedSpares, which bounds the memory whatever the number of clients.
const (
	ownSpares       = 256
	maxSharedSpares = 8192
)

func (c *Client) recycle(o Object) {
	kind := o.Interface()
	if !kind.OneShot || c.ended {
		return
	}
	spares := c.spares[kind]
	if len(spares) >= ownSpares {
		if c.server.sharedSpares == maxSharedSpares {
			return
		}
		c.server.sharedSpares++
	}
	if c.spares == nil {
		c.spares = map[*Interface][]Object{}
	}
	c.spares[kind] = append(spares, o)
}

// reuse returns a finished resource, or nil.
func (c *Client) reuse(kind *Interface) Object {
	if !kind.OneShot {
		return nil
	}
	spares := c.spares[kind]
	last := len(spares) - 1
	if last < 0 {
		return nil
	}
	if last >= ownSpares {
		c.server.sharedSpares--
	}
	c.spares[kind] = spares[:last]
	return spares[last]
}

func (c *Client) dropSpares() {
	for _, spares := range c.spares {
		c.server.sharedSpares -= max(0, len(spares)-ownSpares)
	}
	c.spares = nil
}
