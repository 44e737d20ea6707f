//go:build !purego

package sgemm

import "golang.org/x/sys/cpu"

// These say which of the kernels that only amd64 has can run here.
var (
	hasWideTile = cpu.X86.HasAVX512F
	hasAVX2     = cpu.X86.HasAVX2
)
