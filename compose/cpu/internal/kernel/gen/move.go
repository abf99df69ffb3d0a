package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func copyBlock() {
	function("copy", blockParams)
	mapBlock(func(pixels vec) vec { return pixels })
}

func swizzle() {
	function("swizzle", blockParams+", order, set uint32")
	order := do(VPADDB, constant("pixelStarts", 0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12), broadcast("order"))
	set := broadcast("set")
	mapBlock(func(pixels vec) vec { return do(or, set, do(VPSHUFB, order, pixels)) })
}

// transpose works in squares of eight pixels, reading along eight source rows at a time.
func transpose() {
	function("transpose", blockParams)
	dst, src, strips := planeParam("dst"), planeParam("src"), param("w")
	from, to, ahead, left := GP64(), GP64(), GP64(), GP64()
	srcRow, dstRow := fourRows(src.stride), fourRows(dst.stride)

	Label("strip")
	MOVQ(src.row, from)
	MOVQ(dst.row, to)
	Load(Param("h"), left)
	Label("square")
	lower := GP64()
	LEAQ(Mem{Base: from, Index: src.stride, Scale: 4}, lower)
	LEAQ(Mem{Base: from, Index: src.stride, Scale: 8}, ahead)
	for half := range 2 {
		var rows [4]vec
		for i := range rows {
			PREFETCHT0(srcRow(ahead, i))
			rows[i] = YMM()
			VMOVDQU(srcRow(from, i).Offset(16*half), rows[i].AsX())
			VINSERTI128(Imm(1), srcRow(lower, i).Offset(16*half), rows[i], rows[i])
		}
		for i, column := range transposeHalves(rows) {
			VMOVDQU(column, dstRow(to, i))
		}
		LEAQ(Mem{Base: to, Index: dst.stride, Scale: 4}, to)
		LEAQ(Mem{Base: ahead, Index: src.stride, Scale: 4}, ahead)
	}
	ADDQ(Imm(32), from)
	SUBQ(Imm(8), left)
	JNZ(LabelRef("square"))

	LEAQ(Mem{Base: src.row, Index: src.stride, Scale: 8}, src.row)
	ADDQ(Imm(32), dst.row)
	SUBQ(Imm(8), strips)
	JNZ(LabelRef("strip"))
	finish()
}

// fourRows returns a function that addresses one of the four rows from base on.
func fourRows(stride reg.Register) func(base reg.Register, row int) Mem {
	triple := GP64()
	LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, triple)
	return func(base reg.Register, row int) Mem {
		return []Mem{{Base: base}, {Base: base, Index: stride, Scale: 1}, {Base: base, Index: stride, Scale: 2}, {Base: base, Index: triple, Scale: 1}}[row]
	}
}

// transposeHalves transposes the square of four pixels in each half of four registers.
func transposeHalves(r [4]vec) [4]vec {
	a, b := do(VPUNPCKLDQ, r[1], r[0]), do(VPUNPCKLDQ, r[3], r[2])
	c, d := do(VPUNPCKHDQ, r[1], r[0]), do(VPUNPCKHDQ, r[3], r[2])
	return [4]vec{do(VPUNPCKLQDQ, b, a), do(VPUNPCKHQDQ, b, a), do(VPUNPCKLQDQ, d, c), do(VPUNPCKHQDQ, d, c)}
}
