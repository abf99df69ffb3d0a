package contract

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "add what is new to the records in api/")

// checkRecord compares what the project offers with a file in api/. Updating
// only ever adds to the file: a line that has gone is a broken promise.
func checkRecord(t *testing.T, name string, offered []string) {
	t.Helper()
	path := filepath.Join(root, "api", name)
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	for _, line := range recorded {
		if !slices.Contains(offered, line) {
			t.Errorf("removed or changed, which breaks programs that use it: %s", line)
		}
	}
	if *update {
		lines := slices.Compact(slices.Sorted(slices.Values(append(recorded, offered...))))
		if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range offered {
		if !slices.Contains(recorded, line) {
			t.Errorf("new; if it is meant for good, run go test ./test/contract -update: %s", line)
		}
	}
}
