package contract

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// element is any part of a protocol's XML.
type element struct {
	XMLName   xml.Name
	Name      string    `xml:"name,attr"`
	Type      string    `xml:"type,attr"`
	Since     string    `xml:"since,attr"`
	Value     string    `xml:"value,attr"`
	Interface string    `xml:"interface,attr"`
	Nullable  bool      `xml:"allow-null,attr"`
	Children  []element `xml:",any"`
}

func (e element) all(kind string) (found []element) {
	for _, child := range e.Children {
		if child.XMLName.Local == kind {
			found = append(found, child)
		}
	}
	return found
}

func (e element) arguments() string {
	var args []string
	for _, arg := range e.all("arg") {
		text := strings.TrimSpace(arg.Type + " " + arg.Interface)
		if arg.Nullable {
			text += "?"
		}
		args = append(args, text)
	}
	return strings.Join(args, ", ")
}

func (e element) signatures() (lines []string) {
	for _, kind := range []string{"request", "event"} {
		for opcode, m := range e.all(kind) {
			line := fmt.Sprintf("%s %s %02d %s(%s) since %s %s", e.Name, kind, opcode, m.Name, m.arguments(), cmp.Or(m.Since, "1"), m.Type)
			lines = append(lines, strings.TrimSpace(line))
		}
	}
	for _, enum := range e.all("enum") {
		for _, entry := range enum.all("entry") {
			lines = append(lines, fmt.Sprintf("%s enum %s.%s = %s", e.Name, enum.Name, entry.Name, entry.Value))
		}
	}
	return lines
}

func TestProtocolIsAsRecorded(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(root, "protocol", "gs_*.xml"))
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, file := range files {
		var protocol element
		text, err := os.ReadFile(file)
		if err == nil {
			err = xml.Unmarshal(text, &protocol)
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, iface := range protocol.all("interface") {
			lines = append(lines, iface.signatures()...)
		}
	}
	checkRecord(t, "protocol.txt", lines)
}
