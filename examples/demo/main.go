// Demo takes a picture apart into four translucent layers, drawn by two
// processes, and mirrors them to show the picture that they make together.
// Escape ends it.
package main

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"os"
	"os/exec"
	"time"

	"github.com/gsflinger/gsflinger/client"
	"github.com/gsflinger/gsflinger/examples/internal/app"
	"github.com/gsflinger/gsflinger/examples/internal/paint"
)

// guestVariable tells the second process its scale and its two layers' tokens.
const guestVariable = "GSFLINGER_DEMO_GUEST"

func main() {
	if os.Getenv(guestVariable) != "" {
		app.Main(runGuest)
	} else {
		app.Main(runHost)
	}
}

// runHost owns the window and moves all four sheets, but draws only two.
func runHost(ctx context.Context, c *client.Client) error {
	w, err := c.NewWindow(ctx, "gsflinger demo", client.WindowOptions{AppID: "gsflinger-demo", Size: poster})
	if err != nil {
		return err
	}
	s, err := newStage(ctx, c, w)
	if err != nil {
		return err
	}
	sky, hills, waves, controls := s.sheets[0].content, s.sheets[1].content, s.sheets[2].content, s.sheets[3].content
	for layer, picture := range map[*client.SurfaceControl]func(paint.Canvas){sky: paintSky, hills: paintHills} {
		if _, err := newPicture(ctx, layer, s.sheetScale, picture); err != nil {
			return err
		}
	}

	guestCtx, stopGuest := context.WithCancel(ctx)
	defer stopGuest()
	guest, err := startGuest(guestCtx, s.sheetScale, waves, controls)
	if err != nil {
		return err
	}
	defer func() {
		stopGuest()
		_ = guest.Wait() // it was killed, which is no news
	}()
	s.pids = [2]int{os.Getpid(), guest.Process.Pid}

	return app.Animation{
		Layout: func(size image.Point) error { return s.layout(ctx, size) },
		Frame: func(v client.Vsync, seconds float64) error {
			return s.float(c.NewTransaction(), seconds).SetVsyncID(v.ID).Apply()
		},
	}.Run(ctx, c, w)
}

func startGuest(ctx context.Context, scale float64, waves, controls *client.SurfaceControl) (*exec.Cmd, error) {
	wavesToken, err := waves.Export(ctx)
	if err != nil {
		return nil, err
	}
	controlsToken, err := controls.Export(ctx)
	if err != nil {
		return nil, err
	}
	return app.StartSelf(ctx, fmt.Sprintf("%s=%g %s %s", guestVariable, scale, wavesToken, controlsToken))
}

// runGuest draws in the two layers that it was handed, without knowing where they are.
func runGuest(ctx context.Context, c *client.Client) error {
	var scale float64
	var wavesToken, controlsToken string
	if _, err := fmt.Sscan(os.Getenv(guestVariable), &scale, &wavesToken, &controlsToken); err != nil {
		return fmt.Errorf("read $%s: %w", guestVariable, err)
	}
	waves, err := importPicture(ctx, c, wavesToken, scale, paintGlass)
	if err != nil {
		return err
	}
	controls, err := importPicture(ctx, c, controlsToken, scale, paintControls)
	if err != nil {
		return err
	}
	choreographer, err := c.NewChoreographer(waves.layer)
	if err != nil {
		return err
	}
	// The layers end with the host.
	for waves.layer.Err() == nil {
		v, err := choreographer.Wait(ctx)
		if err != nil {
			return err
		}
		seconds := time.Duration(v.PresentTime).Seconds()
		if err := cmp.Or(waves.update(ctx, v, wavesArea, seconds, paintWaves), controls.update(ctx, v, progressArea, seconds, paintProgress)); err != nil {
			return err
		}
	}
	return nil
}
