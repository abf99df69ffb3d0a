// Package cli is what the commands share of their command lines: errors of one
// line with a remedy, --version, and the manual page and shell completion,
// which are made from the same grammar as --help.
package cli

import (
	"fmt"
	"io"
	"os"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/gsflinger/gsflinger/internal/logs"
	"github.com/gsflinger/gsflinger/internal/version"
)

// StatusUsage is the exit status after a bad command line.
const StatusUsage = 2

// Common holds the flags of every command. Embed it in the grammar.
type Common struct {
	Version  kong.VersionFlag `short:"v" help:"Print the version and exit."`
	Describe describeFlag     `hidden:"" help:"Print the manual page (man) or shell completion (bash, fish), for packaging."`
}

// Parse fills grammar from args. After --help, --version or a mistake, it exits.
// A Help method on the grammar adds paragraphs to --help and the manual page.
func Parse(grammar any, name, summary string, args []string) *kong.Context {
	ctx, err := newParser(grammar, name, summary).Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %s (see %s --help)\n", name, logs.Plain(reword(err.Error())), name)
		os.Exit(StatusUsage)
	}
	return ctx
}

func newParser(grammar any, name, summary string) *kong.Kong {
	parser := kong.Must(grammar, kong.Name(name), kong.Description(summary),
		kong.TypeMapper(reflect.TypeFor[time.Duration](), kong.MapperFunc(decodeDuration)),
		kong.Vars{"version": name + " " + version.String()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 110}))
	if detailed, ok := grammar.(kong.HelpProvider); ok {
		parser.Model.Detail = detailed.Help()
	}
	return parser
}

// decodeDuration refuses a negative one, which no flag has a use for.
func decodeDuration(ctx *kong.DecodeContext, target reflect.Value) error {
	var text string
	if err := ctx.Scan.PopValueInto("duration", &text); err != nil {
		return err
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return fmt.Errorf("%q is not a duration; give a positive number and a unit, as in 500ms or 10s", text)
	}
	target.SetInt(int64(d))
	return nil
}

// reword replaces those of the parser's messages that speak its own jargon.
func reword(message string) string {
	for _, r := range []struct{ jargon, plain string }{
		{`: expected \w+ value but got "EOL".*`, " needs a value"},
		{`: expected \w+ value but got ("-\d.*?") \(short flag\).*`, ": $1 is negative"},
		{`expected a valid 8 bit uint but got`, "give a whole number from 0 to 255, not"},
		{`expected a valid \d+ bit u?int but got (".*")`, "$1 is not a whole number, or is out of range"},
		{`^expected "(<.*>)"`, "give $1 too"},
		{`^expected one of`, "give a command, such as"},
		{`^(unknown flag -\w), did you mean .*`, "$1; if it is an argument, put -- before the arguments"},
	} {
		message = regexp.MustCompile(r.jargon).ReplaceAllString(message, r.plain)
	}
	return message
}

// describeFlag is the format in which the command describes itself.
type describeFlag string

func (describeFlag) BeforeReset(k *kong.Kong, ctx *kong.Context, path *kong.Path) error {
	format := fmt.Sprint(ctx.FlagValue(path.Flag))
	describe := map[string]func(*kong.Node) string{"man": manualPage, "bash": bashCompletion, "fish": fishCompletion}[format]
	if describe == nil {
		return fmt.Errorf("--describe takes man, bash or fish, not %q", format)
	}
	if _, err := io.WriteString(k.Stdout, describe(k.Model.Node)); err != nil {
		return err
	}
	k.Exit(0)
	return nil
}

// commands returns node and the visible commands below it, parents first.
func commands(node *kong.Node) []*kong.Node {
	nodes := []*kong.Node{node}
	for _, child := range node.Children {
		if !child.Hidden {
			nodes = append(nodes, commands(child)...)
		}
	}
	return nodes
}

func visibleFlags(node *kong.Node) []*kong.Flag {
	var flags []*kong.Flag
	for _, flag := range node.Flags {
		if !flag.Hidden {
			flags = append(flags, flag)
		}
	}
	return flags
}

// words returns the names that lead to node, such as "gsctl input tap".
func words(node *kong.Node) string {
	if node.Parent == nil {
		return node.Name
	}
	return words(node.Parent) + " " + node.Name
}

func takesValue(flag *kong.Flag) bool { return !flag.IsBool() && !flag.IsCounter() }

// choices returns the words that a value may be, if there is a list of them.
func choices(value *kong.Value) []string {
	return strings.Fields(strings.ReplaceAll(value.Enum, ",", " "))
}
