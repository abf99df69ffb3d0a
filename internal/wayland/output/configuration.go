package output

import (
	"image"
	"slices"

	"github.com/gsflinger/gsflinger/internal/display"
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/internal/screen"
	"github.com/gsflinger/gsflinger/protocol/wire"
)

// configuration is a set-up that a client is putting together.
type configuration struct {
	manager *manager
	serial  uint32
	heads   map[*wls.WlrOutputHead]*headChange
	used    bool
}

// headChange is one head's part of a configuration. head is nil if it has gone meanwhile.
type headChange struct {
	head     *head
	settings screen.Settings
	given    []string
}

func (v *manager) CreateConfiguration(_ *wls.WlrOutputManager, id *wls.WlrOutputConfiguration, serial uint32) error {
	id.Handle(&configuration{manager: v, serial: serial, heads: map[*wls.WlrOutputHead]*headChange{}})
	return nil
}

func (c *configuration) checkUnused(r *wls.WlrOutputConfiguration) error {
	if c.used {
		return r.Errorf(wls.WlrOutputConfigurationErrorAlreadyUsed, "the configuration has been applied or tested")
	}
	return nil
}

func (c *configuration) add(r *wls.WlrOutputConfiguration, resource *wls.WlrOutputHead, enabled bool) (*headChange, error) {
	if err := c.checkUnused(r); err != nil {
		return nil, err
	}
	if c.heads[resource] != nil {
		return nil, r.Errorf(wls.WlrOutputConfigurationErrorAlreadyConfiguredHead, "%v is in the configuration already", resource)
	}
	change := new(headChange)
	if i := slices.IndexFunc(c.manager.heads, func(h *head) bool { return h.resource == resource }); i >= 0 {
		change.head = c.manager.heads[i]
		change.settings = change.head.screen.Settings()
	}
	change.settings.Off = !enabled
	c.heads[resource] = change
	return change, nil
}

func (c *configuration) EnableHead(r *wls.WlrOutputConfiguration, id *wls.WlrOutputConfigurationHead, head *wls.WlrOutputHead) error {
	change, err := c.add(r, head, true)
	if err == nil && change.head != nil {
		id.Handle(change)
	}
	return err
}

func (c *configuration) DisableHead(r *wls.WlrOutputConfiguration, head *wls.WlrOutputHead) error {
	_, err := c.add(r, head, false)
	return err
}

func (c *configuration) Apply(r *wls.WlrOutputConfiguration) error {
	return c.use(r, c.manager.screens.Configure)
}

func (c *configuration) Test(r *wls.WlrOutputConfiguration) error {
	return c.use(r, c.manager.screens.Check)
}

func (c *configuration) use(r *wls.WlrOutputConfiguration, try func(screen.Config) error) error {
	if err := c.checkUnused(r); err != nil {
		return err
	}
	c.used = true
	if c.serial != c.manager.serial {
		r.SendCancelled()
		return nil
	}
	changes := map[string]screen.Settings{}
	for _, h := range c.manager.heads {
		change := c.heads[h.resource]
		if change == nil {
			return r.Errorf(wls.WlrOutputConfigurationErrorUnconfiguredHead, "%s is neither enabled nor disabled", h.told.name)
		}
		changes[h.told.name] = change.settings
	}
	if err := try(c.manager.screens.With(changes)); err != nil {
		c.manager.server.Log().Warn("refused an output configuration", "client", r.Client().String(), "error", err)
		r.SendFailed()
		return nil
	}
	r.SendSucceeded()
	return nil
}

func (h *headChange) once(r *wls.WlrOutputConfigurationHead, property string) error {
	if slices.Contains(h.given, property) {
		return r.Errorf(wls.WlrOutputConfigurationHeadErrorAlreadySet, "the %s has been set already", property)
	}
	h.given = append(h.given, property)
	return nil
}

func (h *headChange) SetMode(r *wls.WlrOutputConfigurationHead, mode *wls.WlrOutputMode) error {
	i := slices.Index(h.head.modeViews, mode)
	if i < 0 {
		return r.Errorf(wls.WlrOutputConfigurationHeadErrorInvalidMode, "%v is not a mode of %s", mode, h.head.told.name)
	}
	h.settings.Mode = h.head.told.modes[i]
	return h.once(r, "mode")
}

func (h *headChange) SetCustomMode(r *wls.WlrOutputConfigurationHead, width, height, refresh int32) error {
	if width <= 0 || height <= 0 || refresh < 0 {
		return r.Errorf(wls.WlrOutputConfigurationHeadErrorInvalidCustomMode, "no mode is %dx%d at %d mHz", width, height, refresh)
	}
	h.settings.Mode = display.Mode{Size: image.Pt(int(width), int(height)), MilliHz: int(refresh)}
	return h.once(r, "mode")
}

func (h *headChange) SetPosition(r *wls.WlrOutputConfigurationHead, x, y int32) error {
	h.settings.Position = &image.Point{X: int(x), Y: int(y)}
	return h.once(r, "position")
}

func (h *headChange) SetTransform(r *wls.WlrOutputConfigurationHead, transform wls.OutputTransform) error {
	if !transform.Valid() {
		return r.Errorf(wls.WlrOutputConfigurationHeadErrorInvalidTransform, "unknown transform %d", transform)
	}
	// Clients see the whole turn, of which the panel's part is not a setting.
	h.settings.Transform = Transform(transform).Then(h.head.screen.Info().Panel.Inverse())
	return h.once(r, "transform")
}

func (h *headChange) SetScale(r *wls.WlrOutputConfigurationHead, scale wire.Fixed) error {
	if scale <= 0 {
		return r.Errorf(wls.WlrOutputConfigurationHeadErrorInvalidScale, "scale %v is not positive", scale.Float())
	}
	h.settings.Scale = scale.Float()
	return h.once(r, "scale")
}
