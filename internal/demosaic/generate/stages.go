package main

import "slices"

// Each stage is described here once, for all processors. ../reference.go has the
// same arithmetic a pixel at a time, and says what it is for.
//
// A pair is two planes: a row's even columns, then its odd ones. Pixels are three
// pairs, one for each colour.

const (
	planeBytes = 512
	ringRows   = 9
	// marginLanes are before a strip's first pixel, in each plane of the ring.
	marginLanes = 4
	// matrixShift takes a sum of lanes times coefficients to 16 bits of light.
	matrixShift = 12
)

type stage struct {
	name     string
	describe func(k *kernel)
	// hasWide says that there is a kernel for 32-bit lanes too.
	hasWide bool
}

// Even and Odd say which columns of the row that comes out sensed red or blue.
var stages = []stage{
	{"levelToLanes", func(k *kernel) { level(k, toLane) }, false},
	{"levelForCurve", func(k *kernel) { level(k, forCurve) }, false},
	{"curveSamples", func(k *kernel) { applyCurve(k, 1) }, false},
	{"edgeEven", func(k *kernel) { edge(k, 0) }, true},
	{"edgeOdd", func(k *kernel) { edge(k, 1) }, true},
	{"bilinearEven", func(k *kernel) { bilinear(k, 0) }, true},
	{"bilinearOdd", func(k *kernel) { bilinear(k, 1) }, true},
	{"spreadGrey", spreadGrey, true},
	{"halveToLanes", func(k *kernel) { halve(k, toLane) }, false},
	{"halveForCurve", func(k *kernel) { halve(k, forCurve) }, false},
	{"halveGrey", halveGrey, false},
	{"applyMatrix", applyMatrix, false},
	{"curvePixels", func(k *kernel) { applyCurve(k, 3) }, false},
	{"packRGB", packRGB, false},
	{"packRGBx", func(k *kernel) { packFour(k, 3) }, true},
	{"packXRGB", func(k *kernel) { packFour(k, 0) }, true},
	{"packLuma", func(k *kernel) { packLuma(k, 0) }, false},
	{"packNV12", packNV12, false},
	{"packI420", packI420, false},
}

// light applies the i-th levels to samples, and gives 16 bits.
func light(k *kernel, samples value, i int) value {
	over := k.do(subtractOrZero, samples, k.field("black", scalar))
	product := k.do(add, k.do(multiplyLow, over, k.field("wholeGain", i)), k.do(multiplyHigh, over, k.field("fractionGain", i)))
	return k.selectAbove(over, k.field("limit", i), k.field("ceiling", scalar), product)
}

// An ending readies 16 bits of light for the next stage.
type ending func(k *kernel, light value) value

func toLane(k *kernel, light value) value { return k.do(average, light, k.field("rounding", scalar)) }

func forCurve(_ *kernel, light value) value { return light }

// applyCurve takes some pairs from 16 bits of light to lanes, in place. It is
// faster as a loop of its own, whose turns a processor can overlap.
func applyCurve(k *kernel, pairs int) {
	k.prefetch(pairs)
	for c := range pairs {
		positions, term := k.octaves([2]value{k.load(k.to(c).plane(0)), k.load(k.to(c).plane(1))})
		for parity, position := range positions {
			sum := term(2, parity)
			for power := 1; power >= 0; power-- {
				sum = k.do(add, k.do(scale, sum, position), term(power, parity))
			}
			k.store(k.to(c).plane(parity), sum)
		}
	}
}

// level takes the input row from[0] to the pair to[0].
func level(k *kernel, end ending) {
	k.prefetch(1)
	even, odd := k.columns(0, 0, 1)
	k.store(k.to(0).plane(0), end(k, light(k, even, 0)))
	k.store(k.to(0).plane(1), end(k, light(k, odd, 1)))
}

// blocks loads a vector of 2x2 blocks from the input rows from[0] and from[1].
func blocks(k *kernel, n int) (first, greens, last value) {
	first, upperGreen := k.columns(0, n, 2)
	lowerGreen, last := k.columns(1, n, 2)
	return first, k.do(average, upperGreen, lowerGreen), last
}

