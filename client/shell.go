package client

import (
	"sync"

	"github.com/gsflinger/gsflinger/internal/protocol/wlc"
)

// shell is what a Client's windows share.
type shell struct {
	c          *Client
	compositor *wlc.Compositor
	wmBase     *wlc.XdgWmBase
	scales     *wlc.FractionalScaleManager

	mu      sync.Mutex
	windows map[*wlc.Surface]*Window
}

func (c *Client) bindShell() (*shell, error) {
	compositor, hasCompositor := c.conn.Find(wlc.CompositorName)
	wmBase, hasShell := c.conn.Find(wlc.XdgWmBaseName)
	scales, hasScales := c.conn.Find(wlc.FractionalScaleManagerName)
	if !hasCompositor || !hasShell || !hasScales {
		return nil, errorf(ErrNotFound, "the server offers no windows")
	}
	sh := &shell{c: c, compositor: wlc.BindCompositor(compositor), scales: wlc.BindFractionalScaleManager(scales), windows: map[*wlc.Surface]*Window{}}
	sh.mu.Lock()
	defer sh.mu.Unlock()
	sh.wmBase = wlc.BindXdgWmBase(wmBase, &wlc.XdgWmBaseEvents{Ping: sh.ping})
	if g, ok := c.conn.Find(wlc.SeatName); ok {
		bindSeat(sh, g)
	}
	return sh, nil
}

// ping is answered once the app has read its events, so that a hang shows
// although this goroutine is still running.
func (sh *shell) ping(serial uint32) {
	sh.mu.Lock()
	defer sh.mu.Unlock()
	pong := func() {
		sh.wmBase.Pong(serial)
		_ = sh.c.conn.Flush() // if the connection has ended, nobody is asking
	}
	for _, w := range sh.windows {
		if w.events.whenRead(pong) {
			return
		}
	}
	pong()
}

func (sh *shell) add(w *Window) {
	sh.mu.Lock()
	defer sh.mu.Unlock()
	sh.windows[w.surface] = w
}

func (sh *shell) remove(w *Window) {
	sh.mu.Lock()
	defer sh.mu.Unlock()
	delete(sh.windows, w.surface)
}

// send gives an event to a surface's window, if that is still open.
func (sh *shell) send(to *wlc.Surface, e Event) {
	sh.mu.Lock()
	defer sh.mu.Unlock()
	if w := sh.windows[to]; w != nil {
		w.events.push(e)
	}
}
