//go:build cgo

package gbm

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/gsflinger/gsflinger/gfx"
)

func surfaceless(t *testing.T) *Display {
	t.Helper()
	d, err := NewSurfacelessDisplay()
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestClosingOneDisplayLeavesAnotherOnThePlatformWorking(t *testing.T) {
	first, second := surfaceless(t), surfaceless(t)
	defer second.Close()
	c, err := second.NewContext()
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	first.Close()
	if err := c.Bind(); err != nil {
		t.Fatal(err)
	}
	defer c.Unbind()
	if c.WasReset() {
		t.Error("a fresh context reports a reset")
	}
}

func TestAContextNestsItsBindsAndMovesBetweenThreads(t *testing.T) {
	d := surfaceless(t)
	defer d.Close()
	c, err := d.NewContext()
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	// This goroutine's thread stays locked, so the other must get a different one.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	bindTwice := func() error {
		if err := c.Bind(); err != nil {
			return err
		}
		defer c.Unbind()
		defer c.Unbind()
		return c.Bind()
	}
	elsewhere := make(chan error)
	here := bindTwice()
	go func() { elsewhere <- bindTwice() }()
	if err := errors.Join(here, <-elsewhere); err != nil {
		t.Error(err)
	}
}

func TestErrorsNameWhatWasWrong(t *testing.T) {
	missing := t.TempDir() + "/card0"
	if _, err := OpenDevice(missing); err == nil || !strings.Contains(err.Error(), missing) {
		t.Errorf("opening a missing node: %v", err)
	}
	d := surfaceless(t)
	defer d.Close()
	if _, err := d.Import(&gfx.Buffer{Format: gfx.XRGB8888}); err == nil || !strings.Contains(strings.ReplaceAll(err.Error(), "_", "-"), "dma-buf") {
		t.Errorf("importing what is no dma-buf: %v", err)
	}
}
