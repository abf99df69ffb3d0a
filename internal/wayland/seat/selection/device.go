package selection

import (
	"errors"

	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/internal/wayland/seat"
	"github.com/gsflinger/gsflinger/protocol/wire"
)

type action = wls.DataDeviceManagerDndAction

// dataRequests serves wl_data_device_manager and wl_data_device.
type dataRequests struct{ *manager }

func (h dataRequests) bind(r *wls.DataDeviceManager) error {
	r.Handle(h)
	return nil
}

func (dataRequests) CreateDataSource(_ *wls.DataDeviceManager, r *wls.DataSource) error {
	r.Handle(&dataSource{source: source{resource: r}, DataSource: r})
	return nil
}

func (h dataRequests) GetDataDevice(_ *wls.DataDeviceManager, r *wls.DataDevice, _ *wls.Seat) error {
	r.Handle(h)
	announce := func(s *source) {
		var o *wls.DataOffer
		if s != nil {
			o = r.SendDataOffer()
			o.Handle(clipboardOffer{offer{&h.clipboard, s}})
			s.listTypes(o.SendOffer)
		}
		r.SendSelection(o)
	}
	return errors.Join(h.clipboard.watch(&r.Resource, false, announce), seat.Enlist(&h.devicesOf(r.Client()).drops, r, &r.Resource))
}

func (h dataRequests) SetSelection(r *wls.DataDevice, resource *wls.DataSource, _ uint32) error {
	switch s, given := resource.Handler().(*dataSource); {
	case !given:
		h.clipboard.request(r.Client(), nil)
	case s.forDrag:
		return resource.Errorf(wls.DataSourceErrorInvalidSource, "a source for drag-and-drop cannot be the selection")
	default:
		h.clipboard.request(r.Client(), &s.source)
	}
	return nil
}

type dataSource struct {
	source
	*wls.DataSource
	forDrag bool
	actions action
}

func (s *dataSource) Offer(_ *wls.DataSource, mimeType string) error { return s.addType(mimeType) }

func (s *dataSource) SetActions(r *wls.DataSource, actions action) error {
	switch {
	case !actions.Valid():
		return r.Errorf(wls.DataSourceErrorInvalidActionMask, "%#x is not a set of actions", uint32(actions))
	case s.forDrag || s.used:
		return r.Errorf(wls.DataSourceErrorInvalidSource, "actions are set once, before the drag starts")
	}
	s.forDrag, s.actions = true, actions
	return nil
}

type clipboardOffer struct{ offer }

func (clipboardOffer) Accept(*wls.DataOffer, uint32, string) error { return nil }

func (o clipboardOffer) Receive(r *wls.DataOffer, mimeType string, fd *wire.FD) error {
	return o.receive(r.Client(), mimeType, fd)
}

func (clipboardOffer) Finish(r *wls.DataOffer) error {
	return r.Errorf(wls.DataOfferErrorInvalidFinish, "only a drop can be finished")
}

func (clipboardOffer) SetActions(r *wls.DataOffer, _, _ action) error {
	return r.Errorf(wls.DataOfferErrorInvalidOffer, "only a drag has actions")
}
