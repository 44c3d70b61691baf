package main

import "math"

// An exposure takes samples through the i-th levels.
type exposure func(k *kernel, samples value, i int) value

// light gives 16 bits in a narrow lane, which is for the curve.
func light(k *kernel, samples value, i int) value {
	if k.isWide() {
		over := k.do(subtractOrZero, samples, k.field("wideBlack", scalar))
		product := k.do(minimum, k.times(over, k.field("wideGain", i)), k.largest())
		return k.selectAbove(over, k.field("wideLimit", i), k.field("wideCeiling", scalar), product)
	}
	over := k.do(subtractOrZero, samples, k.field("black", scalar))
	product := k.addProduct(k.do(multiplyHigh, over, k.field("fractionGain", i)), over, k.field("wholeGain", i))
	return k.selectAbove(over, k.field("limit", i), k.field("ceiling", scalar), product)
}

func toLanes(k *kernel, samples value, i int) value {
	if k.isWide() {
		return light(k, samples, i)
	}
	return k.do(average, light(k, samples, i), k.field("rounding", scalar))
}

func forTable(k *kernel, samples value, _ int) value { return k.dropUnusedBits(samples) }

// lookUp takes the pair to[0] through its levels and the curve, in place. from[0] is
// the table for even columns, and from[1] that for odd ones.
func lookUp(k *kernel) {
	k.prefetch(1)
	for parity := range 2 {
		k.store(k.to(0).plane(parity), k.gather(table(parity, 0), k.to(0).plane(parity)))
	}
}

// samples loads the n-th of the count pairs of vectors that a turn takes from an input row.
func samples(k *kernel, row, n, count int) (even, odd value) {
	if k.isWide() {
		return k.wordColumns(row, n, count)
	}
	return k.columns(row, n, count)
}

// level takes the input row from[0] to the pair to[0].
func level(expose exposure) func(*kernel) {
	return func(k *kernel) {
		k.prefetch(1)
		even, odd := samples(k, 0, 0, 1)
		k.store(k.to(0).plane(0), expose(k, even, 0))
		k.store(k.to(0).plane(1), expose(k, odd, 1))
	}
}

// blocks load the n-th of count vectors of 2x2 blocks from the input rows from[0]
// and from[1]: three colours, or one grey.
type blocks func(k *kernel, n, count int) []value

func colours(k *kernel, n, count int) []value {
	first, upperGreen := samples(k, 0, n, count)
	lowerGreen, last := samples(k, 1, n, count)
	return []value{first, k.do(average, upperGreen, lowerGreen), last}
}

func greys(k *kernel, n, count int) []value {
	c := colours(k, n, count)
	return []value{k.do(average, c[1], k.do(average, c[0], c[2]))}
}

// halve takes two input rows to pixels.
func halve(load blocks, expose exposure) func(*kernel) {
	return func(k *kernel) {
		k.prefetch(4)
		left, right := load(k, 0, 2), load(k, 1, 2)
		for i := range left {
			even, odd := k.split(left[i], right[i])
			for parity, samples := range []value{even, odd} {
				storeColour(k, i, len(left), parity, expose(k, samples, i))
			}
		}
	}
}

// blocksToLines takes two input rows to a line of each colour.
func blocksToLines(load blocks) func(*kernel) {
	return func(k *kernel) {
		k.prefetch(linePrefetches)
		all := load(k, 0, 1)
		for i, samples := range all {
			storeColour(k, i, len(all), 0, toLanes(k, samples, i))
		}
	}
}

// storeColour stores the i-th of some colours. A lone one serves for all three.
func storeColour(k *kernel, i, count, plane int, v value) {
	for c := i; c < 3; c += count {
		k.store(k.to(c).plane(plane), v)
	}
}

func (k *kernel) float(f float32) value { return k.splat(math.Float32bits(f)) }

// shade multiplies the pair to[0] by gains that are a share, at from[2], of the way
// from the pair from[0] to the pair from[1].
func shade(k *kernel) {
	for parity := range 2 {
		gains := blend(k, k.load(k.from(0).plane(parity)), k.load(k.from(1).plane(parity)), k.broadcast(table(2, 0)))
		light := k.load(k.to(0).plane(parity))
		if k.isWide() {
			gains = k.do(multiplyFloats, k.toFloat(gains), k.float(1.0/(1<<(gainBits+15))))
			light = k.toInteger(k.do(minimum, k.do(multiplyFloats, k.toFloat(light), gains), k.float(1<<30-64)))
		} else {
			light = k.do(minimum, k.amplify(light, gains), k.field("brightest", scalar))
		}
		k.store(k.to(0).plane(parity), light)
	}
}

// A curve takes two vectors of 16 bits of light to narrow lanes.
type curve func(k *kernel, light [2]value) [2]value

func loadPair(k *kernel, pair place) [2]value {
	return [2]value{k.load(pair.plane(0)), k.load(pair.plane(1))}
}

func storePair(k *kernel, pair place, vs [2]value) {
	for parity, v := range vs {
		k.store(pair.plane(parity), v)
	}
}

