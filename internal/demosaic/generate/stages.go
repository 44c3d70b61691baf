package main

// Each stage is described once, for all processors. ../reference.go has the
// same arithmetic a pixel at a time, and says what it is for.
//
// A pair is two planes: a row's even columns, then its odd ones. Pixels are three
// pairs, one for each colour.

const (
	planeBytes = 512
	ringRows   = 9
	// neonTurnBytes are those of a plane that a turn of an unrolled loop takes.
	neonTurnBytes = 32
	// marginLanes are before a strip's first pixel, in each plane of the ring.
	marginLanes = 4
	// matrixShift takes a sum of lanes times coefficients to 16 bits of light.
	matrixShift = 12
	// gainBits are those of the fraction of a shading gain in a narrow lane.
	gainBits = 11
	// slopeShift makes room for chords that rise by up to 8 steps of a lane for each of light.
	slopeShift = 3
	// A toe is the light up to toeEnd, which is stretched by adding it, shifted, to itself.
	toeEnd, toeShift = 31, 5
)

type stage struct {
	name     string
	describe func(k *kernel)
	traits
}

// traits are a set.
type traits int

const (
	// It has a kernel for 16-bit lanes, or for 32-bit ones.
	narrow traits = 1 << iota
	wide
	// It takes input rows.
	reads
	// A turn of its NEON loop has two copies, which fill the multiplier's waits and share
	// the pointers' moves. The copies must not touch what each other stores.
	unrolled
	// It is two other stages in one loop, for NEON alone, where the first leaves all but the
	// multiplier idle. Elsewhere two short loops are faster, since their turns overlap.
	fused

	both = narrow | wide
)

// Even and Odd say which columns of the row that comes out sensed red or blue.
var stages = []stage{
	{"levelToLanes", level(toLanes), both | reads | unrolled},
	{"levelForCurve", level(light), narrow | reads | unrolled},
	{"levelForTable", level(forTable), both | reads},
	{"halveToLanes", halve(colours, toLanes), both | reads},
	{"halveForCurve", halve(colours, light), narrow | reads},
	{"halveForTable", halve(colours, forTable), both | reads},
	{"halveGrey", halve(greys, light), both | reads},
	{"halveGreyForTable", halve(greys, forTable), both | reads},
	{"blocksToLines", blocksToLines(colours), both | reads | unrolled},
	{"greysToLines", blocksToLines(greys), both | reads},
	{"lookUp", lookUp, both},
	{"shade", shade, both | unrolled},
	{"toPieces", toPieces, wide},
	{"curveSamples", applyCurve(1, followParabolas), both | unrolled},
	{"chordSamples", applyCurve(1, followChords), narrow | unrolled},
	{"edgeEven", func(k *kernel) { edge(k, 0) }, both | unrolled},
	{"edgeOdd", func(k *kernel) { edge(k, 1) }, both | unrolled},
	{"bilinearEven", func(k *kernel) { bilinear(k, 0) }, both | unrolled},
	{"bilinearOdd", func(k *kernel) { bilinear(k, 1) }, both | unrolled},
	{"spreadGrey", spreadGrey, both | unrolled},
	{"blendTwoLines", blendLines(2), both | unrolled},
	{"blendThreeLines", blendLines(3), both | unrolled},
	{"blendFourLines", blendLines(4), both | unrolled},
	{"blendTwoPixels", blendPixels(2), both},
	{"blendThreePixels", blendPixels(3), both},
	{"blendFourPixels", blendPixels(4), both},
	{"halveLine", halveLine, both},
	{"twoTapsOfLine", filterLines(2, 1), both},
	{"fourTapsOfLine", filterLines(4, 1), both},
	{"twoTapsOfPixels", filterLines(2, 3), both},
	{"fourTapsOfPixels", filterLines(4, 3), both},
	{"applyMatrix", applyMatrix, both},
	{"curvePixels", applyCurve(3, followParabolas), both | unrolled},
	{"chordPixels", applyCurve(3, followChords), narrow},
	{"chordLanes", applyCurve(3, doubleAndFollowChords), narrow | unrolled},
	{"toePixels", applyCurve(3, stretchAndFollowChords), narrow},
	{"mixAndCurve", mixAndCurve(followParabolas), narrow | unrolled | fused},
	{"mixAndChord", mixAndCurve(followChords), narrow | unrolled | fused},
	{"mixAndToe", mixAndCurve(stretchAndFollowChords), narrow | unrolled | fused},
	{"narrowPixels", narrowPixels, wide},
	{"applyLateMatrix", applyLateMatrix, both | unrolled},
	{"packRGB", packRGB, narrow | unrolled},
	{"packRGBx", packFour(3), both},
	{"packXRGB", packFour(0), both},
	{"packLuma", plain.packLuma, narrow},
	{"packNV12", plain.packNV12, narrow | unrolled},
	{"packI420", plain.packI420, narrow | unrolled},
	{"packYUY2", plain.packYUY2, narrow | unrolled},
	{"packUYVY", plain.packUYVY, narrow | unrolled},
	{"foldLuma", folded.packLuma, narrow},
	{"foldNV12", folded.packNV12, narrow | unrolled},
	{"foldI420", folded.packI420, narrow | unrolled},
	{"foldYUY2", folded.packYUY2, narrow | unrolled},
	{"foldUYVY", folded.packUYVY, narrow | unrolled},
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
