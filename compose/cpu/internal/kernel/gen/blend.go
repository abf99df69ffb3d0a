package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// scaler returns a function that multiplies each channel by its pixel's factor
// over 255. factors has that factor in both 16-bit halves of each pixel.
func scaler() func(pixels, factors vec) vec {
	low, half, reciprocal := load(words("lowByte", 0xff)), load(words("half", 128)), load(words("reciprocal", 257))
	return func(pixels, factors vec) vec {
		times := func(channels vec) vec {
			return do(VPMULHUW, reciprocal, do(VPADDW, half, do(VPMULLW, factors, channels)))
		}
		even, odd := times(do(and, low, pixels)), times(do(VPSRLW, Imm(8), pixels))
		return do(or, even, do(VPSLLW, Imm(8), odd))
	}
}

// alphaFactors is the shuffle that makes a scaler's factors of pixels' alphas.
func alphaFactors() vec {
	return load(constant("alphaFactors", 3, none, 3, none, 7, none, 7, none, 11, none, 11, none, 15, none, 15, none))
}

// blender returns a function that blends src over under.
func blender() func(src, under vec) vec {
	scale, alphas, whole := scaler(), alphaFactors(), load(words("lowByte", 0xff))
	return func(src, under vec) vec {
		return do(VPADDUSB, src, scale(under, do(xor, whole, do(VPSHUFB, alphas, src))))
	}
}

func over() {
	function("over", blockParams+", ahead *byte, aheadStride int")
	over := blender()
	eachEight([]string{"dst", "src", "ahead"}, func(at []Mem) {
		PREFETCHT0(at[2])
		VMOVDQU(over(load(at[1]), load(at[0])), at[0])
	}, nil)
	finish()
}

func stack() {
	function("stack", "dst, ahead *byte, dstStride, aheadStride, w, h int, rows *byte, n int, bypass bool")
	const cursorSize, strideField = 16, 8
	over, first, end, store := blender(), param("rows"), param("n"), storer()
	IMUL3Q(Imm(cursorSize), end, end)
	ADDQ(first, end)
	cursor, row := GP64(), GP64()
	advance := func() {
		ADDQ(Imm(cursorSize), cursor)
		CMPQ(cursor, end)
	}
	eachEight([]string{"dst", "ahead"}, func(at []Mem) {
		read := func() vec {
			MOVQ(Mem{Base: cursor}, row)
			pixels := Mem{Base: row, Index: at[0].Index, Scale: 1}
			PREFETCHT0(pixels.Offset(512))
			return load(pixels)
		}
		PREFETCHT1(at[1])
		MOVQ(first, cursor)
		sum := read()
		advance()
		JEQ(LabelRef("store"))
		Label("layer")
		VMOVDQA(over(read(), sum), sum)
		advance()
		JNE(LabelRef("layer"))

		Label("store")
		store(sum, at[0])
	}, func() {
		MOVQ(first, cursor)
		Label("down")
		MOVQ(Mem{Base: cursor, Disp: strideField}, row)
		ADDQ(row, Mem{Base: cursor})
		advance()
		JNE(LabelRef("down"))
	})
	SFENCE()
	finish()
}

func fade() {
	function("fade", blockParams+", alpha uint32")
	scale, alpha := scaler(), broadcast("alpha")
	VPBROADCASTW(alpha.AsX(), alpha)
	mapBlock(func(pixels vec) vec { return scale(pixels, alpha) })
}

func premultiply() {
	function("premultiply", blockParams)
	scale, alphas, opaque := scaler(), alphaFactors(), load(alphaMask())
	mapBlock(func(pixels vec) vec { return scale(do(or, opaque, pixels), do(VPSHUFB, alphas, pixels)) })
}
