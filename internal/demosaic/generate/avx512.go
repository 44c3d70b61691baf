package main

import "fmt"

type avx512 struct{ x86 }

// pick gives each lane the one that from names, of a followed by b.
func (x avx512) pick(a, b value, from func(n int) int) value {
	words := x.laneBytes / 2
	return x.permute(a, b, x.vectorOf(func(n int) int { return from(n/words)*words + n%words }))
}

func (x avx512) permute(a, b, indexes value) value {
	return x.emit(instruction{text: template("VPERMT2W Z@3, Z@2, Z@0"), inputs: []value{a, indexes, b}, overwrites: true, latency: 5})
}

// load takes a plane's lanes from whole cache lines, which is faster than loads
// across two.
func (x avx512) load(from place) value {
	lanes := from.lanes
	from.lanes = 0
	if lanes < 0 {
		from, lanes = from.vector(-1), lanes+x.lanes()
	}
	if lanes == 0 {
		return x.x86.load(from)
	}
	first, second := x.x86.load(from), x.x86.load(from.vector(1))
	if bytes := lanes * x.laneBytes; bytes%4 == 0 {
		return x.op(fmt.Sprintf("VALIGND $%d, V@1, V@2, V@0", bytes/4), first, second)
	}
	return x.pick(first, second, func(n int) int { return n + lanes })
}

func (x avx512) split(a, b value) (even, odd value) {
	return x.pick(a, b, func(n int) int { return 2 * n }), x.pick(a, b, func(n int) int { return 2*n + 1 })
}

func (x avx512) columns(index, n, count int) (even, odd value) {
	row := x.inputRow(index, n, count)
	gather := func(parity int) value {
		inputs := []value{x.load(row), x.constant("VMOVDQU (rowLayout_bytes+%d)(R14), V@0", 64*parity), x.load(row.vector(1))}
		return x.samples(x.emit(instruction{text: template("VPERMT2B Z@3, Z@2, Z@0"), inputs: inputs, overwrites: true, latency: 5}), parity)
	}
	return gather(0), gather(1)
}

// zip returns the first or the second half of a's and b's lanes in turn.
func (x avx512) zip(a, b value, half int) value {
	return x.pick(a, b, func(n int) int { return half*x.lanes()/2 + n/2 + n%2*x.lanes() })
}

func (x avx512) storeInterleaved(to place, vs []value) {
	for result, v := range vs {
		first := result * x.lanes()
		switch len(vs) {
		case 2:
			v = x.zip(vs[0], vs[1], result)
		case 3:
			v = x.pick(vs[0], vs[1], func(n int) int { return (first+n)/3 + (first+n)%3%2*x.lanes() })
			v = x.pick(v, vs[2], func(n int) int {
				if (first+n)%3 == 2 {
					return (first+n)/3 + x.lanes()
				}
				return n
			})
		case 4:
			v = x.zip(x.zip(vs[0], vs[2], result/2), x.zip(vs[1], vs[3], result/2), result%2)
		}
		x.store(to.vector(result), v)
	}
}

func (x avx512) storeHalves(to place, v value, bits int) {
	x.put(map[int]string{2: "VPMOVWB", 4: "VPMOVDW"}[x.laneBytes]+" Z@1, "+x.address(to), x.shiftRight(v, bits))
}

func (x avx512) selectAbove(v, limit, above, otherwise value) value {
	return x.op(x.sized("VPCMPU")+" $6, Z@2, Z@1, K1\n"+x.sized("VPBLENDM")+" Z@3, Z@4, K1, Z@0", v, limit, above, otherwise)
}

// octaves counts in 32-bit lanes, with a bit below each word that stops it at 16.
// A table fills half a register, which leaves a 0 for that count.
func (x avx512) octaves(light [2]value) (shifted [2]value, term func(power, parity int) value) {
	var places [2]value
	for parity, v := range light {
		count := func(unpack string) value { return x.op("VPLZCNTD V@1, V@0", x.two(unpack, x.middle(), v)) }
		places[parity] = x.two("VPACKUSDW", count("VPUNPCKLWD"), count("VPUNPCKHWD"))
		shifted[parity] = x.two("VPSLLVW", v, places[parity])
	}
	return shifted, func(power, parity int) value {
		return x.two("VPERMW", places[parity], x.constant("VMOVDQU (constants_curve+%d)(AX), Y@0", 32*power))
	}
}

func (x avx512) cells(light [2]value) func(power, parity int) value {
	return func(power, parity int) value {
		cell := x.do(minimum, x.shiftRight(light[parity], 8), x.do(add, x.shiftRight(light[parity], 12), x.splat(15)))
		return x.two("VPERMW", cell, x.constant("VMOVDQU (constants_chords+%d)(AX), V@0", 64*power))
	}
}
