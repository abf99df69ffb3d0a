package wlc

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/gsflinger/gsflinger/protocol/wire"
)

// Proxy is what all objects have in common.
type Proxy struct {
	conn        *Conn
	id, version uint32
	destroyed   atomic.Bool
}

type object interface {
	base() *Proxy
	interfaceName() string
	dispatch(opcode uint16, msg *event) error
}

func (p *Proxy) init(c *Conn, id, version uint32) { p.conn, p.id, p.version = c, id, version }

// Conn returns the connection that the object belongs to.
func (p *Proxy) Conn() *Conn { return p.conn }

// ID returns the object's number on the wire.
func (p *Proxy) ID() uint32 { return p.id }

// Version returns the version of the interface that the object speaks.
func (p *Proxy) Version() uint32 { return p.version }

// Alive reports whether the object has not been destroyed.
func (p *Proxy) Alive() bool { return !p.destroyed.Load() }

func (p *Proxy) forget() { p.destroyed.Store(true) }

// dispatch serves the interfaces that have no events.
func (*Proxy) dispatch(uint16, *event) error { return errUnknownEvent }

type listener[E any] struct{ events atomic.Pointer[E] }

// Listen replaces the functions that receive the object's events. For an object
// that the server makes, call it from the event that announces the object.
func (l *listener[E]) Listen(events *E) { l.events.Store(events) }

// request is the message being queued. The connection's lock is held from begin to End.
type request struct {
	wire.Writer
	conn    *Conn
	version uint32 // of the objects that it makes
	created []object
	dropped bool
}

func (p *Proxy) begin(opcode uint16) *request {
	p.conn.mu.Lock()
	r := &p.conn.request
	r.version, r.dropped = p.version, !p.Alive() || p.conn.err != nil
	r.Begin(wire.Header{Object: p.id, Opcode: opcode})
	return r
}

// Object sends nil as null even where the protocol forbids it, for the server to name the mistake.
func (r *request) Object(p *Proxy, _ bool) {
	if p == nil {
		r.Uint(0)
		return
	}
	r.dropped = r.dropped || !p.Alive() || p.conn != r.conn
	r.Uint(p.id)
}

func (r *request) New(o object) {
	o.base().init(r.conn, r.conn.objects.add(o), r.version)
	r.created = append(r.created, o)
	r.Uint(o.base().id)
}

func (r *request) End() {
	c := r.conn
	defer c.mu.Unlock()
	if r.dropped {
		r.Abandon()
		for _, o := range slices.Backward(r.created) {
			c.objects.remove(o.base().id)
		}
	} else if err := r.Writer.End(); err != nil {
		c.end(fmt.Errorf("send a request: %w", err))
	}
	clear(r.created)
	r.created = r.created[:0]
	if bytes, fds := r.Pending(); bytes > maxQueuedBytes {
		c.end(fmt.Errorf("%w: it has stopped reading", ErrDisconnected))
	} else if bytes >= flushBytes || fds >= flushFDs {
		c.flush()
	}
}

// table maps ids to objects. A destroyed object stays until the server frees or
// reuses its id, because events for it may be on their way.
type table struct {
	ours, servers []object
	free          []uint32
}

func (t *table) get(id uint32) object {
	objects, index := t.ours, id-1
	if id >= wire.FirstServerID {
		objects, index = t.servers, id-wire.FirstServerID
	}
	if index >= uint32(len(objects)) {
		return nil
	}
	return objects[index]
}

func (t *table) add(o object) uint32 {
	if last := len(t.free) - 1; last >= 0 {
		id := t.free[last]
		t.free, t.ours[id-1] = t.free[:last], o
		return id
	}
	t.ours = append(t.ours, o)
	return uint32(len(t.ours))
}

func (t *table) remove(id uint32) {
	if o := t.get(id); o != nil && id < wire.FirstServerID {
		o.base().forget()
		t.free, t.ours[id-1] = append(t.free, id), nil
	}
}

func (t *table) addFromServer(id uint32, o object) bool {
	switch index := id - wire.FirstServerID; {
	case id < wire.FirstServerID || index > uint32(len(t.servers)):
		return false
	case index == uint32(len(t.servers)):
		t.servers = append(t.servers, o)
	default:
		t.servers[index] = o
	}
	return true
}