// halve takes two input rows to pixels.
func halve(k *kernel, end ending) {
	k.prefetch(4)
	var left, right [3]value
	left[0], left[1], left[2] = blocks(k, 0)
	right[0], right[1], right[2] = blocks(k, 1)
	for c := range 3 {
		even, odd := k.split(left[c], right[c])
		k.store(k.to(c).plane(0), end(k, light(k, even, c)))
		k.store(k.to(c).plane(1), end(k, light(k, odd, c)))
	}
}

// halveGrey is halve for mono, and for the curve.
func halveGrey(k *kernel) {
	k.prefetch(4)
	mean := func(first, greens, last value) value { return k.do(average, greens, k.do(average, first, last)) }
	even, odd := k.split(mean(blocks(k, 0)), mean(blocks(k, 1)))
	for c := range 3 {
		k.store(k.to(c).plane(0), light(k, even, 0))
		k.store(k.to(c).plane(1), light(k, odd, 0))
	}
}

// The next three take the ring, from[0] being its newest row, to pixels: to[0]
// for the red or blue that the row sensed, to[1] for green, to[2] for the third.

func spreadGrey(k *kernel) {
	k.prefetch(2)
	for parity := range 2 {
		for c := range 3 {
			k.store(k.to(c).plane(parity), k.load(k.from(0).plane(parity).lane(marginLanes)))
		}
	}
}

// between averages the two lanes of a plane that flank a column of the given
// parity. The plane holds the columns of the other parity.
func between(k *kernel, plane place, parity int) value {
	return k.do(average, k.load(plane.lane(parity-1)), k.load(plane.lane(parity)))
}

func mean(k *kernel, a, b place) value { return k.do(average, k.load(a), k.load(b)) }

// bilinear makes the row of age 1.
func bilinear(k *kernel, colour int) {
	k.prefetch(2)
	green := 1 - colour
	at := func(age, parity int) place { return k.from(age).plane(parity).lane(marginLanes) }
	k.store(k.to(0).plane(colour), k.load(at(1, colour)))
	k.store(k.to(0).plane(green), between(k, at(1, colour), green))
	k.store(k.to(1).plane(green), k.load(at(1, green)))
	k.store(k.to(1).plane(colour), k.do(average, between(k, at(1, green), colour), mean(k, at(0, colour), at(2, colour))))
	k.store(k.to(2).plane(green), mean(k, at(0, green), at(2, green)))
	k.store(k.to(2).plane(colour), k.do(average, between(k, at(0, green), colour), between(k, at(2, green), colour)))
}

// edge does each of its four steps on a row two older than the step before, and
// makes the row of age 8. Differences of colour have k.middle() added, so that
// they are never negative.
func edge(k *kernel, colour int) {
	k.prefetch(2)
	green := 1 - colour
	samples := func(age, parity int) place { return k.from(age).plane(parity) }
	// Where each step keeps its result for the row of an age. The last two take
	// over the planes that the first two have done with.
	across := func(age int) place { return k.from(age - 2).plane(2) }
	down := func(age int) place { return k.from(age - 2).plane(3) }
	chosen := func(age int) place { return k.from(age).plane(3) }
	smooth := func(age int) place { return k.from(age - 3).plane(2) }

	sensed := samples(2, colour)
	difference := func(greens, colours value) value {
		return k.do(add, k.do(subtract, greens, k.do(average, k.load(sensed), colours)), k.middle())
	}
	k.store(across(2), difference(between(k, samples(2, green), colour), mean(k, sensed.lane(-1), sensed.lane(1))))
	newDown := difference(mean(k, samples(1, colour), samples(3, colour)), mean(k, samples(0, colour), samples(4, colour)))
	k.store(down(2), newDown)

	change := func(here, before, after value) value {
		return k.do(average, k.do(nearDistance, here, before), k.do(nearDistance, here, after))
	}
	a, d := k.load(across(4)), k.load(down(4))
	halfway := k.do(average, k.do(distance, a, d), k.splat(0))
	pull := k.do(subtractOrZero, k.do(add, halfway, change(d, newDown, k.load(down(6)))),
		change(a, k.load(across(4).lane(-1)), k.load(across(4).lane(1))))
	newChosen := k.do(minimum, k.do(maximum, a, k.do(subtractOrZero, d, pull)), k.do(addOrFull, d, pull))
	k.store(chosen(4), newChosen)

	neighbours := k.do(average, mean(k, chosen(6).lane(-1), chosen(6).lane(1)), k.do(average, newChosen, k.load(chosen(8))))
	k.store(smooth(6), k.do(average, k.load(chosen(6)), neighbours))

	below, here, above := smooth(7).lane(marginLanes), smooth(8).lane(marginLanes), smooth(9).lane(marginLanes)
	less := func(raisedGreen, difference value) value {
		return k.do(minimum, k.do(subtractOrZero, raisedGreen, difference), k.largest())
	}
	own := k.load(samples(8, colour).lane(marginLanes))
	k.store(k.to(0).plane(colour), own)
	raised := k.do(addOrFull, own, k.load(here))
	k.store(k.to(1).plane(colour), k.do(subtractOrZero, raised, k.middle()))
	k.store(k.to(2).plane(colour), less(raised, k.do(average, between(k, below, colour), between(k, above, colour))))

	own = k.load(samples(8, green).lane(marginLanes))
	k.store(k.to(1).plane(green), own)
	raised = k.do(add, own, k.middle())
	k.store(k.to(0).plane(green), less(raised, between(k, here, green)))
	k.store(k.to(2).plane(green), less(raised, mean(k, below, above)))
}

