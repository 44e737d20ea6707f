package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tile writes a kernel for some rows, each of which is some vectors wide.
func tile(name string, rows, vectors int, vector func() reg.VecVirtual) {
	build.TEXT(name, build.NOSPLIT,
		"func(c *float32, a *float32, b *float32, bias *float32, depth, aRow, aStep, width int, floor float32)")
	size := int(vector().Size()) // in bytes
	build.Doc(fmt.Sprintf("%s sets a %d×%d tile: c[i·width+j] = max(floor, bias[j] + Σₖ a[i·aRow+k·aStep]·b[k·width+j]).", name, rows, vectors*size/4))
	build.Pragma("noescape")

	stride := func(name string) reg.Register {
		r := param(name)
		build.SHLQ(operand.Imm(2), r)
		return r
	}
	c, a, b, bias, depth := param("c"), param("a"), param("b"), param("bias"), param("depth")
	aRow, aStep, width := stride("aRow"), stride("aStep"), stride("width")
	bases, column := addressRows(a, aRow, rows)

	sums := make([][]reg.VecVirtual, rows)
	for i := range sums {
		for v := range vectors {
			sums[i] = append(sums[i], vector())
			build.VMOVUPS(operand.Mem{Base: bias, Disp: size * v}, sums[i][v])
		}
	}

	build.Label("next")
	row := make([]reg.VecVirtual, vectors)
	for v := range row {
		row[v] = vector()
		build.VMOVUPS(operand.Mem{Base: b, Disp: size * v}, row[v])
	}
	for i := range sums {
		factor := vector()
		build.VBROADCASTSS(column[i], factor)
		for v := range row {
			build.VFMADD231PS(row[v], factor, sums[i][v])
		}
	}
	for _, base := range bases {
		build.ADDQ(aStep, base)
	}
	build.ADDQ(width, b)
	build.DECQ(depth)
	build.JNZ(operand.LabelRef("next"))

	build.Comment("In this operand order a NaN sum survives the maximum.")
	address, err := build.Param("floor").Resolve()
	if err != nil {
		panic(err)
	}
	floor := vector()
	build.VBROADCASTSS(address.Addr, floor)
	for i := range sums {
		for v, sum := range sums[i] {
			build.VMAXPS(sum, floor, sum)
			build.VMOVUPS(sum, operand.Mem{Base: c, Disp: size * v})
		}
		build.ADDQ(width, c)
	}
	build.VZEROUPPER()
	build.RET()
}

// addressRows returns the address of each row of a, and the registers that they count from, one for every four.
func addressRows(a, aRow reg.Register, rows int) (bases []reg.Register, column []operand.Mem) {
	aRow3 := build.GP64()
	build.LEAQ(operand.Mem{Base: aRow, Index: aRow, Scale: 2}, aRow3)
	for base := a; len(column) < rows; {
		if len(bases) > 0 {
			next := build.GP64()
			build.LEAQ(operand.Mem{Base: base, Index: aRow, Scale: 4}, next)
			base = next
		}
		bases = append(bases, base)
		column = append(column,
			operand.Mem{Base: base},
			operand.Mem{Base: base, Index: aRow, Scale: 1},
			operand.Mem{Base: base, Index: aRow, Scale: 2},
			operand.Mem{Base: base, Index: aRow3, Scale: 1})
	}
	return bases, column
}
