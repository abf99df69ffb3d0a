package gbm

/*
#cgo LDFLAGS: -Wl,--as-needed -ldl
#include <stdlib.h>
#include "library.h"
*/
import "C"

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

var (
	loadEGL = sync.OnceValue(func() error { return loadError(C.gsflinger_load_egl(), "libegl1") })
	loadGBM = sync.OnceValue(func() error { return loadError(C.gsflinger_load_gbm(), "libgbm1") })
)

func loadError(message *C.char, debianPackage string) error {
	if message == nil {
		return nil
	}
	defer C.free(unsafe.Pointer(message))
	return fmt.Errorf("%s (install %s)", C.GoString(message), debianPackage)
}

// ProcAddress returns the address of a GL function, or nil. It suits go-gl's
// InitWithProcAddrFunc. An address is no proof that the driver has the function.
func ProcAddress(name string) unsafe.Pointer {
	if loadEGL() != nil {
		return nil
	}
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.call_eglGetProcAddress(text)
}

// extensions is one of EGL's lists of extensions.
type extensions []string

func parseExtensions(list *C.char) extensions { return strings.Fields(C.GoString(list)) }

func (e extensions) has(name string) bool { return slices.Contains(e, name) }

// eglError describes the thread's last failure, so the caller must have locked
// its thread before the call that failed.
func eglError(operation string) error {
	names := [...]string{
		"no error", "not initialised", "bad access", "out of memory", "bad attribute", "bad config", "bad context",
		"bad current surface", "bad display", "bad match", "bad native pixmap", "bad native window", "bad parameter", "bad surface",
	}
	switch code := int(C.call_eglGetError()); {
	case code == C.EGL_CONTEXT_LOST:
		return fmt.Errorf("%s: %w", operation, ErrReset)
	case code >= C.EGL_SUCCESS && code-C.EGL_SUCCESS < len(names):
		return fmt.Errorf("%s: EGL reports %s", operation, names[code-C.EGL_SUCCESS])
	default:
		return fmt.Errorf("%s: EGL reports error %#x", operation, code)
	}
}
