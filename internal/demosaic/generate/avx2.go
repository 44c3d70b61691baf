package main

import "fmt"

// avx2 shuffles within each half of a register, and crosses the halves last.
type avx2 struct{ x86 }

// shuffleWords gives each word the one that from names in the same half.
func (x avx2) shuffleWords(v value, from func(n int) int) value {
	return x.two("VPSHUFB", v, x.vectorOf(func(n int) int { return from(n%8)*0x0202 + 0x0100 }))
}

func (x avx2) blend(mask int, a, b value) value {
	return x.op(fmt.Sprintf("VPBLENDW $%#x, V@2, V@1, V@0", mask), a, b)
}

func (x avx2) split(a, b value) (even, odd value) {
	if x.isWide() {
		pick := func(lanes string) value {
			return x.shift("VPERMQ", 0xd8, x.op("VSHUFPS $"+lanes+", V@2, V@1, V@0", a, b))
		}
		return pick("0x88"), pick("0xdd")
	}
	evenFirst := func(n int) int { return n%4*2 + n/4 }
	a, b = x.shuffleWords(a, evenFirst), x.shuffleWords(b, evenFirst)
	return x.shift("VPERMQ", 0xd8, x.two("VPUNPCKLQDQ", a, b)), x.shift("VPERMQ", 0xd8, x.two("VPUNPCKHQDQ", a, b))
}

// columns gathers each eight samples in a half of their own.
func (x avx2) columns(index, n, count int) (even, odd value) {
	row := x.address(x.inputRow(index, n, count))
	gather := func(low, high string) value {
		bytes := x.emit(instruction{text: template("VMOVDQU %s%s, X@0\nVINSERTI128 $1, %[1]s%[3]s, Y@0, Y@0", row, low, high), latency: 6})
		return x.two("VPSHUFB", bytes, x.constant("VBROADCASTI128 rowLayout_eightBytes(R14), V@0"))
	}
	a, b := gather("", "(R13*2)"), gather("(R13*1)", "(R12*1)")
	return x.samples(x.two("VPUNPCKLQDQ", a, b), 0), x.samples(x.two("VPUNPCKHQDQ", a, b), 1)
}

func (x avx2) storeInterleaved(to place, vs []value) {
	switch len(vs) {
	case 1:
		x.store(to, vs[0])
		return
	case 2:
		lanes := map[int]string{2: "WD", 4: "DQ"}[x.laneBytes]
		vs = []value{x.two("VPUNPCKL"+lanes, vs[0], vs[1]), x.two("VPUNPCKH"+lanes, vs[0], vs[1])}
	case 3:
		vs = x.interleaveThree(vs)
	default:
		vs = x.interleaveFour(vs)
	}
	// All the low halves come before the high ones.
	for n := range vs {
		first, second := 2*n, 2*n+1
		halves := first/len(vs) | (2+second/len(vs))<<4
		x.store(to.vector(n), x.op(fmt.Sprintf("VPERM2I128 $%#x, V@2, V@1, V@0", halves), vs[first%len(vs)], vs[second%len(vs)]))
	}
}

// interleaveThree moves each word to its place in whichever result takes it.
func (x avx2) interleaveThree(vs []value) (results []value) {
	var placed [3]value
	for source, v := range vs {
		// Word w goes to 3*w+source, and 3 is its own inverse modulo 8.
		placed[source] = x.shuffleWords(v, func(n int) int { return 3 * (n + 8 - source) % 8 })
	}
	for result := range 3 {
		var masks [3]int
		for n := range 8 {
			masks[(8*result+n)%3] |= 1 << n
		}
		results = append(results, x.blend(masks[2], x.blend(masks[1], placed[0], placed[1]), placed[2]))
	}
	return results
}

func (x avx2) interleaveFour(vs []value) (results []value) {
	lanes, pairs := "WD", "DQ"
	if x.isWide() {
		lanes, pairs = "DQ", "QDQ"
	}
	for _, unpack := range []string{"VPUNPCKL", "VPUNPCKH"} {
		front, back := x.two(unpack+lanes, vs[0], vs[1]), x.two(unpack+lanes, vs[2], vs[3])
		results = append(results, x.two("VPUNPCKL"+pairs, front, back), x.two("VPUNPCKH"+pairs, front, back))
	}
	return results
}

func (x avx2) storeHalves(to place, v value, bits int) {
	v = x.shiftRight(v, bits)
	x.put("VMOVDQU X@1, "+x.address(to), x.shift("VPERMQ", 0xd8, x.two(map[int]string{2: "VPACKUSWB", 4: "VPACKUSDW"}[x.laneBytes], v, v)))
}

func (x avx2) selectAbove(v, limit, above, otherwise value) value {
	isWithin := x.two(x.sized("VPCMPEQ"), x.do(minimum, v, limit), v)
	return x.op("VPBLENDVB V@3, V@2, V@1, V@0", above, otherwise, isWithin)
}

// octaves has no count of leading zeros to use, but the conversion to floating
// point is exact and does the same. Both vectors share each lookup of a byte.
func (x avx2) octaves(light [2]value) (shifted [2]value, term func(power, parity int) value) {
	var exponents [2]value
	for parity, v := range light {
		even := x.op("VCVTDQ2PS V@1, V@0", x.two("VPAND", v, x.splat32(0xffff)))
		odd := x.op("VCVTDQ2PS V@1, V@0", x.shift("VPSRLD", 16, v))
		exponents[parity] = x.blend(0xaa, x.shift("VPSRLD", 23, even), x.shift("VPSRLD", 7, odd))
		shifted[parity] = x.two("VPOR", x.blend(0xaa, x.shift("VPSRLD", 8, even), x.shift("VPSLLD", 8, odd)), x.middle())
	}
	// A shuffle gives 0 for a byte from 0x80 up, as that of an exponent of 0 is.
	const topExponent = 127 + 15
	places := x.two("VPSUBB", x.splat(topExponent*0x0101), x.two("VPACKUSWB", exponents[0], exponents[1]))
	return shifted, x.terms("curveBytes", 0, places)
}

// lookUp has a table of 16 bytes, which is the n-th of some in the constants.
func (x avx2) lookUp(tables string, n int, indexes value) value {
	return x.two("VPSHUFB", x.constant("VBROADCASTI128 (constants_%s+%d)(AX), V@0", tables, 16*n), indexes)
}

func (x avx2) terms(tables string, first int, indexes value) func(power, parity int) value {
	return func(power, parity int) value {
		low, high := x.lookUp(tables, first+2*power, indexes), x.lookUp(tables, first+2*power+1, indexes)
		return x.two([]string{"VPUNPCKLBW", "VPUNPCKHBW"}[parity], low, high)
	}
}

// cells looks up the first 16 and the rest apart. Whatever the first lookup makes of the
// rest is no later a chord than theirs.
func (x avx2) cells(light [2]value) func(power, parity int) value {
	tops := x.two("VPACKUSWB", x.shiftRight(light[0], 8), x.shiftRight(light[1], 8))
	rest := x.do(and, x.shiftRight(tops, 4), x.splat(0x0f0f))
	return x.terms("chordBytes", 2, x.two("VPMAXUB", x.lookUp("chordBytes", 0, tops), x.lookUp("chordBytes", 1, rest)))
}
