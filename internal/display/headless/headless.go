// Package headless is the back end with no screen. It composes each frame into
// memory, and reports it on a steady grid of vblanks taken from the loop's clock.
//
// The Backend owns its outputs and the renderer. Like everything on the loop,
// it has no locks; Plug and Unplug must be called there too.
package headless

import (
	"fmt"
	"image"
	"slices"

	"github.com/gsflinger/gsflinger/compose"
	"github.com/gsflinger/gsflinger/internal/display"
	"github.com/gsflinger/gsflinger/internal/display/render"
	"github.com/gsflinger/gsflinger/internal/loop"
)

// Options holds the back end's own settings.
type Options struct {
	// Modes gives one output for each mode, named HEADLESS-1 and so on. With
	// none there is one output. A zero size is 1920x1080, and a zero rate 60 Hz.
	Modes []display.Mode
}

// Backend is a [display.Backend].
type Backend struct {
	loop     *loop.Loop
	renderer *render.Renderer
	listener display.Listener
	outputs  []*output
}

// New returns a back end whose outputs take any mode.
func New(common display.Options, options Options) (*Backend, error) {
	renderer, err := render.Open(render.Options{Choice: common.Renderer})
	if err != nil {
		return nil, err
	}
	b := &Backend{loop: common.Loop, renderer: renderer}
	modes := options.Modes
	if len(modes) == 0 {
		modes = make([]display.Mode, 1)
	}
	for i, mode := range modes {
		if err := b.Plug(fmt.Sprintf("HEADLESS-%d", i+1), mode); err != nil {
			b.Close()
			return nil, err
		}
	}
	return b, nil
}

// Start implements [display.Backend].
func (b *Backend) Start(l display.Listener) error {
	b.listener = l
	for _, o := range b.outputs {
		l.OutputAdded(o)
	}
	return nil
}

// Plug adds an output, as if a monitor had been connected. It lists modes, the
// preferred one first, and takes any other as well.
func (b *Backend) Plug(name string, modes ...display.Mode) error {
	if b.find(name) >= 0 {
		return fmt.Errorf("output %s is plugged in already", name)
	}
	info := display.Info{Name: name, Make: "gsflinger", Model: "headless", AnyMode: true}
	if len(modes) == 0 {
		modes = make([]display.Mode, 1)
	}
	for _, mode := range modes {
		info.Modes = append(info.Modes, complete(mode))
	}
	o := newOutput(b, info)
	b.outputs = append(b.outputs, o)
	if b.listener != nil {
		b.listener.OutputAdded(o)
	}
	return nil
}

func complete(mode display.Mode) display.Mode {
	if mode.Size == (image.Point{}) {
		mode.Size = image.Pt(1920, 1080)
	}
	if mode.MilliHz <= 0 {
		mode.MilliHz = 60_000
	}
	return mode
}

// Unplug removes an output.
func (b *Backend) Unplug(name string) error {
	i := b.find(name)
	if i < 0 {
		return fmt.Errorf("no output is named %s", name)
	}
	o := b.outputs[i]
	b.outputs = slices.Delete(b.outputs, i, i+1)
	o.close()
	if b.listener != nil {
		b.listener.OutputRemoved(o)
	}
	return nil
}

func (b *Backend) find(name string) int {
	return slices.IndexFunc(b.outputs, func(o *output) bool { return o.info.Name == name })
}

// Renderer implements [display.Backend].
func (b *Backend) Renderer() compose.Renderer { return b.renderer }

// Describe implements [display.Backend].
func (b *Backend) Describe() display.Description {
	return display.Description{Kind: "headless", Detail: "in memory", DeviceID: b.renderer.DeviceID()}
}

// Close implements [display.Backend].
func (b *Backend) Close() {
	for _, o := range b.outputs {
		o.close()
	}
	b.outputs = nil
	b.renderer.Close()
}
