package metrics

import (
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gsflinger/gsflinger/internal/status"
)

func serve(t *testing.T, r status.Report) *Server {
	t.Helper()
	s, err := Serve("127.0.0.1:0", func() (status.Report, bool) { return r, true })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func TestAScrapeShowsTheReport(t *testing.T) {
	s := serve(t, status.Report{
		Healthy:    true,
		Outputs:    []status.Output{{Name: "DP-1", Connected: true, Frames: 9, Buffers: 4, LatencySumSeconds: 0.5, Missed: map[string]uint64{"late": 2}}},
		Apps:       []status.App{{Name: "a\"\n\xff", State: status.Running, Restarts: 3}},
		Recoveries: map[string]uint64{"lost_flip": 1},
	})
	response, err := http.Get("http://" + s.Address() + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	body, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`gsflinger_healthy 1`,
		`gsflinger_frames_total{output="DP-1"} 9`,
		`gsflinger_missed_frames_total{cause="late",output="DP-1"} 2`,
		`gsflinger_latency_seconds_sum{output="DP-1"} 0.5`,
		`gsflinger_latency_seconds_count{output="DP-1"} 4`,
		`gsflinger_output_connected{output="DP-1"} 1`,
		`gsflinger_output_powered{output="DP-1"} 0`,
		`gsflinger_app_restarts_total{app="a\"\n` + "\ufffd" + `"} 3`,
		`gsflinger_recoveries_total{fault="lost_flip"} 1`,
	} {
		if !strings.Contains(string(body), "\n"+want+"\n") {
			t.Errorf("no line %s in:\n%s", want, body)
		}
	}
}

func TestAPortInUseIsAnErrorWithARemedy(t *testing.T) {
	_, err := Serve(serve(t, status.Report{}).Address(), nil)
	if err == nil || !strings.HasSuffix(err.Error(), "address already in use; choose another address or port") {
		t.Errorf("got %v", err)
	}
}

func TestAnAddressNeedNotBeTheMachinesYet(t *testing.T) {
	s, err := Serve("192.0.2.1:0", nil) // reserved for examples; listening sends nothing
	if err != nil {
		t.Fatal(err)
	}
	s.Close()
}

func TestConnectionsPastTheLimitAreClosed(t *testing.T) {
	track := limitConnections()
	accepted := func() bool {
		conn, _ := net.Pipe()
		track(conn, http.StateNew)
		return conn.SetDeadline(time.Time{}) == nil
	}
	for i := range maxConnections {
		if !accepted() {
			t.Fatalf("connection %d was refused", i)
		}
	}
	if accepted() {
		t.Error("a connection past the limit was kept")
	}
	track(nil, http.StateClosed) // the refused one
	track(nil, http.StateClosed)
	if !accepted() {
		t.Error("a freed place was not given out again")
	}
}
