// Package e2e runs the real gsflinger and gsctl with stock programs, headless
// and under Xvfb, and looks at the pixels. The tests carry the build tag e2e:
//
//	go test -tags e2e ./test/e2e
//
// Each server has a private runtime and home directory. A test that fails keeps
// its last screenshot and says where.
package e2e
