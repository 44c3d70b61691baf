package main

import (
	"fmt"
	"math/bits"
	"strings"
)

// neon encodes its own vector instructions, since Go's assembler lacks most.
// R0 counts down, R1 points to the constants, and R2 is for building them. R25 has
// the input row's layout, or a filter's offset, and R26 the bytes of eight samples.
type neon struct {
	*kernel
	file *assembly
}

var (
	neonPointers = []int{3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 19, 20, 21, 22, 23, 24}
	neonLoads    = map[int]string{2: "MOVHU", 4: "MOVWU"}
)

// neonRun starts the registers in a row that an interleaving load or store needs.
const neonRun = 28

// encoded returns an instruction whose registers go to bits 0, 5 and 16. In its
// comment, .T is the arrangement of lanes.
func (n neon) encoded(opcode uint32, comment string, inputs ...value) instruction {
	comment = strings.ReplaceAll(comment, ".T", map[int]string{2: ".8h", 4: ".4s"}[n.laneBytes])
	i := instruction{inputs: inputs, latency: 3}
	if strings.Contains(comment, "mul") || strings.Contains(comment, "ml") {
		i.latency, i.multiplies = 5, 1
		if strings.Contains(comment, "v@0.8h") {
			i.multiplies = 2
		}
	}
	if strings.HasPrefix(comment, "tb") {
		i.latency, i.extraSlots = 6, 2
	}
	i.text = func(registers []int) string {
		word, fields := opcode|uint32(registers[0]), []int{5, 16}
		for input := range inputs {
			if strings.Contains(comment, fmt.Sprint("@", 1+input)) {
				word, fields = word|uint32(registers[1+input])<<fields[0], fields[1:]
			}
		}
		return fmt.Sprintf("WORD $%#08x // %s", word, template(comment)(registers))
	}
	return i
}

func (n neon) op(opcode uint32, comment string, inputs ...value) value {
	return n.emit(n.encoded(opcode, comment, inputs...))
}

// onto is for an instruction that also reads its result's register.
func (n neon) onto(opcode uint32, comment string, inputs ...value) value {
	i := n.encoded(opcode, comment, inputs...)
	i.overwrites = true
	return n.emit(i)
}

// three is an instruction on two whole vectors of lanes.
func (n neon) three(opcode uint32, mnemonic string, a, b value) value {
	return n.op(opcode|uint32(n.laneBytes/2)<<22, mnemonic+" v@0.T, v@1.T, v@2.T", a, b)
}

func (n neon) do(op operation, a, b value) value {
	switch {
	case op == addOrFull && n.isWide():
		return n.three(0x4e200c00, "sqadd", a, b) // wide lanes leave the sign alone
	case op == and:
		return n.op(0x4e201c00, "and v@0.16b, v@1.16b, v@2.16b", a, b)
	case op == addFloats:
		return n.op(0x4e20d400, "fadd v@0.T, v@1.T, v@2.T", a, b)
	case op == subtractFloats:
		return n.op(0x4ea0d400, "fsub v@0.T, v@1.T, v@2.T", a, b)
	case op == multiplyFloats:
		return n.op(0x6e20dc00, "fmul v@0.T, v@1.T, v@2.T", a, b)
	case op == multiplyHigh:
		low := n.op(0x0f108400, "shrn v@0.4h, v@1.4s, #16", n.op(0x2e60c000, "umull v@0.4s, v@1.4h, v@2.4h", a, b))
		return n.onto(0x4f108400, "shrn2 v@0.8h, v@2.4s, #16", low, n.op(0x6e60c000, "umull2 v@0.4s, v@1.8h, v@2.8h", a, b))
	}
	i := map[operation]struct {
		opcode   uint32
		mnemonic string
	}{
		add: {0x4e208400, "add"}, subtract: {0x6e208400, "sub"}, addOrFull: {0x6e200c00, "uqadd"},
		subtractOrZero: {0x6e202c00, "uqsub"}, average: {0x6e201400, "urhadd"}, minimum: {0x6e206c00, "umin"},
		maximum: {0x6e206400, "umax"}, distance: {0x6e207400, "uabd"}, nearDistance: {0x6e207400, "uabd"},
		addSigned: {0x4e200c00, "sqadd"}, multiplyLow: {0x4e209c00, "mul"}, scale: {0x6e20b400, "sqrdmulh"},
		minimumSigned: {0x4e206c00, "smin"}, maximumSigned: {0x4e206400, "smax"},
	}[op]
	return n.three(i.opcode, i.mnemonic, a, b)
}

func (n neon) shiftRight(v value, bits int) value {
	return n.op(0x6f000400|uint32(16*n.laneBytes-bits)<<16, fmt.Sprint("ushr v@0.T, v@1.T, #", bits), v)
}

func (n neon) shiftLeft(v value, bits int) value {
	return n.op(0x4f005400|uint32(8*n.laneBytes+bits)<<16, fmt.Sprint("shl v@0.T, v@1.T, #", bits), v)
}

