package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func mask() {
	const notEqual = 4 // the predicate of VCMPPS, which holds for NaN too
	build.TEXT("mask", build.NOSPLIT, "func(y, x, gates *float32, n int)")
	build.Doc("mask sets y[j] to x[j] where gates[j] is not zero and else to 0, for n that is a multiple of 8 above 0.")
	build.Pragma("noescape")
	y, x, gates, n := param("y"), param("x"), param("gates"), param("n")
	zero, open := build.YMM(), build.YMM()
	build.VXORPS(zero, zero, zero)

	j := build.GP64()
	build.XORQ(j, j)
	build.Label("next")
	build.VCMPPS(operand.Imm(notEqual), operand.Mem{Base: gates, Index: j, Scale: 4}, zero, open)
	build.VANDPS(operand.Mem{Base: x, Index: j, Scale: 4}, open, open)
	build.VMOVUPS(open, operand.Mem{Base: y, Index: j, Scale: 4})
	build.ADDQ(operand.Imm(8), j)
	build.CMPQ(j, n)
	build.JLT(operand.LabelRef("next"))
	build.VZEROUPPER()
	build.RET()
}

// transposeBlock interleaves single numbers, then pairs, then halves of its eight rows.
func transposeBlock() {
	build.TEXT("transposeBlock", build.NOSPLIT, "func(y, x *float32, yWidth, xWidth int)")
	build.Doc("transposeBlock sets y[j·yWidth+i] = x[i·xWidth+j], for i and j under 8.")
	build.Pragma("noescape")
	y, x, yWidth, xWidth := param("y"), param("x"), param("yWidth"), param("xWidth")

	var rows, singles, pairs [8]reg.VecVirtual
	for i := range rows {
		rows[i], singles[i], pairs[i] = build.YMM(), build.YMM(), build.YMM()
		build.VMOVUPS(operand.Mem{Base: x}, rows[i])
		build.LEAQ(operand.Mem{Base: x, Index: xWidth, Scale: 4}, x)
	}
	for i := 0; i < 8; i += 2 {
		build.VUNPCKLPS(rows[i+1], rows[i], singles[i])
		build.VUNPCKHPS(rows[i+1], rows[i], singles[i+1])
	}
	for top := 0; top < 8; top += 4 {
		for i := range 2 {
			build.VUNPCKLPD(singles[top+i+2], singles[top+i], pairs[top+2*i])
			build.VUNPCKHPD(singles[top+i+2], singles[top+i], pairs[top+2*i+1])
		}
	}

	const lowHalves, highHalves = 0x20, 0x31
	for _, halves := range []uint64{lowHalves, highHalves} {
		for i := range 4 {
			column := build.YMM()
			build.VPERM2F128(operand.Imm(halves), pairs[i+4], pairs[i], column)
			build.VMOVUPS(column, operand.Mem{Base: y})
			build.LEAQ(operand.Mem{Base: y, Index: yWidth, Scale: 4}, y)
		}
	}
	build.VZEROUPPER()
	build.RET()
}
