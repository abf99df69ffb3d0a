// Package kiosk runs the app from the command line on a server.
package kiosk

import (
	"log/slog"
	"os"

	"github.com/gsflinger/gsflinger/internal/config"
	"github.com/gsflinger/gsflinger/internal/flinger"
	"github.com/gsflinger/gsflinger/internal/supervise"
)

// Options is what a Kiosk works with.
type Options struct {
	Server *flinger.Server
	Config *config.Config
	Socket string // the path
	Source config.Source
	Log    *slog.Logger
	Level  *slog.LevelVar
}

// Kiosk is a config in force.
type Kiosk struct {
	Options
	process    *supervise.Process
	exitStatus int
}

// New starts the app. Call it before the server runs.
func New(o Options) (*Kiosk, error) {
	k := &Kiosk{Options: o}
	if o.Config.ExitWithApp {
		cmd := supervise.Command{Args: o.Source.Command, Env: supervise.Environment(os.Environ(), o.Socket, nil), Stdin: true}
		k.process = supervise.Start(cmd, func(exit supervise.Exit) { o.Server.Loop.Post(func() { k.ended(exit) }) })
	}
	return k, nil
}

func (k *Kiosk) ended(exit supervise.Exit) {
	if exit.Failure != "" {
		k.Log.Error(exit.Failure)
	} else if exit.Status != 0 {
		k.Log.Info(exit.String())
	}
	k.exitStatus = exit.Status
	k.Server.Loop.Stop()
}

// Stop ends the app, and then the loop.
func (k *Kiosk) Stop() {
	if k.process == nil {
		k.Server.Loop.Stop()
		return
	}
	k.process.Terminate()
}

// ExitStatus returns the app's status, or 0 if there is none.
func (k *Kiosk) ExitStatus() int { return k.exitStatus }

// Close ends the app if the loop has stopped without Stop, and waits for it.
func (k *Kiosk) Close() {
	if k.process != nil {
		k.process.Terminate()
		k.process.Wait()
	}
}
