package selection

import (
	"errors"

	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/protocol/wire"
)

const controlPrimarySince = 2

// controlRequests serves wlr-data-control's manager and devices.
type controlRequests struct{ *manager }

func (h controlRequests) bind(r *wls.WlrDataControlManager) error {
	r.Handle(h)
	return nil
}

func (controlRequests) CreateDataSource(_ *wls.WlrDataControlManager, r *wls.WlrDataControlSource) error {
	r.Handle(controlSource{&source{resource: r}})
	return nil
}

func (h controlRequests) GetDataDevice(_ *wls.WlrDataControlManager, r *wls.WlrDataControlDevice, _ *wls.Seat) error {
	r.Handle(h)
	watch := func(b *board, send func(*wls.WlrDataControlOffer)) error {
		return b.watch(&r.Resource, true, func(s *source) {
			var o *wls.WlrDataControlOffer
			if s != nil {
				o = r.SendDataOffer()
				o.Handle(controlOffer{offer{b, s}})
				s.listTypes(o.SendOffer)
			}
			send(o)
		})
	}
	err := watch(&h.clipboard, r.SendSelection)
	if r.Version() >= controlPrimarySince {
		err = errors.Join(err, watch(&h.primary, r.SendPrimarySelection))
	}
	return err
}

func (h controlRequests) SetSelection(r *wls.WlrDataControlDevice, s *wls.WlrDataControlSource) error {
	return control(&h.clipboard, r, s)
}

func (h controlRequests) SetPrimarySelection(r *wls.WlrDataControlDevice, s *wls.WlrDataControlSource) error {
	return control(&h.primary, r, s)
}

func control(b *board, r *wls.WlrDataControlDevice, resource *wls.WlrDataControlSource) error {
	s, given := resource.Handler().(controlSource)
	if given && s.used {
		return r.Errorf(wls.WlrDataControlDeviceErrorUsedSource, "%v has been used before", resource)
	}
	b.request(r.Client(), s.source)
	return nil
}

type controlSource struct{ *source }

func (s controlSource) Offer(r *wls.WlrDataControlSource, mimeType string) error {
	if s.used {
		return r.Errorf(wls.WlrDataControlSourceErrorInvalidOffer, "types come before the source is used")
	}
	return s.addType(mimeType)
}

type controlOffer struct{ offer }

func (o controlOffer) Receive(r *wls.WlrDataControlOffer, mimeType string, fd *wire.FD) error {
	return o.receive(r.Client(), mimeType, fd)
}
