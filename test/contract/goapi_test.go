package contract

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestExportedGoAPIIsAsRecorded(t *testing.T) {
	var public []string
	for _, p := range list(t, "./...") {
		if p.Name != "main" && !slices.Contains(strings.Split(p.path(), "/"), "internal") && !under(p.path(), "test") {
			public = append(public, p.ImportPath)
		}
	}
	compiled := map[string]string{}
	for _, p := range list(t, append([]string{"-export", "-deps"}, public...)...) {
		compiled[p.ImportPath] = p.Export
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	var lines []string
	for _, path := range public {
		p, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, line := range (describer{p}).declarations() {
			lines = append(lines, strings.TrimPrefix(path, module)+": "+line)
		}
	}
	checkRecord(t, "go.txt", lines)
}

// describer gives one line for each thing that a program could depend on.
type describer struct{ *types.Package }

func (d describer) declarations() (lines []string) {
	for _, name := range d.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := d.Scope().Lookup(name).(type) {
		case *types.Const:
			lines = append(lines, fmt.Sprintf("const %s %s = %s", name, d.text(object.Type()), object.Val().ExactString()))
		case *types.Var:
			lines = append(lines, "var "+name+" "+d.text(object.Type()))
		case *types.Func:
			lines = append(lines, "func "+name+d.signature(object.Signature()))
		case *types.TypeName:
			lines = append(lines, d.definition(object)...)
		}
	}
	return lines
}

func (d describer) definition(object *types.TypeName) []string {
	head := "type " + object.Name()
	if object.IsAlias() {
		return []string{head + " = " + d.text(types.Unalias(object.Type()))}
	}
	var lines []string
	switch shape := object.Type().Underlying().(type) {
	case *types.Struct:
		lines = append(lines, head+" struct")
		for field := range shape.Fields() {
			if field.Exported() {
				lines = append(lines, head+" struct, "+field.Name()+" "+d.text(field.Type()))
			}
		}
	case *types.Interface:
		// On one line, because a new method breaks those who implement it.
		var methods []string
		for method := range shape.Methods() {
			methods = append(methods, method.Name()+d.signature(method.Signature()))
		}
		return []string{head + " interface { " + strings.Join(methods, "; ") + " }"}
	default:
		lines = append(lines, head+" "+d.text(shape))
	}
	return append(lines, d.methods(object)...)
}

func (d describer) methods(object *types.TypeName) (lines []string) {
	onValue := types.NewMethodSet(object.Type())
	for selection := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		method, ok := selection.Obj().(*types.Func)
		if !ok || !method.Exported() {
			continue
		}
		receiver := object.Name()
		if onValue.Lookup(d.Package, method.Name()) == nil {
			receiver = "*" + receiver
		}
		lines = append(lines, "method ("+receiver+") "+method.Name()+d.signature(method.Signature()))
	}
	return lines
}

// signature leaves out the parameters' names, which no caller depends on.
func (d describer) signature(s *types.Signature) string {
	tuple := func(t *types.Tuple) (parts []string) {
		for v := range t.Variables() {
			parts = append(parts, d.text(v.Type()))
		}
		return parts
	}
	params := tuple(s.Params())
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	text, results := "("+strings.Join(params, ", ")+")", strings.Join(tuple(s.Results()), ", ")
	if s.Results().Len() > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace(text + " " + results)
}

func (d describer) text(t types.Type) string {
	if s, ok := t.(*types.Signature); ok {
		return "func" + d.signature(s)
	}
	return types.TypeString(t, func(p *types.Package) string {
		if p == d.Package {
			return ""
		}
		return p.Name()
	})
}
