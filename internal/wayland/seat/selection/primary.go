package selection

import (
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/protocol/wire"
)

// primaryRequests serves the primary selection's manager and devices.
type primaryRequests struct{ *manager }

func (h primaryRequests) bind(r *wls.PrimarySelectionDeviceManager) error {
	r.Handle(h)
	return nil
}

func (primaryRequests) CreateSource(_ *wls.PrimarySelectionDeviceManager, r *wls.PrimarySelectionSource) error {
	r.Handle(primarySource{&source{resource: r}})
	return nil
}

func (h primaryRequests) GetDevice(_ *wls.PrimarySelectionDeviceManager, r *wls.PrimarySelectionDevice, _ *wls.Seat) error {
	r.Handle(h)
	return h.primary.watch(&r.Resource, false, func(s *source) {
		var o *wls.PrimarySelectionOffer
		if s != nil {
			o = r.SendDataOffer()
			o.Handle(primaryOffer{offer{&h.primary, s}})
			s.listTypes(o.SendOffer)
		}
		r.SendSelection(o)
	})
}

func (h primaryRequests) SetSelection(r *wls.PrimarySelectionDevice, resource *wls.PrimarySelectionSource, _ uint32) error {
	s, _ := resource.Handler().(primarySource)
	h.primary.request(r.Client(), s.source)
	return nil
}

type primarySource struct{ *source }

func (s primarySource) Offer(_ *wls.PrimarySelectionSource, mimeType string) error {
	return s.addType(mimeType)
}

type primaryOffer struct{ offer }

func (o primaryOffer) Receive(r *wls.PrimarySelectionOffer, mimeType string, fd *wire.FD) error {
	return o.receive(r.Client(), mimeType, fd)
}
