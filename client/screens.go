package client

import (
	"context"
	"image"
	"slices"
	"sync"
	"time"
)

// ScreenInfo describes a screen. One that mirrors another is not listed.
type ScreenInfo struct {
	// Name is the connector's, such as "HDMI-A-1".
	Name string
	// Stack is for [Transaction.SetLayerStack] and [Client.CaptureScreen].
	Stack uint32
	// Size is the area of the stack that it shows, from (0, 0).
	Size image.Point
	// Scale is how many of its pixels make one of the stack's units.
	Scale  float64
	Period time.Duration
}

// Screens lists the screens as the server last described them.
func (c *Client) Screens() []ScreenInfo {
	screens, _ := c.screens.snapshot()
	return screens
}

// WaitForScreens returns the list of screens once match accepts it. It asks now,
// and again whenever a screen comes, goes or changes.
func (c *Client) WaitForScreens(ctx context.Context, match func([]ScreenInfo) bool) ([]ScreenInfo, error) {
	for {
		screens, changed := c.screens.snapshot()
		if match(screens) {
			return screens, nil
		}
		if err := c.await(ctx, changed); err != nil {
			return nil, err
		}
	}
}

type screenList struct {
	incoming []ScreenInfo // only events touch it

	mu      sync.Mutex
	screens []ScreenInfo
	changed signal
}

func (l *screenList) add(name string, stack uint32, width, height int32, in120ths, period uint32) {
	l.incoming = append(l.incoming, ScreenInfo{name, stack, point(width, height), float64(in120ths) / 120, time.Duration(period)})
}

func (l *screenList) publish() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.screens, l.incoming = l.incoming, nil
	l.changed.notify()
}

func (l *screenList) snapshot() ([]ScreenInfo, <-chan error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.screens), l.changed.next()
}
