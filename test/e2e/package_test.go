//go:build e2e

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func mustRun(t *testing.T, dir string, argv ...string) string {
	t.Helper()
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%q: %v\n%s", argv, err, out)
	}
	return string(out)
}

// These take turns, since both build into bin/.
func TestMake(t *testing.T) {
	t.Parallel()
	t.Run("run", testMakeRun)
	t.Run("install", testMakeInstall)
}

func testMakeRun(t *testing.T) {
	out := mustRun(t, repository, "make", "run", "FLAGS=--backend headless --mode 640x360")
	_, path, _ := strings.Cut(out, "Saved a screenshot of the demo in ")
	path, _, _ = strings.Cut(path, "\n")
	img, err := readPNG(path)
	if err != nil {
		t.Fatalf("%v; make run printed:\n%s", err, out)
	}
	if mostly(img.Bounds(), rgb(0), 0.5)(img) == nil {
		t.Errorf("%s is black", path)
	}
}

func testMakeInstall(t *testing.T) {
	root := t.TempDir()
	mustRun(t, repository, "make", "install", "PREFIX=/opt/kiosk", "DESTDIR="+root)
	prefix := filepath.Join(root, "opt/kiosk")

	version := strings.TrimSpace(mustRun(t, repository, "scripts/version"))
	if !regexp.MustCompile(`^\d+\.\d+\.\d+[+.\w]*$`).MatchString(version) {
		t.Errorf("%q is not fit to be a package's version", version)
	}
	for _, command := range []string{"gsflinger", "gsctl"} {
		if got := mustRun(t, prefix, "bin/"+command, "--version"); got != command+" "+version+"\n" {
			t.Errorf("%s --version printed %q, want %s", command, got, version)
		}
		if warnings := mustRun(t, prefix, "groff", "-man", "-ww", "-z", "share/man/man1/"+command+".1"); warnings != "" {
			t.Errorf("the manual page of %s: %s", command, warnings)
		}
		mustRun(t, prefix, "bash", "share/bash-completion/completions/"+command)
	}
	unit, err := os.ReadFile(filepath.Join(prefix, "lib/systemd/system/gsflinger.service"))
	if err != nil || !strings.Contains(string(unit), "\nExecStart=/opt/kiosk/bin/gsflinger ") {
		t.Errorf("the unit does not start the installed program: %v\n%s", err, unit)
	}
	mustRun(t, prefix, "bin/gsflinger", "--check", "--config", filepath.Join(root, "etc/gsflinger/config.toml"))

	// The server starts only if it finds gs-metrics.
	s := newSession(t)
	s.run(filepath.Join(prefix, "bin/gsflinger"), "--backend", "headless", "--config", s.write("kiosk.toml", "metrics.listen = 0"), "--", "true")
}
