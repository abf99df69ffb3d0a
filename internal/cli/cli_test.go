package cli

import (
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"
)

func sample() *kong.Node {
	var grammar struct {
		Common
		Speed string `enum:"fast,slow" default:"slow" help:".5 is the app's half-speed."`
		Blank struct {
			State string `arg:"" enum:"on,off" help:"Which."`
			Force bool   `help:"Insist."`
		} `cmd:"" help:"Go dark."`
		Dump struct{} `cmd:"" help:"Print."`
	}
	return kong.Must(&grammar, kong.Name("tool"), kong.Description("Does things.")).Model.Node
}

func TestADurationNeedsAUnitAndCannotBeNegative(t *testing.T) {
	for text, valid := range map[string]bool{"0": true, "1m30s": true, "10": false, "-1s": false, "": false} {
		var grammar struct{ For *time.Duration }
		_, err := newParser(&grammar, "tool", "").Parse([]string{"--for=" + text})
		if want, _ := time.ParseDuration(text); valid != (err == nil) || valid && *grammar.For != want {
			t.Errorf("%q: got %v, %v", text, grammar.For, err)
		}
	}
}

func TestTheParsersJargonIsReworded(t *testing.T) {
	for line, want := range map[string]string{
		"":                `give a command, such as "tap", "wait"`,
		"tap":             "give <x> too",
		"tap 1.5":         `<x>: "1.5" is not a whole number, or is out of range`,
		"wait --rate 300": `--rate: give a whole number from 0 to 255, not "300"`,
		"wait --for -5s":  `--for: "-5s" is negative`,
		"wait --for":      "--for needs a value",
	} {
		var grammar struct {
			Tap struct {
				X int `arg:""`
			} `cmd:""`
			Wait struct {
				Rate uint8
				For  time.Duration
			} `cmd:""`
		}
		if _, err := newParser(&grammar, "tool", "").Parse(strings.Fields(line)); err == nil || reword(err.Error()) != want {
			t.Errorf("%q: got %v, want it reworded as %s", line, err, want)
		}
	}
}

func TestBashCompletes(t *testing.T) {
	const ask = `COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _tool; echo "${COMPREPLY[*]}"`
	for typed, want := range map[string]string{
		"tool ":                    "blank dump",
		"tool d":                   "dump",
		"tool --s":                 "--speed",
		"tool --d":                 "", // hidden
		"tool --speed ":            "fast slow",
		"tool --speed = f":         "fast",
		"tool --speed fast blank ": "on off",
		"tool blank --f":           "--force",
		"tool dump --f":            "",
		"tool -- compge":           "compgen",
	} {
		args := append([]string{"-c", bashCompletion(sample()) + ask, "bash"}, strings.Split(typed, " ")...)
		out, err := exec.Command("bash", args...).CombinedOutput()
		if got := strings.TrimSpace(string(out)); err != nil || got != want {
			t.Errorf("%q: got %q, %v; want %q", typed, got, err, want)
		}
	}
}

func TestTheManualAndFishCoverEveryVisibleFlagAndCommand(t *testing.T) {
	for text, wants := range map[string][]string{
		manualPage(sample()):     {`tool \- Does things.`, `\-\-speed`, "\n" + `\&.5 is the app's half\-speed.`, ".SS blank <state>", `\-\-force`},
		fishCompletion(sample()): {"-a 'blank dump'", `app'\''s`, "-x -a 'fast slow'", "-n '__fish_seen_subcommand_from blank' -l force"},
	} {
		for _, want := range wants {
			if !strings.Contains(text, want) || strings.Contains(text, "describe") {
				t.Errorf("want %q, and no hidden flag, in:\n%s", want, text)
			}
		}
	}
}
