package logs

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
)

func TestLines(t *testing.T) {
	for journal, want := range map[bool]string{
		false: `gsflinger: started app=foot
gsflinger: warning: a\nb\x1b[2J client.title="x\ny" client.err="no room"
`,
		true: `<6>started app=foot
<4>a\nb\x1b[2J client.title="x\ny" client.err="no room"
`,
	} {
		synctest.Test(t, func(t *testing.T) {
			var out strings.Builder
			log := New(&out, journal)
			log.Debug("hidden")
			log.With("app", "foot").Info("started")
			log.WithGroup("client").Warn("a\nb\x1b[2J", "title", "x\ny", "err", errors.New("no room"))
			log.Close()
			if out.String() != want {
				t.Errorf("got\n%swant\n%s", &out, want)
			}
		})
	}
}

func TestAStalledReaderLosesLinesButBlocksNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		log := New(w, true)
		const total = 3 * queueLength
		for range total {
			log.Info("line")
		}
		accounted := 0
		for lines := bufio.NewScanner(r); accounted < total && lines.Scan(); {
			n := 1
			_, _ = fmt.Sscanf(lines.Text(), "<4>dropped %d", &n) // any other line counts as one
			accounted += n
		}
		log.Close()
		if accounted != total {
			t.Errorf("%d lines were written or counted as dropped, want %d", accounted, total)
		}
	})
}
