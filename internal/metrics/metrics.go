// Package metrics serves the status report in Prometheus's format.
//
// It keeps no counts of its own: each scrape asks for a fresh report, so the
// frame path pays nothing for it. It runs on its own goroutines.
package metrics

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/sys/unix"

	"github.com/gsflinger/gsflinger/internal/status"
)

const (
	scrapeTimeout = 10 * time.Second
	maxScrapes    = 4
	// maxConnections keeps scrapers from using up the descriptors that the apps need.
	maxConnections = 32
)

// Server is an HTTP server for /metrics.
type Server struct {
	http    http.Server
	address net.Addr
	done    chan struct{}
}

// Serve listens on a TCP address. report is called for each scrape, and says false once the display server has stopped.
func Serve(address string, report func() (status.Report, bool)) (*Server, error) {
	listener, err := (&net.ListenConfig{Control: bindEarly}).Listen(context.Background(), "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("serve metrics: %w; choose another address or port", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(report), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{
		MaxRequestsInFlight: maxScrapes, Timeout: scrapeTimeout, DisableCompression: true,
	}))
	s := &Server{address: listener.Addr(), done: make(chan struct{})}
	s.http = http.Server{
		Handler: mux, ConnState: limitConnections(),
		ReadTimeout: scrapeTimeout, WriteTimeout: 2 * scrapeTimeout, MaxHeaderBytes: 16 << 10,
	}
	go func() {
		defer close(s.done)
		_ = s.http.Serve(listener) // retries by itself, and ends only at Close
	}()
	return s, nil
}

// bindEarly lets a socket have an address that the machine has yet to be given.
// Otherwise a kiosk that boots with its network down would stay dark.
func bindEarly(_, _ string, conn syscall.RawConn) error {
	return conn.Control(func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_FREEBIND, 1) // without it, bind says what is wrong
	})
}

// limitConnections closes each connection past the limit as it arrives.
func limitConnections() func(net.Conn, http.ConnState) {
	var open atomic.Int32
	return func(conn net.Conn, state http.ConnState) {
		if state == http.StateClosed {
			open.Add(-1)
		} else if state == http.StateNew && open.Add(1) > maxConnections {
			_ = conn.Close() // StateClosed follows
		}
	}
}

// Address returns where the server listens, with the port filled in.
func (s *Server) Address() string { return s.address.String() }

// Close drops the listener and its connections. It accepts nil.
func (s *Server) Close() {
	if s != nil {
		_ = s.http.Close() // the listener is gone whatever it says
		<-s.done
	}
}
