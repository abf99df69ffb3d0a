// Package gfx holds the small value types that apps, the server and the
// renderers share: times, geometry, colours, pixel formats, buffers and fences.
//
// Whole-pixel rectangles are [image.Rectangle]. [Buffer], [Mapping] and [Fence]
// own kernel resources and must be closed: the garbage collector feels no
// pressure from them. Every other type is a plain value.
package gfx