// narrowed has half of each lane, from some bits up, in its low 8 bytes.
func (n neon) narrowed(v value, bits int) value {
	half := map[int]string{2: "8b", 4: "4h"}[n.laneBytes]
	return n.op(0x0f008400|uint32(8*n.laneBytes-bits)<<16, fmt.Sprintf("shrn v@0.%s, v@1.T, #%d", half, bits), v)
}

func (n neon) toFloat(v value) value { return n.op(0x4e21d800, "scvtf v@0.T, v@1.T", v) }

func (n neon) toInteger(v value) value { return n.op(0x4ea1b800, "fcvtzs v@0.T, v@1.T", v) }

func (n neon) arrangement() string { return map[int]string{2: "H8", 4: "S4"}[n.laneBytes] }

func (n neon) splat(lane uint32) value {
	return n.duplicate(fmt.Sprintf("MOVD $%#x, R2", lane))
}

func (n neon) field(name string, index int) value {
	n.usesConstants = true
	return n.duplicate(fmt.Sprintf("%s (constants_%s+%d)(R1), R2", neonLoads[n.laneBytes], name, n.laneBytes*max(0, index)))
}

func (n neon) broadcast(from place) value { return n.duplicate("MOVWU " + n.address(from) + ", R2") }

// duplicate is a constant with what some text leaves in R2, in every lane.
func (n neon) duplicate(text string) value {
	return n.emit(instruction{text: template("%s\nVDUP R2, V@0.%s", text, n.arrangement()), isConstant: true})
}

func (n neon) address(p place) string {
	number, offset := n.locate(p)
	return fmt.Sprintf("%d(R%d)", offset, neonPointers[number])
}

// load gives a plane a pointer of its own if it is far from the stream's, since a load
// can add a large offset only in whole vectors.
func (n neon) load(from place) value {
	if from.lanes != 0 {
		from.base, from.bytes = from.bytes, 0
	}
	return n.emit(instruction{text: template("FMOVQ %s, F@0", n.address(from)), latency: 5})
}

func (n neon) put(text string, inputs ...value) value {
	return n.emit(instruction{text: template(text), inputs: inputs, isStore: true})
}

func (n neon) store(to place, v value) { n.put("FMOVQ F@1, "+n.address(to), v) }

func (n neon) storeInterleaved(to place, vs []value) {
	if len(vs) == 1 {
		n.store(to, vs[0])
		return
	}
	var list []string
	for i, v := range vs {
		v.after = append(v.after, n.shared...)
		v.pinned = neonRun + i
		list = append(list, fmt.Sprintf("V@%d.%s", 1+i, n.arrangement()))
	}
	to.halves = 0 // it takes no offset, so it moves its own pointer on
	store := fmt.Sprintf("VST%d.P [%s], %d%s", len(vs), strings.Join(list, ", "), 16*len(vs), strings.TrimPrefix(n.address(to), "0"))
	n.shared = []value{n.put(store, vs...)}
}

func (n neon) storeHalves(to place, v value, bits int) {
	n.put("FMOVD F@1, "+n.address(to), n.narrowed(v, bits))
}

func (n neon) prefetch(vectors int) {
	for _, line := range n.cacheLines(vectors) {
		n.put("PRFM " + n.address(line) + ", PLDL2KEEP")
	}
}

func (n neon) split(a, b value) (even, odd value) {
	return n.three(0x4e001800, "uzp1", a, b), n.three(0x4e005800, "uzp2", a, b)
}

// transpose deals with items of some bytes. It stands in for zip and unzip wherever the
// order is free, since those cost a Cortex-A72 three times as much.
func (n neon) transpose(bytes int, a, b value) (first, second value) {
	size := uint32(bits.TrailingZeros(uint(bytes)))
	operands := fmt.Sprintf(" v@0.%s, v@1.%[1]s, v@2.%[1]s", []string{"16b", "8h", "4s", "2d"}[size])
	return n.op(0x4e002800|size<<22, "trn1"+operands, a, b), n.op(0x4e006800|size<<22, "trn2"+operands, a, b)
}

// join doubles by adding, since fewer pipes can shift.
func (n neon) join(low, high value, bits int) value {
	if spare := 8*n.laneBytes - bits; spare == 1 {
		low, high = n.do(add, low, low), n.do(add, high, high)
	} else {
		low, high = n.shiftLeft(low, spare), n.shiftLeft(high, spare)
	}
	_, tops := n.transpose(n.laneBytes/2, low, high)
	return tops
}

func (n neon) addProduct(sum, a, b value) value {
	return n.onto(0x4e609400, "mla v@0.8h, v@2.8h, v@3.8h", sum, a, b)
}

func (n neon) selectAbove(v, limit, above, otherwise value) value {
	return n.onto(0x6ea01c00, "bit v@0.16b, v@2.16b, v@3.16b", otherwise, above, n.three(0x6e203400, "cmhi", v, limit))
}

