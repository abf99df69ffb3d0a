// Package control carries gsctl's commands to the server and the answers back.
//
// A [Command] names one and fixes its types, for both ends. Handlers run on the
// loop. Their results are encoded off it, so they must share nothing with the
// server's state.
package control

import (
	"bytes"
	"encoding"
	"encoding/json"
)

// Command is a command that takes an A and gives an R. Both travel as JSON,
// except a result with MarshalBinary and UnmarshalBinary methods.
type Command[A, R any] struct{ Name string }

// None is the arguments or the result of a command that has none.
type None struct{}

func encode[T any](value *T) ([]byte, error) {
	if binary, ok := any(value).(encoding.BinaryMarshaler); ok {
		return binary.MarshalBinary()
	}
	return json.Marshal(value)
}

func decode[T any](data []byte, value *T) error {
	if binary, ok := any(value).(encoding.BinaryUnmarshaler); ok {
		return binary.UnmarshalBinary(data)
	}
	return json.NewDecoder(bytes.NewReader(data)).Decode(value)
}
