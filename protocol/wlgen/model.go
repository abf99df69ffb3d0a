package main

import (
	"slices"
	"strconv"
	"strings"
)

// These types mirror the XML. Their exported methods serve the templates.

type protocol struct {
	Name       string   `xml:"name,attr"`
	Interfaces []*iface `xml:"interface"`
}

type iface struct {
	Name     string     `xml:"name,attr"`
	Version  int        `xml:"version,attr"`
	Requests []*message `xml:"request"`
	Events   []*message `xml:"event"`
	Enums    []*enum    `xml:"enum"`
	// Made is set if some message creates one. Otherwise it is a global.
	Made bool `xml:"-"`
}

func (i *iface) Go() string { return typeName(i.Name) }

// Builtin interfaces have untyped arguments, so both sides implement them by hand.
func (i *iface) Builtin() bool { return i.Name == "wl_display" || i.Name == "wl_registry" }

// OneShot objects take no requests and end with an event, as callbacks do.
func (i *iface) OneShot() bool {
	return len(i.Requests) == 0 && slices.ContainsFunc(i.Events, (*message).Destructor)
}

// Handled returns the requests that need a method in the server's handler.
func (i *iface) Handled() []*message {
	return slices.DeleteFunc(slices.Clone(i.Requests), (*message).PlainDestructor)
}

func (i *iface) Enum(name string) *enum {
	for _, e := range i.Enums {
		if e.Name == name {
			return e
		}
	}
	return nil
}

type message struct {
	Name   string `xml:"name,attr"`
	Type   string `xml:"type,attr"`
	Since  int    `xml:"since,attr"`
	Args   []*arg `xml:"arg"`
	Owner  *iface `xml:"-"`
	Opcode int    `xml:"-"`
}

func (m *message) Go() string       { return exported(m.Name) }
func (m *message) Builtin() bool    { return m.Owner.Builtin() }
func (m *message) Destructor() bool { return m.Type == "destructor" }

// PlainDestructor requests say nothing beyond "forget this object".
func (m *message) PlainDestructor() bool {
	return m.Destructor() && len(m.Args) == 0 && (m.Name == "destroy" || m.Name == "release")
}

// Created returns the arguments that make objects.
func (m *message) Created() []*arg {
	return slices.DeleteFunc(slices.Clone(m.Args), func(a *arg) bool { return !a.IsNew() })
}

type arg struct {
	Name      string `xml:"name,attr"`
	Type      string `xml:"type,attr"`
	Interface string `xml:"interface,attr"`
	EnumName  string `xml:"enum,attr"`
	Nullable  bool   `xml:"allow-null,attr"`
	Target    *iface `xml:"-"`
	Enum      *enum  `xml:"-"`
}

// plainTypes gives each type's Go type and its method on wire.Reader and wire.Writer.
var plainTypes = map[string]struct{ goType, method string }{
	"int":    {"int32", "Int"},
	"uint":   {"uint32", "Uint"},
	"fixed":  {"wire.Fixed", "Fixed"},
	"string": {"string", "Text"},
	"array":  {"[]byte", "Array"},
	"fd":     {"*wire.FD", "FD"},
}

func (a *arg) Go() string     { return variable(a.Name) }
func (a *arg) IsNew() bool    { return a.Type == "new_id" }
func (a *arg) IsObject() bool { return a.Type == "object" }

// Received is the argument's Go type for whoever handles the message.
func (a *arg) Received() string {
	switch {
	case a.Target != nil:
		return "*" + a.Target.Go()
	case a.Enum != nil:
		return a.Enum.Go()
	}
	return plainTypes[a.Type].goType
}

// Sent is the argument's Go type for the sender, who only lends a descriptor.
func (a *arg) Sent() string {
	if a.Type == "fd" {
		return "int"
	}
	return a.Received()
}

// Decode returns the expression that reads the argument from msg.
func (a *arg) Decode() string {
	switch {
	case a.IsNew():
		return "newArg[" + a.Target.Go() + "](msg)"
	case a.IsObject():
		return "objectArg[*" + a.Target.Go() + "](msg, " + strconv.FormatBool(a.Nullable) + ")"
	case a.Enum != nil:
		return a.Enum.Go() + "(msg.Uint())"
	case a.Type == "string":
		return "msg.Text(" + strconv.FormatBool(a.Nullable) + ")"
	}
	return "msg." + plainTypes[a.Type].method + "()"
}

// Encode returns the statement that adds the argument to msg.
func (a *arg) Encode() string {
	switch {
	case a.IsNew():
		return "msg.New(" + a.Go() + ")"
	case a.IsObject():
		return "msg.Object(" + a.Go() + ".base(), " + strconv.FormatBool(a.Nullable) + ")"
	case a.Enum != nil:
		return "msg.Uint(uint32(" + a.Go() + "))"
	case a.Type == "string":
		return "msg.Text(" + a.Go() + ", " + strconv.FormatBool(a.Nullable) + ")"
	}
	return "msg." + plainTypes[a.Type].method + "(" + a.Go() + ")"
}

type enum struct {
	Name     string  `xml:"name,attr"`
	Bitfield bool    `xml:"bitfield,attr"`
	Entries  []entry `xml:"entry"`
	Owner    *iface  `xml:"-"`
}

func (e *enum) Go() string { return e.Owner.Go() + exported(e.Name) }

// Join lists the distinct values.
func (e *enum) Join(separator string) string {
	var values []string
	for _, entry := range e.Entries {
		if !slices.Contains(values, entry.Value) {
			values = append(values, entry.Value)
		}
	}
	return strings.Join(values, separator)
}

type entry struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

func (e entry) Go() string { return exported(e.Name) }
