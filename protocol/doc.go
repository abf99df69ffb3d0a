// Package protocol holds the XML of gsflinger's Wayland extensions. After
// changing it, run go generate here to rebuild the Go bindings. Other languages
// get theirs from the same files, with wayland-scanner or its like.
package protocol

//go:generate go run ./wlgen ..