// applyMatrix readies the pixels to[0:3] for the curve, in place.
func applyMatrix(k *kernel) {
	for parity := range 2 {
		var rgb [3]value
		for c := range rgb {
			rgb[c] = k.load(k.to(c).plane(parity))
		}
		for c := range rgb {
			k.store(k.to(c).plane(parity), k.mix(c, rgb))
		}
	}
}

// The rest take the pixels from[0:3] to the picture's row to[0]. With chroma,
// they take the pixels after those to the row to[1], and both to to[2:4].

func pixel(k *kernel, row, parity int) (channels []value) {
	for c := range 3 {
		channels = append(channels, k.load(k.from(c).plane(6*row+parity)))
	}
	return channels
}

// storeChannels writes each value's top half-lane, one after another.
func storeChannels(k *kernel, output int, channels ...value) {
	k.prefetch(1)
	var joined []value
	for i := 0; i < len(channels); i += 2 {
		joined = append(joined, k.join(channels[i], channels[i+1]))
	}
	k.storeInterleaved(k.picture(output, 2*len(joined)), joined)
}

func packRGB(k *kernel) { storeChannels(k, 0, append(pixel(k, 0, 0), pixel(k, 0, 1)...)...) }

func packFour(k *kernel, opaque int) {
	four := func(parity int) []value { return slices.Insert(pixel(k, 0, parity), opaque, k.largest()) }
	storeChannels(k, 0, append(four(0), four(1)...)...)
}

func packLuma(k *kernel, row int) {
	luma := func(parity int) value {
		sum := k.field("lumaOffset", scalar)
		for c, channel := range pixel(k, row, parity) {
			sum = k.do(add, k.do(scale, channel, k.field("luma", c)), sum)
		}
		return sum
	}
	storeChannels(k, row, luma(0), luma(1))
}

// lumaAndChroma writes two rows of luma, and returns their chroma.
func lumaAndChroma(k *kernel) (u, v value) {
	var means [2][3]value
	for row := range means {
		packLuma(k, row)
		for c := range 3 {
			means[row][c] = k.do(average, pixel(k, row, 0)[c], pixel(k, row, 1)[c])
		}
	}
	mean := func(c int) value { return k.do(average, means[0][c], means[1][c]) }
	chroma := func(first int) value {
		weighed := func(c, weight int) value {
			return k.do(scale, k.do(subtract, mean(c), mean(1)), k.field("chroma", weight))
		}
		const neutral = 128<<7 + 64
		return k.do(addSigned, k.do(add, weighed(0, first), weighed(2, first+1)), k.splat(neutral))
	}
	return chroma(0), chroma(2)
}

func packNV12(k *kernel) {
	u, v := lumaAndChroma(k)
	storeChannels(k, 2, u, v)
}

func packI420(k *kernel) {
	u, v := lumaAndChroma(k)
	for i, chroma := range []value{u, v} {
		k.storeBytes(k.picture(2+i, 1), chroma)
	}
}
