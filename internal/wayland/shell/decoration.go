package shell

import (
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/internal/wm"
)

// xdgDecorations serves zxdg_decoration_manager_v1.
type xdgDecorations struct{}

func (h xdgDecorations) bind(r *wls.XdgDecorationManager) error {
	r.Handle(h)
	return nil
}

func (xdgDecorations) GetToplevelDecoration(_ *wls.XdgDecorationManager, id *wls.XdgToplevelDecoration, r *wls.XdgToplevel) error {
	t, ok := r.Handler().(*toplevel)
	switch {
	case !ok:
		return nil
	case t.decoration != nil:
		return id.Errorf(wls.XdgToplevelDecorationErrorAlreadyConstructed, "%v already has a decoration object", r)
	case t.surface.HasBuffer():
		return id.Errorf(wls.XdgToplevelDecorationErrorUnconfiguredBuffer, "%v already has a buffer", r)
	}
	t.decoration = &xdgDecoration{resource: id, toplevel: t}
	id.Handle(t.decoration)
	id.OnDestroy(func() { t.decoration = nil })
	t.decoration.ask(0)
	return nil
}

// xdgDecoration serves zxdg_toplevel_decoration_v1.
type xdgDecoration struct {
	resource    *wls.XdgToplevelDecoration
	toplevel    *toplevel
	asked, told wls.XdgToplevelDecorationMode // 0 for none
}

func (d *xdgDecoration) SetMode(r *wls.XdgToplevelDecoration, mode wls.XdgToplevelDecorationMode) error {
	if !mode.Valid() {
		return r.Client().Errorf("%d is not a decoration mode", mode)
	}
	d.ask(mode)
	return nil
}

func (d *xdgDecoration) UnsetMode(*wls.XdgToplevelDecoration) error {
	d.ask(0)
	return nil
}

// ask answers with a configure, unless the first is still to come.
func (d *xdgDecoration) ask(mode wls.XdgToplevelDecorationMode) {
	d.asked, d.told = mode, 0
	if t := d.toplevel; t.configured && t.toplevel.Handler() != nil {
		t.Configure(t.config)
	}
}

// configure sends the mode if it is news. It accepts a nil d.
func (d *xdgDecoration) configure(clientMay bool) {
	if d == nil {
		return
	}
	mode := wls.XdgToplevelDecorationModeServerSide
	if clientMay && d.asked != mode {
		mode = wls.XdgToplevelDecorationModeClientSide
	}
	if mode != d.told || !d.toplevel.configured {
		d.told = mode
		d.resource.SendConfigure(mode)
	}
}

func (t *toplevel) checkUndecorated() error {
	if d := t.decoration; d != nil {
		return d.resource.Errorf(wls.XdgToplevelDecorationErrorOrphaned, "%v was destroyed before its decoration object", t.toplevel)
	}
	return nil
}

// kdeDecorations serves org_kde_kwin_server_decoration_manager and its objects.
type kdeDecorations struct{ manager *wm.Manager }

func (h kdeDecorations) defaultMode() wls.KdeServerDecorationMode {
	if h.manager.ClientDecorations() {
		return wls.KdeServerDecorationModeClient
	}
	return wls.KdeServerDecorationModeServer
}

func (h kdeDecorations) bind(r *wls.KdeServerDecorationManager) error {
	r.Handle(h)
	r.SendDefaultMode(wls.KdeServerDecorationManagerMode(h.defaultMode()))
	return nil
}

func (h kdeDecorations) Create(_ *wls.KdeServerDecorationManager, id *wls.KdeServerDecoration, _ *wls.Surface) error {
	id.Handle(h)
	id.SendMode(h.defaultMode())
	return nil
}

// RequestMode always agrees: GTK asks again for ever if it is refused.
func (kdeDecorations) RequestMode(r *wls.KdeServerDecoration, mode wls.KdeServerDecorationMode) error {
	if !mode.Valid() {
		return r.Client().Errorf("%d is not a decoration mode", mode)
	}
	r.SendMode(mode)
	return nil
}
