package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCommittedBindingsAreCurrent(t *testing.T) {
	const root = "../.."
	want, err := generate(root)
	if err != nil {
		t.Fatal(err)
	}
	for path, source := range want {
		if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, source) {
			t.Errorf("%s is stale: run go generate ./protocol", path)
		}
	}
	present, err := generatedFiles(root)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range present {
		if want[path] == nil {
			t.Errorf("%s has no XML: run go generate ./protocol", path)
		}
	}
}

func TestFaultyXMLIsNamed(t *testing.T) {
	for argument, want := range map[string]string{
		`type="float"`:                    `gs_a.set: argument x: unknown type "float"`,
		`type="object" interface="gs_b"`:  `gs_a.set: argument x: unknown interface "gs_b"`,
		`type="uint" enum="gs_b.missing"`: `gs_a.set: argument x: unknown enum "gs_b.missing"`,
	} {
		path := filepath.Join(t.TempDir(), "a.xml")
		text := `<protocol><interface name="gs_a"><request name="set"><arg name="x" ` + argument + `/></request></interface></protocol>`
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		p, err := load(path)
		if err != nil {
			t.Fatal(err)
		}
		if err := link([]*protocol{p}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
