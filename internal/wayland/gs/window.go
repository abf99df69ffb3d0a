package gs

import (
	"image"
	"slices"

	"github.com/gsflinger/gsflinger/internal/layer"
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/internal/wayland/shell"
	"github.com/gsflinger/gsflinger/internal/wayland/surface"
	"github.com/gsflinger/gsflinger/internal/wm"
)

func (c composer) GetWindow(r *wls.GsComposer, id *wls.GsWindow, toplevel *wls.XdgToplevel, kind wls.GsWindowType, parent *wls.XdgToplevel) error {
	w, s := shell.WindowOf(toplevel), shell.SurfaceOf(toplevel)
	switch {
	case !kind.Valid():
		return r.Errorf(wls.GsComposerErrorBadValue, "unknown window type %d", kind)
	case w == nil || s == nil:
		return r.Errorf(wls.GsComposerErrorBadSurface, "the surface of %v has been destroyed", toplevel)
	case s.Adopted() || s.HasBuffer():
		return r.Errorf(wls.GsComposerErrorBadSurface, "%v is a native window already, or has a buffer", toplevel)
	}
	s.Adopt()
	c.windows[id] = s
	id.OnDestroy(func() { delete(c.windows, id) })
	// The protocol's types have the window manager's values.
	if err := w.SetType(wm.Type(kind), shell.WindowOf(parent)); err != nil {
		id.SendFailed(failure(err))
		return w.SetType(wm.Application, nil)
	}
	return nil
}

// windowShow is a show_window. The window manager hears of it only as the
// transaction is applied, since one that is parked may never be.
type windowShow struct {
	surface *surface.Surface
	size    image.Point
}

func (t *transaction) ShowWindow(r *wls.GsTransaction, window *wls.GsWindow, width, height int32) error {
	if width < 0 || height < 0 || (width == 0) != (height == 0) {
		return r.Errorf(wls.GsTransactionErrorBadValue, "a window cannot be %dx%d", width, height)
	}
	if err := t.open(); err != nil {
		return err
	}
	s, d := t.windows[window], t.draft
	d.shows = slices.DeleteFunc(d.shows, func(earlier windowShow) bool { return earlier.surface == s })
	d.shows = append(d.shows, windowShow{s, surface.Point(width, height)})
	return nil
}

// addTo blames any mistake on the window's client, which need not be the one that applies tx.
func (w windowShow) addTo(tx *layer.Transaction) {
	if err := w.surface.Drew(tx, w.size); err != nil {
		w.surface.Client().Fail(err)
	}
}
