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

func over() {
	function("over", "dst, under, src *byte, dstStride, underStride, srcStride, w, h int")
	scale, alphas, whole := scaler(), alphaFactors(), load(words("lowByte", 0xff))
	eachEight([]string{"dst", "under", "src"}, func(at []Mem) {
		src := load(at[2])
		through := do(xor, whole, do(VPSHUFB, alphas, src))
		VMOVDQU(do(VPADDUSB, src, scale(load(at[1]), through)), at[0])
	})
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
