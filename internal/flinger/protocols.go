package flinger

import (
	"github.com/gsflinger/gsflinger/internal/inspect"
	"github.com/gsflinger/gsflinger/internal/wayland/output"
)

// Protocols holds the settings of the parts that serve clients.
type Protocols struct{}

// Services is the parts that serve clients.
type Services struct {
	Outputs *output.Outputs
}

func (s *Server) serveProtocols(o Options) error {
	s.Outputs = output.New(s.Wayland, s.Screens)
	inspect.Serve(s.Control, s.Screens)
	return nil
}