// octaves looks up bytes, for both vectors at once, since a table of one register
// is the quickest. An index past it gives 0.
func (n neon) octaves(light [2]value) (shifted [2]value, term func(power, parity int) value) {
	var places [2]value
	for parity, v := range light {
		places[parity] = n.op(0x6e604800, "clz v@0.8h, v@1.8h", v)
		shifted[parity] = n.three(0x6e204400, "ushl", v, places[parity])
	}
	indexes, _ := n.transpose(1, places[0], places[1])
	return shifted, n.terms("curveBytes", 0, indexes)
}

// byteTable has 16 bytes, and is one of some in the constants.
func (n neon) byteTable(tables string, number int) value {
	n.usesConstants = true
	text := template("ADD $(constants_%s+%d), R1, R2\nFMOVQ (R2), F@0", tables, 16*number)
	return n.emit(instruction{text: text, isConstant: true})
}

func (n neon) lookUp(tables string, number int, indexes value) value {
	return n.shuffle(n.byteTable(tables, number), indexes)
}

func (n neon) terms(tables string, first int, indexes value) func(power, parity int) value {
	return func(power, parity int) value {
		even, odd := n.transpose(1, n.lookUp(tables, first+2*power, indexes), n.lookUp(tables, first+2*power+1, indexes))
		return []value{even, odd}[parity]
	}
}

// cells looks up all as if they were past the first 16, and then those over them.
func (n neon) cells(light [2]value) func(power, parity int) value {
	_, tops := n.transpose(1, light[0], light[1])
	rest := n.lookUp("chordBytes", 1, n.op(0x6f0c0400, "ushr v@0.16b, v@1.16b, #4", tops))
	return n.terms("chordBytes", 2, n.onto(0x4e001000, "tbx v@0.16b, {v@2.16b}, v@3.16b", rest, n.byteTable("chordBytes", 0), tops))
}

func (n neon) mix(row int, rgb [3]value) value {
	var sums [2]value
	for half, form := range []string{" v@0.4s, v@%d.4h, v@%d.4h", "2 v@0.4s, v@%d.8h, v@%d.8h"} {
		upper := uint32(half) << 30
		sums[half] = n.op(0x0e60c000|upper, "smull"+fmt.Sprintf(form, 1, 2), rgb[0], n.field("matrix", 4*row))
		for c := 1; c < 3; c++ {
			sums[half] = n.onto(0x0e608000|upper, "smlal"+fmt.Sprintf(form, 2, 3), sums[half], rgb[c], n.field("matrix", 4*row+c))
		}
	}
	const shift = (32 - matrixShift) << 16
	low := n.op(0x2f008c00|shift, fmt.Sprint("sqrshrun v@0.4h, v@1.4s, #", matrixShift), sums[0])
	return n.onto(0x6f008c00|shift, fmt.Sprint("sqrshrun2 v@0.8h, v@2.4s, #", matrixShift), low, sums[1])
}

func (n neon) amplify(light, gains value) value {
	const shift = (32 - gainBits) << 16
	low := n.op(0x2f009400|shift, fmt.Sprint("uqshrn v@0.4h, v@1.4s, #", gainBits), n.op(0x2e60c000, "umull v@0.4s, v@1.4h, v@2.4h", light, gains))
	return n.onto(0x6f009400|shift, fmt.Sprint("uqshrn2 v@0.8h, v@2.4s, #", gainBits), low, n.op(0x6e60c000, "umull2 v@0.4s, v@1.8h, v@2.8h", light, gains))
}

func (n neon) dropUnusedBits(samples value) value {
	n.usesConstants = true
	return n.three(0x6e204400, "ushl", samples, n.duplicate("MOVD constants_unusedBits(R1), R2\nNEG R2, R2"))
}

func (n neon) write() {
	prologue, loop := n.assemble(registerFile{
		count: 32, move: func(to, from int) string { return fmt.Sprintf("VMOV V%d.B16, V%d.B16", from, to) },
		window: 200, issuedEachCycle: 2,
	})
	lines := []string{"MOVD c+0(FP), R1", "MOVD call_size(R1), R0"}
	for i, s := range n.streams {
		lines = append(lines, fmt.Sprintf("MOVD (call_%s+%d)(R1), R%d", s.array, 8*s.index, neonPointers[i]))
		if s.base != 0 {
			lines = append(lines, fmt.Sprintf("ADD $%d, R%d", s.base, neonPointers[i]))
		}
		if n.step(s) > 0 {
			loop = append(loop, fmt.Sprintf("ADD $%d, R%d", n.copies*n.step(s), neonPointers[i]))
		}
	}
	if n.reading == fromLayout {
		lines = append(lines, "MOVD call_layout(R1), R25", "MOVD rowLayout_eightStep(R25), R26")
	}
	if n.usesConstants {
		lines = append(lines, "MOVD call_k(R1), R1")
	}
	n.file.function(n.name, 0, append(lines, prologue...), append(loop, fmt.Sprintf("SUBS $%d, R0", 16*n.copies), "BNE loop"))
}
