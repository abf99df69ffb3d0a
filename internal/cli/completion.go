package cli

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

// bashTemplate takes the command's name, the names of all its subcommands, and the
// cases. Where the cases offer nothing, bash falls back on file names.
const bashTemplate = `_%[1]s() {
	local path=%[1]s word offer='' previous=${COMP_WORDS[COMP_CWORD-1]} current=${COMP_WORDS[COMP_CWORD]}
	[[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}
	[[ $current == = ]] && current=''
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		[[ $word == -- ]] && path=--
		[[ %[2]s == *"|$path $word|"* ]] && path+=" $word"
	done
	case $path:$previous:$current in
%[3]s	--:--:*) mapfile -t COMPREPLY < <(compgen -c -- "$current"); return ;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$offer" -- "$current")
}
complete -o default -F _%[1]s %[1]s
`

func bashCompletion(root *kong.Node) string {
	var paths, values, others strings.Builder
	for _, node := range commands(root) {
		path := shellQuote(words(node))
		fmt.Fprintf(&paths, "|%s|", words(node))
		for _, flag := range visibleFlags(node) {
			if takesValue(flag) {
				fmt.Fprintf(&values, "\t%s*:--%s:*) offer=%s ;;\n", path, flag.Name, shellQuote(choices(flag.Value)...))
			}
		}
		var flags []string
		for n := node; n != nil; n = n.Parent {
			for _, flag := range visibleFlags(n) {
				flags = append(flags, "--"+flag.Name)
			}
		}
		fmt.Fprintf(&others, "\t%s:*:-*) offer=%s ;;\n", path, shellQuote(flags...))
		fmt.Fprintf(&others, "\t%s:*) offer=%s ;;\n", path, shellQuote(operands(node)...))
	}
	return fmt.Sprintf(bashTemplate, root.Name, shellQuote(paths.String()), values.String()+others.String())
}

func fishCompletion(root *kong.Node) string {
	var script strings.Builder
	for _, node := range commands(root) {
		complete, first := "complete -c "+root.Name, " -n __fish_use_subcommand"
		if node != root {
			complete, first = complete+" -n "+shellQuote("__fish_seen_subcommand_from", node.Name), ""
		}
		if offer := operands(node); len(offer) > 0 {
			fmt.Fprintf(&script, "%s%s -f -a %s\n", complete, first, shellQuote(offer...))
		}
		for _, flag := range visibleFlags(node) {
			fmt.Fprintf(&script, "%s -l %s -d %s", complete, flag.Name, shellQuote(flag.Help))
			if offer := choices(flag.Value); len(offer) > 0 {
				fmt.Fprintf(&script, " -x -a %s", shellQuote(offer...))
			} else if takesValue(flag) {
				script.WriteString(" -r")
			}
			script.WriteByte('\n')
		}
	}
	return script.String()
}

// operands returns the words other than flags that can follow a command.
func operands(node *kong.Node) []string {
	var offer []string
	for _, child := range commands(node) {
		if child.Parent == node {
			offer = append(offer, child.Name)
		}
	}
	if len(node.Positional) > 0 {
		offer = append(offer, choices(node.Positional[0])...)
	}
	return offer
}

// shellQuote makes one word, for bash or fish, of words joined by spaces.
func shellQuote(words ...string) string {
	return "'" + strings.ReplaceAll(strings.Join(words, " "), "'", `'\''`) + "'"
}
