package flinger

import (
	"errors"

	"github.com/gsflinger/gsflinger/internal/display"
)

func (o opener) kms() (display.Backend, error) { return nil, errors.New("no display device") }

func (o opener) tryKMS() (display.Backend, error, bool) {
	b, err := o.kms()
	return b, err, false
}
