//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"regexp"
	"testing"
)

// Mesa and LLVM would more than double the start-up time and the resident memory.
func TestTheCPURendererLoadsNoGLLibrary(t *testing.T) {
	t.Parallel()
	s := start(t, "--renderer", "cpu")
	s.screenshot()
	mapped, err := os.ReadFile(fmt.Sprintf("/proc/%d/maps", s.cmd.Process.Pid))
	must(t, err)
	if library := regexp.MustCompile(`lib(GL|EGL|gbm|LLVM)\S*`).Find(mapped); library != nil {
		t.Errorf("%s is loaded", library)
	}
}
