package main

import (
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/gsflinger/gsflinger/internal/control"
	"github.com/gsflinger/gsflinger/internal/picture"
)

type compareCommand struct {
	Golden    string `arg:"" help:"The PNG file with the right picture."`
	File      string `arg:"" optional:"" help:"A PNG file to check, instead of the screen."`
	Output    string `placeholder:"NAME" help:"The screen, by connector name, if not the main one."`
	Scanout   bool   `help:"Check what the device really shows, as gsctl screenshot --scanout gives it."`
	Wait      bool   `help:"Keep looking at the screen until it matches or the timeout passes."`
	Tolerance uint8  `placeholder:"N" help:"How far a pixel's red, green or blue may be off, from 0 to 255."`
	Pixels    uint32 `placeholder:"N" help:"How many pixels may be further off than that."`
	Diff      string `placeholder:"FILE" help:"On a mismatch, write a PNG with the wrong pixels in red."`
}

func (c *compareCommand) Validate() error {
	if c.File != "" && (c.Output != "" || c.Scanout || c.Wait) {
		return errors.New("--output, --scanout and --wait are for the screen; leave them out, or the second file")
	}
	return nil
}

func (c *compareCommand) Run(s *server) error {
	want, err := picture.Read(c.Golden)
	if err != nil {
		return err
	}
	ctx, cancel := s.deadline(0, "a match")
	defer cancel()
	for {
		got, err := c.subject(s)
		if err != nil {
			return err
		}
		err = picture.Compare(got, want, picture.Tolerance{Channel: c.Tolerance, Pixels: int(min(c.Pixels, 1<<30))})
		if err == nil {
			return nil
		}
		if !c.Wait || ctx.Err() != nil {
			return c.report(err)
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func (c *compareCommand) report(err error) error {
	if mismatch, ok := errors.AsType[*picture.MismatchError](err); ok && c.Diff != "" {
		if err := writePNG(c.Diff, mismatch.Image); err != nil {
			return err
		}
		err = fmt.Errorf("%w (they are red in %s)", err, c.Diff)
	}
	return fmt.Errorf("no match with %s: %w", c.Golden, err)
}

func (c *compareCommand) subject(s *server) (image.Image, error) {
	if c.File != "" {
		return picture.Read(c.File)
	}
	shot, err := call(s, control.Screenshot, control.ScreenshotArgs{Output: c.Output, Scanout: c.Scanout})
	return shot.Image, err
}
