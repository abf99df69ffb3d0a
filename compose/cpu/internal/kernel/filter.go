package kernel

// Whole is the number of steps between two pixels in bilinear filtering.
const Whole = 1 << fractionBits

const fractionBits = 7

// Weight holds the shares of two pixels, as the byte pair (-first, -second)
// twice over. Negated, a share of Whole fits the signed byte that x86 multiplies by.
type Weight uint32

// WeightOf returns the weight of a point that is fraction/Whole of the way to the second pixel.
func WeightOf(fraction int) Weight {
	return (Weight(uint8(fraction-Whole)) | Weight(uint8(-fraction))<<8) * eachHalf
}

func (w Weight) fraction() uint32 { return uint32(-uint8(w >> 8)) }

func lerp(p, q, fraction uint32) uint32 {
	even := p&evenBytes*(Whole-fraction) + q&evenBytes*fraction + Whole/2*eachHalf
	odd := p>>8&evenBytes*(Whole-fraction) + q>>8&evenBytes*fraction + Whole/2*eachHalf
	return even>>fractionBits&evenBytes | odd<<(8-fractionBits)&^evenBytes
}

// Mix fills dst, which may have any length, with bytes between those of a and b.
func Mix(dst, a, b []byte, weight Weight) { mix(dst, a, b, weight, false) }

// MixOut is Mix for a row of the target, which it keeps out of the cache if it can.
// Other cores see the result after the caller's next atomic operation.
func MixOut(dst, a, b []byte, weight Weight) {
	mix(dst, a, b, weight, len(dst) >= 4*bypassWidth && misalignment(&dst[0]) == 0)
}

func mix(dst, a, b []byte, weight Weight, bypass bool) {
	n := vectorPart(len(dst) / 4)
	if n > 0 {
		_, _ = a[4*n-1], b[4*n-1]
		vector.mix(&dst[0], &a[0], &b[0], n, weight, bypass)
	}
	mixPortable(dst[4*n:], a[4*n:], b[4*n:], weight)
}

func mixPortable(dst, a, b []byte, weight Weight) {
	i, fraction := 0, weight.fraction()
	for ; i+4 <= len(dst); i += 4 {
		store(dst, i, lerp(load(a, i), load(b, i), fraction))
	}
	for ; i < len(dst); i++ {
		dst[i] = byte(lerp(uint32(a[i]), uint32(b[i]), fraction))
	}
}

// Resample fills a row with one pixel for each index, mixed from the pixel with
// that number and the next. src is one row, from pixel number first on; the row
// below it is prefetched. The indexes must be in rising or in falling order.
func Resample(dst []byte, src Block, first int, index []int32, weights []Weight) {
	row, n := src.Row(0), vectorPart(len(index))
	if n > 0 {
		low, high := int(min(index[0], index[n-1])), int(max(index[0], index[n-1]))
		_, _, _, _ = dst[4*n-1], weights[n-1], row[4*(low-first)], row[4*(high-first)+7]
		vector.resample(&dst[0], &row[0], first, &index[0], &weights[0], n, src.stride)
	}
	resamplePortable(dst[4*n:], row, first, index[n:], weights[n:])
}

func resamplePortable(dst, src []byte, first int, index []int32, weights []Weight) {
	for x, number := range index {
		at := 4 * (int(number) - first)
		store(dst, 4*x, lerp(load(src, at), load(src, at+4), weights[x].fraction()))
	}
}

// Walk is a straight line of samples. Its coordinates have 32 binary places,
// and are whole at pixel centres.
type Walk struct {
	U, V, StepU, StepV int64

	lastX, lastY, stride int32 // of the source
}

// Warp fills a row with bilinear samples along walk, with the taps clamped to
// src. It overwrites walk.
func Warp(dst []byte, src Block, walk *Walk) {
	walk.lastX, walk.lastY, walk.stride = int32(src.w-1), int32(src.h-1), int32(src.stride)
	n := vectorPart(len(dst) / 4)
	if n > 0 {
		vector.warp(&dst[0], src.start(), n, walk)
		walk.U += int64(n) * walk.StepU
		walk.V += int64(n) * walk.StepV
	}
	warpPortable(dst[4*n:], src, *walk)
}

func warpPortable(dst []byte, src Block, walk Walk) {
	for i := 0; i < len(dst); i += 4 {
		left, right, across := taps(walk.U, src.w-1)
		top, bottom, down := taps(walk.V, src.h-1)
		upper, lower := top*src.stride, bottom*src.stride
		store(dst, i, lerp(
			lerp(src.pixel(upper+4*left), src.pixel(upper+4*right), across),
			lerp(src.pixel(lower+4*left), src.pixel(lower+4*right), across), down))
		walk.U += walk.StepU
		walk.V += walk.StepV
	}
}

func taps(position int64, last int) (first, second int, fraction uint32) {
	whole := min(int(position>>32), last)
	return max(whole, 0), max(min(whole+1, last), 0), uint32(position) >> (32 - fractionBits)
}
