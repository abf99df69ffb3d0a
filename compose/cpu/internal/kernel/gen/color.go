package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func recolor() {
	function("recolor", blockParams+", m *byte")
	const shiftField, halfField = 24, 28
	m := Mem{Base: param("m")}
	var weights [3][2]vec
	for i := range weights {
		weights[i] = [2]vec{do(VPBROADCASTD, m.Offset(8*i)), do(VPBROADCASTD, m.Offset(8*i+4))}
	}
	shift, half := do(VPBROADCASTD, m.Offset(shiftField)), do(VPBROADCASTD, m.Offset(halfField))
	firstPair := constant("firstPair", 0, none, 1, none, 4, none, 5, none, 8, none, 9, none, 12, none, 13, none)
	secondPair := constant("secondPair", 2, none, 3, none, 6, none, 7, none, 10, none, 11, none, 14, none, 15, none)
	interleave := constant("interleave", 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15)
	alphas := constant("alphas", 3, 3, 3, 3, 7, 7, 7, 7, 11, 11, 11, 11, 15, 15, 15, 15)

	mapBlock(func(pixels vec) vec {
		first, second := do(VPSHUFB, firstPair, pixels), do(VPSHUFB, secondPair, pixels)
		channel := func(i int) vec {
			sum := do(VPADDD, do(VPMADDWD, weights[i][0], first), do(VPMADDWD, weights[i][1], second))
			return do(VPSRAVD, shift, do(VPADDD, half, sum))
		}
		planar := do(VPACKUSWB, do(VPACKSSDW, do(VPSRLD, Imm(24), pixels), channel(2)), do(VPACKSSDW, channel(1), channel(0)))
		return do(VPMINUB, do(VPSHUFB, alphas, pixels), do(VPSHUFB, interleave, planar))
	})
}

func unpack565() {
	function("unpack565", "dst, src *byte, n int")
	src := param("src")
	fillRow(func(x reg.Register) vec {
		p := do(VPMOVZXWD, Mem{Base: src, Index: x, Scale: 2})
		field := func(shift func(...Op), by uint64, of vec, mask Mem) vec { return do(and, mask, do(shift, Imm(by), of)) }
		blueRed := do(or, field(VPSLLD, 3, p, constant("blue5", 0xf8, 0, 0, 0)), field(VPSLLD, 8, p, constant("red5", 0, 0, 0xf8, 0)))
		green := field(VPSLLD, 5, p, constant("green6", 0, 0xfc, 0, 0))
		repeated := do(or, field(VPSRLD, 5, blueRed, words("low3", 7)), field(VPSRLD, 6, green, constant("low2", 0, 3, 0, 0)))
		return do(or, do(or, alphaMask(), repeated), do(or, blueRed, green))
	})
}

func unpackNV12() {
	function("unpackNV12", "dst, luma, chroma *byte, n int")
	// For each pixel: its own Cb and its neighbour's, then the same of Cr.
	var order []byte
	for x := range byte(8) {
		own, neighbour := x&^1+2, x&^1+4*(x&1)
		order = append(order, own, neighbour, own+1, neighbour+1)
	}
	pairs, shares, quarter := load(constant("chromaPairs", order...)), load(constant("threeToOne", 3, 1)), load(words("quarter", 1<<13))
	luma, chroma := param("luma"), param("chroma")
	fillRow(func(x reg.Register) vec {
		samples := YMM()
		VBROADCASTI128(Mem{Base: chroma, Index: x, Scale: 1}, samples)
		cbcr := do(VPMULHRSW, quarter, do(VPMADDUBSW, shares, do(VPSHUFB, pairs, samples)))
		y := do(VPSLLD, Imm(8), do(VPMOVZXBD, Mem{Base: luma, Index: x, Scale: 1}))
		return do(or, alphaMask(), do(or, y, cbcr))
	})
}
