package wlc

import (
	"fmt"
	"slices"
)

// The opcodes of wl_display and wl_registry.
const (
	displaySync, displayGetRegistry      = 0, 1
	displayError, displayDeleteID        = 0, 1
	registryBind                         = 0
	registryGlobal, registryGlobalRemove = 0, 1
)

// The names of the two built-in interfaces.
const (
	DisplayName  = "wl_display"
	RegistryName = "wl_registry"
)

// DisplayError is wl_display.error, the errors that any request can cause.
type DisplayError uint32

// The errors. The server reports an exceeded limit as DisplayErrorNoMemory.
const (
	DisplayErrorInvalidObject DisplayError = iota
	DisplayErrorInvalidMethod
	DisplayErrorNoMemory
	DisplayErrorImplementation
)

// ProtocolError is the reason that the server gave for ending the connection.
type ProtocolError struct {
	// Interface says whose error enum Code is from.
	Interface string
	Object    uint32
	Code      uint32
	Message   string
}

func (e *ProtocolError) Error() string {
	return fmt.Sprintf("protocol error %d on %s#%d: %s", e.Code, e.Interface, e.Object, e.Message)
}

type display struct{ Proxy }

func (d *display) base() *Proxy        { return &d.Proxy }
func (*display) interfaceName() string { return DisplayName }

func (d *display) dispatch(opcode uint16, msg *event) error {
	c := d.conn
	switch opcode {
	case displayError:
		failure := &ProtocolError{Object: msg.Uint(), Code: msg.Uint(), Message: msg.Text(false)}
		if culprit := c.lookup(failure.Object); culprit != nil {
			failure.Interface = culprit.interfaceName()
		}
		return c.fail(failure)
	case displayDeleteID:
		c.mu.Lock()
		defer c.mu.Unlock()
		c.objects.remove(msg.Uint())
		return msg.Err()
	}
	return errUnknownEvent
}

// Sync asks for a callback that is done once earlier requests have been handled.
func (c *Conn) Sync(on *CallbackEvents) *Callback {
	callback := new(Callback)
	callback.Listen(on)
	msg := c.display.begin(displaySync)
	msg.New(callback)
	msg.End()
	return callback
}

// Registry announces the server's globals.
type Registry struct {
	Proxy
	listener[RegistryEvents]
}

// RegistryEvents receives the events of wl_registry. Any field may be nil.
type RegistryEvents struct {
	Global       func(Global)
	GlobalRemove func(name uint32)
}

// NewRegistry is for following globals as they come and go. Otherwise, Globals and Find do.
func (c *Conn) NewRegistry(on *RegistryEvents) *Registry {
	registry := new(Registry)
	registry.Listen(on)
	msg := c.display.begin(displayGetRegistry)
	msg.New(registry)
	msg.End()
	return registry
}

func (r *Registry) base() *Proxy        { return &r.Proxy }
func (*Registry) interfaceName() string { return RegistryName }

func (r *Registry) dispatch(opcode uint16, msg *event) error {
	switch on := r.events.Load(); opcode {
	case registryGlobal:
		g := Global{registry: r, Name: msg.Uint(), Interface: msg.Text(false), Version: msg.Uint()}
		if msg.wanted() && on != nil && on.Global != nil {
			on.Global(g)
		}
	case registryGlobalRemove:
		if name := msg.Uint(); msg.wanted() && on != nil && on.GlobalRemove != nil {
			on.GlobalRemove(name)
		}
	default:
		return errUnknownEvent
	}
	return msg.Err()
}

// Global is an object that the server offers. Give it to a Bind function.
type Global struct {
	Name      uint32
	Interface string
	Version   uint32
	registry  *Registry
}

// At returns g for binding at another version.
func (g Global) At(version uint32) Global {
	g.Version = version
	return g
}

func (g Global) bind(o object, newest uint32) {
	msg := g.registry.begin(registryBind)
	msg.version = min(g.Version, newest)
	msg.Uint(g.Name)
	msg.Text(o.interfaceName(), false)
	msg.Uint(msg.version)
	msg.New(o)
	msg.End()
}

// Globals returns what the server offers, as far as events have told.
func (c *Conn) Globals() []Global {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.globals)
}

// Find returns the first global with the named interface.
func (c *Conn) Find(interfaceName string) (Global, bool) {
	for _, g := range c.Globals() {
		if g.Interface == interfaceName {
			return g, true
		}
	}
	return Global{}, false
}

func (c *Conn) addGlobal(g Global) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.globals = append(c.globals, g)
}

func (c *Conn) removeGlobal(name uint32) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.globals = slices.DeleteFunc(c.globals, func(g Global) bool { return g.Name == name })
}
