// Package prefetch asks the processor to bring memory into its cache, and does not wait for it.
// It changes no result. On a processor other than amd64 it does nothing.
package prefetch

import "unsafe"

// Slice asks for the memory of a slice that is about to be read.
func Slice[T any](s []T) {
	if len(s) > 0 {
		lines(unsafe.Pointer(&s[0]), len(s)*int(unsafe.Sizeof(s[0])))
	}
}

// Value asks for the memory of a value that is about to be read. The pointer may be nil.
func Value[T any](p *T) {
	if p != nil {
		lines(unsafe.Pointer(p), int(unsafe.Sizeof(*p)))
	}
}
