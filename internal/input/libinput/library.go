package libinput

/*
#cgo LDFLAGS: -ldl
#include <stdlib.h>

// Returns NULL, or what went wrong.
char *gsflinger_load_libinput(void);
*/
import "C"

import (
	"fmt"
	"sync"
	"unsafe"
)

// load must succeed before any function of the library is called.
var load = sync.OnceValue(func() error {
	message := C.gsflinger_load_libinput()
	if message == nil {
		return nil
	}
	defer C.free(unsafe.Pointer(message))
	return fmt.Errorf("%s (install libinput10)", C.GoString(message))
})
