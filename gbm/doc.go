// Package gbm wraps GBM and EGL: it allocates dma-bufs, makes OpenGL ES
// contexts and turns dma-bufs into images that GL can read or draw into.
//
// The libraries are loaded on first use, so a program that never asks for GL
// neither needs them nor pays for them. The package needs cgo, and no C type
// leaves it. Nothing is freed by the garbage collector: close contexts, images
// and surfaces before their Display, and a Display before its Device. A value
// belongs to one goroutine at a time.
package gbm