// applyCurve takes some pairs from light to lanes, in place. For samples it is faster
// as a loop of its own, whose turns a processor can overlap.
func applyCurve(pairs int, follow curve) func(*kernel) {
	return func(k *kernel) {
		k.prefetch(pairs)
		for c := range pairs {
			if k.isWide() {
				followPieces(k, k.to(c).plane(0))
				followPieces(k, k.to(c).plane(1))
			} else {
				storePair(k, k.to(c), follow(k, loadPair(k, k.to(c))))
			}
		}
	}
}

func mixAndCurve(follow curve) func(*kernel) {
	return func(k *kernel) {
		k.prefetch(3)
		var rgb [2][3]value
		for parity := range rgb {
			for c := range 3 {
				rgb[parity][c] = k.load(k.to(c).plane(parity))
			}
		}
		for c := range 3 {
			storePair(k, k.to(c), follow(k, [2]value{k.mix(c, rgb[0]), k.mix(c, rgb[1])}))
		}
	}
}

func followParabolas(k *kernel, light [2]value) (sums [2]value) {
	positions, term := k.octaves(light)
	for parity, position := range positions {
		sums[parity] = term(2, parity)
		for power := 1; power >= 0; power-- {
			sums[parity] = k.do(add, k.do(scale, sums[parity], position), term(power, parity))
		}
	}
	return sums
}

func followChords(k *kernel, light [2]value) (sums [2]value) {
	term := k.cells(light)
	for parity, v := range light {
		sums[parity] = k.do(add, k.shiftLeft(k.do(scale, term(1, parity), v), slopeShift), term(0, parity))
	}
	return sums
}

func doubleAndFollowChords(k *kernel, lanes [2]value) [2]value {
	return followChords(k, [2]value{k.do(add, lanes[0], lanes[0]), k.do(add, lanes[1], lanes[1])})
}

func stretchAndFollowChords(k *kernel, light [2]value) [2]value {
	for parity, v := range light {
		light[parity] = k.do(addOrFull, v, k.shiftLeft(k.do(minimum, v, k.splat(toeEnd)), toeShift))
	}
	return followChords(k, light)
}

// pieceOf takes light in floating point to what followPieces takes: its bits, from the
// darkest that the curve tells from black. Lanes past a row's end may hold anything.
func pieceOf(k *kernel, light value) value {
	darkest := k.float(1.0 / 256)
	return k.do(subtract, k.do(minimumSigned, k.do(maximumSigned, light, darkest), k.float(1<<30)), darkest)
}

// toPieces readies the pair to[0] for the curve, as the matrix does.
func toPieces(k *kernel) {
	for parity := range 2 {
		k.store(k.to(0).plane(parity), pieceOf(k, k.toFloat(k.load(k.to(0).plane(parity)))))
	}
}

// followPieces looks them up in from[0].
func followPieces(k *kernel, plane place) {
	start, slope := k.gatherPairs(table(0, 0), plane, pieceNumber)
	past := k.toFloat(k.do(and, k.load(plane), k.splat(0xffff)))
	k.store(plane, k.do(add, start, k.toInteger(k.do(multiplyFloats, past, slope))))
}

// mixPixels changes each colour of the pixels to[0:3], in place.
func mixPixels(k *kernel, mix func(c int, rgb [3]value) value) {
	for parity := range 2 {
		var rgb [3]value
		for c := range rgb {
			rgb[c] = k.load(k.to(c).plane(parity))
		}
		for c := range rgb {
			k.store(k.to(c).plane(parity), mix(c, rgb))
		}
	}
}

// applyMatrix readies pixels for the curve.
func applyMatrix(k *kernel) {
	if !k.isWide() {
		mixPixels(k, k.mix)
		return
	}
	mixPixels(k, func(row int, rgb [3]value) value {
		weighed := func(c int) value { return k.do(multiplyFloats, k.toFloat(rgb[c]), k.field("wideMatrix", 3*row+c)) }
		return pieceOf(k, k.do(addFloats, k.do(addFloats, weighed(0), weighed(1)), weighed(2)))
	})
}

// applyLateMatrix works on the differences of colours, since its rows sum to 1.
func applyLateMatrix(k *kernel) {
	weights, sum := "lateMatrix", func(a, b value) value { return k.do(addSigned, a, b) }
	if k.isWide() {
		weights, sum = "wideLateMatrix", func(a, b value) value { return k.do(minimumSigned, k.do(add, a, b), k.largest()) }
	}
	mixPixels(k, func(c int, rgb [3]value) value {
		lead := func(of, weight int) value {
			return k.times(k.do(subtract, rgb[of%3], rgb[(of+1)%3]), k.field(weights, weight))
		}
		return k.do(maximumSigned, sum(sum(lead(c, 2*c), lead(c+2, 2*c+1)), rgb[c]), k.splat(0))
	})
}

// narrowPixels readies wide lanes for the stages that pack bytes, in place.
func narrowPixels(k *kernel) {
	for c := range 3 {
		for parity := range 2 {
			k.storeHalves(k.picture(c, 1).plane(parity), k.load(k.to(c).plane(parity)), 15)
		}
	}
}
