package client

import (
	"context"
	"image"
	"slices"
	"sync"

	"github.com/gsflinger/gsflinger/internal/protocol/wlc"
)

// WindowInfo describes a window of any app, stock Wayland ones too, as it was when listed.
type WindowInfo struct {
	Title, AppID string
	PID          int
	Type         WindowType
	// Bounds is where the window manager put it on the layer stack.
	Stack  uint32
	Bounds image.Rectangle

	handle *wlc.GsListedWindow
}

// Windows lists the windows on screen, oldest first. The client must be trusted.
func (c *Client) Windows(ctx context.Context) ([]WindowInfo, error) {
	list, err := c.windowList()
	if err == nil {
		err = c.Sync(ctx)
	}
	if err != nil {
		return nil, err
	}
	windows, _ := list.snapshot()
	return windows, nil
}

// WaitForWindow returns the first window that matches, once there is one. The
// client must be trusted.
func (c *Client) WaitForWindow(ctx context.Context, match func(WindowInfo) bool) (WindowInfo, error) {
	list, err := c.windowList()
	for err == nil {
		windows, changed := list.snapshot()
		if i := slices.IndexFunc(windows, match); i >= 0 {
			return windows[i], nil
		}
		err = c.await(ctx, changed)
	}
	return WindowInfo{}, err
}

// ControlWindow returns a container that holds a listed window. Its position,
// matrix, crop and alpha are the caller's to set, and it can be mirrored. It
// gives [ErrNotFound] if the window has gone.
func (c *Client) ControlWindow(ctx context.Context, w WindowInfo) (*SurfaceControl, error) {
	if w.handle == nil || w.handle.Conn() != c.conn {
		return nil, errorf(ErrBadValue, "the WindowInfo is not from this Client")
	}
	return c.newHandle(ctx, nil, func(events *wlc.GsLayerEvents) *wlc.GsLayer {
		if !w.handle.Alive() {
			events.Failed(wlc.GsComposerFailureNotFound, "the window has closed")
		}
		return w.handle.GetLayer(events)
	})
}

type windowList struct {
	c *Client

	mu      sync.Mutex
	windows []WindowInfo
	changed signal
}

func (c *Client) bindWindowList() (*windowList, error) {
	g, err := c.findTrusted(wlc.GsWindowListName, "list windows")
	if err != nil {
		return nil, err
	}
	list := &windowList{c: c}
	wlc.BindGsWindowList(g, &wlc.GsWindowListEvents{Window: list.follow})
	return list, nil
}

func (l *windowList) follow(handle *wlc.GsListedWindow) {
	info := WindowInfo{handle: handle}
	handle.Listen(&wlc.GsListedWindowEvents{
		Identity: func(title, appID string, pid uint32, kind wlc.GsWindowType) {
			info.Title, info.AppID, info.PID, info.Type = title, appID, int(pid), WindowType(kind)
		},
		Geometry: func(stack uint32, x, y, width, height int32) {
			info.Stack, info.Bounds = stack, image.Rectangle{Max: point(width, height)}.Add(point(x, y))
		},
		Done: func() { l.replace(handle, info) },
		Closed: func() {
			l.replace(handle)
			l.c.destroy(handle)
		},
	})
}

// replace updates or adds a window's entry, or with no entry removes it.
func (l *windowList) replace(handle *wlc.GsListedWindow, entry ...WindowInfo) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.IndexFunc(l.windows, func(w WindowInfo) bool { return w.handle == handle }); i >= 0 {
		l.windows = slices.Replace(l.windows, i, i+1, entry...)
	} else {
		l.windows = append(l.windows, entry...)
	}
	l.changed.notify()
}

func (l *windowList) snapshot() ([]WindowInfo, <-chan error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.windows), l.changed.next()
}
