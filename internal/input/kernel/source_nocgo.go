//go:build !cgo

package kernel

import "errors"

func openSource(string, *host) (source, error) {
	return nil, errors.New("this build has no libinput, as it was made without cgo")
}
