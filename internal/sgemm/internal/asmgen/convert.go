package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func standardise() {
	build.TEXT("standardiseRow", build.NOSPLIT, "func(y *float32, x, mean, factor *float64, n int)")
	build.Doc("standardiseRow sets y[j] = float32((x[j] − mean[j])·factor[j]), for n of at least 4.")
	build.Pragma("noescape")
	y, x, mean, factor := param("y"), param("x"), param("mean"), param("factor")
	inFours(param("n"), func(j reg.Register) {
		wide, narrow := build.YMM(), build.XMM()
		build.VMOVUPD(operand.Mem{Base: x, Index: j, Scale: 8}, wide)
		build.VSUBPD(operand.Mem{Base: mean, Index: j, Scale: 8}, wide, wide)
		build.VMULPD(operand.Mem{Base: factor, Index: j, Scale: 8}, wide, wide)
		build.VCVTPD2PSY(wide, narrow)
		build.VMOVUPS(narrow, operand.Mem{Base: y, Index: j, Scale: 4})
	})
}

func restore() {
	build.TEXT("restoreRow", build.NOSPLIT, "func(y *float64, x *float32, scale, shift *float64, n int)")
	build.Doc("restoreRow sets y[j] = float64(x[j])·scale[j] + shift[j], for n of at least 4.")
	build.Pragma("noescape")
	y, x, scale, shift := param("y"), param("x"), param("scale"), param("shift")
	inFours(param("n"), func(j reg.Register) {
		wide := build.YMM()
		build.VCVTPS2PD(operand.Mem{Base: x, Index: j, Scale: 4}, wide)
		build.VMULPD(operand.Mem{Base: scale, Index: j, Scale: 8}, wide, wide)
		build.VADDPD(operand.Mem{Base: shift, Index: j, Scale: 8}, wide, wide)
		build.VMOVUPD(wide, operand.Mem{Base: y, Index: j, Scale: 8})
	})
}

func addScaled() {
	build.TEXT("addScaled", build.NOSPLIT, "func(y *float64, x *float32, factor float64, n int)")
	build.Doc("addScaled adds factor·x[j] to y[j], for n that is a multiple of 4 above 0.")
	build.Pragma("noescape")
	y, x, n := param("y"), param("x"), param("n")
	factor, wide := build.YMM(), build.YMM()
	build.VBROADCASTSD(build.Load(build.Param("factor"), build.XMM()), factor)

	build.Label("next")
	build.SUBQ(operand.Imm(4), n)
	build.VCVTPS2PD(operand.Mem{Base: x, Index: n, Scale: 4}, wide)
	build.VMULPD(factor, wide, wide)
	build.VADDPD(operand.Mem{Base: y, Index: n, Scale: 8}, wide, wide)
	build.VMOVUPD(wide, operand.Mem{Base: y, Index: n, Scale: 8})
	build.JNZ(operand.LabelRef("next"))
	build.VZEROUPPER()
	build.RET()
}

// inFours ends a function with a loop over n numbers. The last four may overlap those before.
func inFours(n reg.Register, body func(j reg.Register)) {
	j := build.GP64()
	build.XORQ(j, j)
	build.SUBQ(operand.Imm(4), n)
	build.Label("next")
	body(j)
	build.ADDQ(operand.Imm(4), j)
	build.CMPQ(j, n)
	build.JLT(operand.LabelRef("next"))
	body(n)
	build.VZEROUPPER()
	build.RET()
}
