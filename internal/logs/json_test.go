package logs_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/gsflinger/gsflinger/internal/logs"
)

func TestJSONEscapesWhatCouldSteerATerminalAndMeansTheSame(t *testing.T) {
	const text, want = "é\x1b\x7f\u009b\u202e\U000e0001", `"é\u001b\u007f\u009b\u202e\udb40\udc01"` + "\n"
	var out strings.Builder
	if err := logs.WriteJSON(&out, text, ""); err != nil || out.String() != want {
		t.Errorf("got %q and %v, want %q", &out, err, want)
	}
	var back string
	if err := json.Unmarshal([]byte(out.String()), &back); err != nil || back != text {
		t.Errorf("it reads back as %q: %v", back, err)
	}
}
