package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gsflinger/gsflinger/internal/control"
	"github.com/gsflinger/gsflinger/internal/socket"
)

// waitCommand's commands all wait for the server first, so that a script can
// start it in the background and go straight on.
type waitCommand struct {
	Server  waitServerCommand  `cmd:"" default:"1" help:"Wait until the server answers."`
	Window  waitWindowCommand  `cmd:"" help:"Wait until a window is on a screen."`
	Frames  waitFramesCommand  `cmd:"" help:"Wait until the picture has changed some more times."`
	Settled waitSettledCommand `cmd:"" help:"Wait until the picture stands still."`
}

type waitServerCommand struct{}

func (waitServerCommand) Run(s *server) error {
	ctx, cancel := s.deadline(0, "the server")
	defer cancel()
	return s.awaitServer(ctx)
}

type waitWindowCommand struct {
	AppID string `name:"app-id" placeholder:"ID" help:"Only a window with this app id."`
	Title string `placeholder:"TEXT" help:"Only a window whose title contains this."`
}

func (c *waitWindowCommand) Run(s *server) error {
	return await(s, "a window", control.AwaitWindow, control.WindowMatch{AppID: c.AppID, Title: c.Title})
}

type waitFramesCommand struct {
	Count  uint16 `arg:"" help:"How many frames."`
	Output string `placeholder:"NAME" help:"The screen, by connector name, if not the main one."`
}

func (c *waitFramesCommand) Run(s *server) error {
	return await(s, fmt.Sprintf("%d frames", c.Count), control.AwaitFrames, control.AwaitFramesArgs{Output: c.Output, Frames: int(c.Count)})
}

type waitSettledCommand struct {
	For    time.Duration `default:"500ms" placeholder:"DURATION" help:"How long it must stand still (default: ${default})."`
	Output string        `placeholder:"NAME" help:"The screen, by connector name, if not the main one."`
}

func (c *waitSettledCommand) Run(s *server) error {
	return await(s, "the picture to settle", control.AwaitSettled, control.AwaitSettledArgs{Output: c.Output, For: c.For})
}

func await[A any](s *server, awaited string, command control.Command[A, control.None], args A) error {
	ctx, cancel := s.deadline(0, awaited)
	defer cancel()
	if err := s.awaitServer(ctx); err != nil {
		return err
	}
	_, err := callWithin(ctx, s, command, args)
	return err
}

func (s *server) awaitServer(ctx context.Context) error {
	const retry = 20 * time.Millisecond
	for {
		err := s.connect(ctx)
		if !errors.Is(err, socket.ErrNoServer) {
			return err
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", context.Cause(ctx), err)
		case <-time.After(retry):
		}
	}
}
