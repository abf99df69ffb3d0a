package logs

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf16"
)

// WriteJSON writes v as a line of JSON, or as several if indent is not empty. Package
// json leaves some of what can steer a terminal as it is, so this escapes that too.
func WriteJSON[T any](w io.Writer, v T, indent string) error {
	var encoded, plain strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(v); err != nil {
		return err
	}
	for _, r := range encoded.String() {
		if r == '\n' || unicode.IsGraphic(r) {
			plain.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&plain, `\u%04x`, unit)
		}
	}
	_, err := io.WriteString(w, plain.String())
	return err
}
