package cli

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/gsflinger/gsflinger/internal/version"
)

// manualPage returns the command's page in section 1, as roff.
func manualPage(root *kong.Node) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH %s 1 \"\" \"gsflinger %s\"\n.nh\n.ad l\n", strings.ToUpper(root.Name), version.String())
	fmt.Fprintf(&page, ".SH NAME\n%s \\- %s\n", root.Name, roff(root.Help))
	fmt.Fprintf(&page, ".SH SYNOPSIS\n.B %s\n%s\n", root.Name, roff(strings.TrimSpace(root.Summary())))
	if root.Detail != "" {
		fmt.Fprintf(&page, ".SH DESCRIPTION\n%s\n", roff(root.Detail))
	}
	page.WriteString(".SH OPTIONS\n")
	writeOptions(&page, root)
	for i, command := range commands(root)[1:] {
		if i == 0 {
			page.WriteString(".SH COMMANDS\n")
		}
		fmt.Fprintf(&page, ".SS %s\n%s\n", roff(command.Summary()), roff(strings.TrimSpace(command.Help+"\n\n"+command.Detail)))
		writeOptions(&page, command)
	}
	page.WriteString(".SH SEE ALSO\n.BR gsflinger (1),\n.BR gsctl (1),\nand the pages in\n.IR /usr/share/doc/gsflinger .\n")
	return page.String()
}

func writeOptions(page *strings.Builder, node *kong.Node) {
	for _, arg := range node.Positional {
		fmt.Fprintf(page, ".TP\n.I %s\n%s\n", roff(arg.Summary()), roff(arg.Help))
	}
	for _, flag := range visibleFlags(node) {
		fmt.Fprintf(page, ".TP\n.B %s\n%s\n", roff(flag.String()), roff(flag.Help))
	}
}

// roff escapes text. Blank lines part paragraphs, and indented lines keep their breaks.
func roff(text string) string {
	lines := strings.Split(strings.NewReplacer(`\`, `\e`, "-", `\-`, `"`, `\(dq`).Replace(text), "\n")
	for i, line := range lines {
		switch {
		case line == "" && i > 0:
			lines[i] = ".PP"
		case strings.HasPrefix(line, ".") || strings.HasPrefix(line, "'"):
			lines[i] = `\&` + line
		}
	}
	return strings.Join(lines, "\n")
}
