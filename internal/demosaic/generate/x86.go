package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"regexp"
	"slices"
	"strings"
)

// x86 is what AVX2 and AVX-512 share. In its templates V@1 is a whole register.
type x86 struct {
	*kernel
	file *assembly
}

// CX counts up to zero. The last pointers are free only in kernels with no other
// use for them: AX has the constants, R14 the input row's layout, R13 the bytes of
// eight samples in it, and R12 three times that. R15, and in a filter R14,
// holds an index into a table; where there is none, R15 points to spilled constants.
var x86Pointers = strings.Fields("BX DX SI DI R8 R9 R10 R11 R12 R13 R14 AX")

func (x x86) is512() bool { return x.vectorBytes == 64 }

func (x x86) whole(format string) string {
	if x.is512() {
		return strings.NewReplacer("V@", "Z@", "VMOVDQU ", "VMOVDQU64 ", "VMOVDQA ", "VMOVDQA64 ").Replace(format)
	}
	return strings.ReplaceAll(format, "V@", "Y@")
}

func (x x86) op(format string, inputs ...value) value {
	latency := 2
	if strings.Contains(format, "MUL") || strings.Contains(format, "MADD") || strings.Contains(format, "PERM") {
		latency = 4
	}
	return x.emit(instruction{text: template(x.whole(format)), inputs: inputs, latency: latency})
}

var x86Commutes = regexp.MustCompile(`^V(P(ADD|AND|OR|AVG|MIN|MAX|MUL|MADD|CMPEQ)|ADDPS|MULPS)`)

func (x x86) two(mnemonic string, a, b value) value {
	i := x.op(mnemonic+" V@2, V@1, V@0", a, b)
	i.mayBeMemory, i.commutes = 2, x86Commutes.MatchString(mnemonic)
	return i
}

func (x x86) shift(mnemonic string, count int, v value) value {
	return x.op(fmt.Sprintf("%s $%d, V@1, V@0", mnemonic, count), v)
}

func (x x86) put(format string, inputs ...value) {
	x.emit(instruction{text: template(x.whole(format)), inputs: inputs, isStore: true})
}

func (x x86) constant(format string, args ...any) value {
	text := fmt.Sprintf(format, args...)
	x.usesConstants = x.usesConstants || strings.Contains(text, "(AX)")
	return x.emit(instruction{text: template(x.whole(text)), isConstant: true})
}

// sized adds the letter for the width of lane.
func (x x86) sized(mnemonic string) string {
	if x.isWide() {
		return mnemonic + "D"
	}
	return mnemonic + "W"
}

func (x x86) do(op operation, a, b value) value {
	switch {
	case op == and:
		return x.two(x.bitwise("VPAND"), a, b)
	case op >= addFloats:
		return x.two(map[operation]string{addFloats: "VADDPS", subtractFloats: "VSUBPS", multiplyFloats: "VMULPS"}[op], a, b)
	case op == distance:
		return x.do(subtract, x.do(maximum, a, b), x.do(minimum, a, b))
	case op == nearDistance:
		return x.op(x.sized("VPABS")+" V@1, V@0", x.do(subtract, a, b))
	case x.isWide() && op == addOrFull:
		return x.do(minimum, x.do(add, a, b), x.splat(2<<x.valueBits()-1))
	case x.isWide() && op == subtractOrZero:
		return x.do(subtract, x.do(maximum, a, b), b)
	case x.isWide() && op == average:
		return x.shift("VPSRLD", 1, x.do(add, x.do(add, a, b), x.splat(1)))
	}
	return x.two(x.sized(map[operation]string{
		add: "VPADD", subtract: "VPSUB", addOrFull: "VPADDUS", subtractOrZero: "VPSUBUS", average: "VPAVG",
		minimum: "VPMINU", maximum: "VPMAXU", addSigned: "VPADDS", multiplyLow: "VPMULL", multiplyHigh: "VPMULHU",
		scale: "VPMULHRS", minimumSigned: "VPMINS", maximumSigned: "VPMAXS",
	}[op]), a, b)
}

func (x x86) shiftRight(v value, bits int) value { return x.shift(x.sized("VPSRL"), bits, v) }

func (x x86) shiftLeft(v value, bits int) value { return x.shift(x.sized("VPSLL"), bits, v) }

func (x x86) toFloat(v value) value { return x.op("VCVTDQ2PS V@1, V@0", v) }

func (x x86) toInteger(v value) value { return x.op("VCVTTPS2DQ V@1, V@0", v) }

func (x x86) broadcast(from place) value { return x.constant("VPBROADCASTD %s, V@0", x.address(from)) }

func (x x86) splat(lane uint32) value {
	if !x.isWide() {
		lane |= lane << 16
	}
	return x.splat32(lane)
}

func (x x86) splat32(bits uint32) value {
	return x.constant("VPBROADCASTD %s, V@0", x.file.data(binary.LittleEndian.AppendUint32(nil, bits)))
}

// vectorOf returns a constant whose n-th word is word(n).
func (x x86) vectorOf(word func(n int) int) value {
	var bytes []byte
	for n := range x.vectorBytes / 2 {
		bytes = binary.LittleEndian.AppendUint16(bytes, uint16(word(n)))
	}
	return x.constant("VMOVDQU %s, V@0", x.file.data(bytes))
}

func (x x86) field(name string, index int) value {
	return x.constant("%s (constants_%s+%d)(AX), V@0", x.sized("VPBROADCAST"), name, x.laneBytes*max(0, index))
}

// address indexes by CX where it can, which spares moving the pointer.
func (x x86) address(p place) string {
	number, offset := x.locate(p)
	if scale := x86Scale(p.stream); scale > 0 {
		return fmt.Sprintf("%d(%s)(CX*%d)", offset, x86Pointers[number], scale)
	}
	return fmt.Sprintf("%d(%s)", offset, x86Pointers[number])
}

func x86Scale(s stream) int { return map[int]int{2: 1, 4: 2, 8: 4, 16: 8}[s.halves] }

// inputRow is where the n-th of count pairs of vectors starts.
func (x x86) inputRow(index, n, count int) place {
	eights := x.vectorBytes / 8
	return place{stream: stream{array: "from", index: index, firstEight: n * eights, eights: count * eights}}
}

// samples finishes what rowLayout starts with gathered words.
func (x x86) samples(words value, parity int) value {
	if x.reading == fromRAW12 && parity == 1 {
		return x.do(and, words, x.splat(0xfff0))
	}
	factors := x.constant("VMOVDQU (rowLayout_factors+%d)(R14), V@0", 64*parity)
	kept := x.two(x.bitwise("VPAND"), words, x.constant("VPBROADCASTW rowLayout_keep(R14), V@0"))
	return x.orMasked(kept, x.do(multiplyLow, words, factors), x.constant("VPBROADCASTW rowLayout_moved(R14), V@0"))
}

func (x x86) bitwise(mnemonic string) string {
	if x.is512() {
		return mnemonic + "D"
	}
	return mnemonic
}

// orMasked is a | b&mask.
func (x x86) orMasked(a, b, mask value) value {
	if !x.is512() {
		return x.two("VPOR", a, x.two("VPAND", b, mask))
	}
	return x.emit(instruction{text: template("VPTERNLOGD $0xf8, Z@3, Z@2, Z@0"), inputs: []value{a, b, mask}, overwrites: true, latency: 2})
}

func (x x86) load(from place) value {
	return x.emit(instruction{text: template(x.whole("VMOVDQU %s, V@0"), x.address(from)), address: x.address(from), latency: 4})
}

func (x x86) store(to place, v value) { x.put("VMOVDQU V@1, "+x.address(to), v) }

func (x x86) prefetch(vectors int) {
	for _, line := range x.cacheLines(vectors) {
		x.put("PREFETCHT1 " + x.address(line))
	}
}

func (x x86) join(low, high value, bits int) value {
	half, spare := 4*x.laneBytes, 8*x.laneBytes-bits
	low = x.shiftRight(low, half-spare)
	if spare == 1 {
		high = x.do(add, high, high)
	} else {
		high = x.shiftLeft(high, spare)
	}
	return x.orMasked(low, high, x.splat((1<<half-1)<<half))
}

func (x x86) mix(row int, rgb [3]value) value {
	var sums [2]value
	for i, unpack := range []string{"VPUNPCKLWD", "VPUNPCKHWD"} {
		weigh := func(a, b value, first int) value {
			return x.two("VPMADDWD", x.two(unpack, a, b), x.constant("VPBROADCASTD (constants_matrix+%d)(AX), V@0", 8*row+2*first))
		}
		sums[i] = x.shift("VPSRAD", matrixShift, x.two("VPADDD", weigh(rgb[0], rgb[1], 0), weigh(rgb[2], x.splat(1), 2)))
	}
	return x.two("VPACKUSDW", sums[0], sums[1])
}

func (x x86) addProduct(sum, a, b value) value { return x.do(add, sum, x.do(multiplyLow, a, b)) }

func (x x86) amplify(light, gains value) value {
	low, high := x.do(multiplyLow, light, gains), x.do(multiplyHigh, light, gains)
	product := func(unpack string) value { return x.shift("VPSRLD", gainBits, x.two(unpack, low, high)) }
	return x.two("VPACKUSDW", product("VPUNPCKLWD"), product("VPUNPCKHWD"))
}

func (x x86) dropUnusedBits(samples value) value {
	return x.op(x.sized("VPSRL")+" X@2, V@1, V@0", samples, x.constant("VMOVQ constants_unusedBits(AX), X@0"))
}

// spill puts a whole vector on the stack, where most instructions can read it.
func (x x86) spill(n int, constant value) (store, load value) {
	address := fmt.Sprintf("%d(R15)", n*x.vectorBytes)
	return &instruction{text: template(x.whole("VMOVDQU V@1, %s"), address), inputs: []value{constant}, isStore: true},
		&instruction{text: template(x.whole("VMOVDQU %s, V@0"), address), address: address}
}

func (x x86) write() {
	file := registerFile{count: x.vectorBytes / 2, window: 64, issuedEachCycle: 3, move: func(to, from int) string {
		return template(x.whole("VMOVDQA V@1, V@0"))([]int{to, from})
	}}
	if !slices.ContainsFunc(x.body, func(i value) bool { return strings.Contains(i.text(make([]int, 5)), "R15") }) {
		file.spill = x.spill
	}
	prologue, loop := x.assemble(file)
	frameBytes := x.vectorBytes * strings.Count(strings.Join(prologue, ""), "(R15)")
	if frameBytes > 0 {
		frameBytes += x.vectorBytes
		prologue = append([]string{fmt.Sprintf("LEAQ %d(SP), R15", x.vectorBytes-1), fmt.Sprintf("ANDQ $-%d, R15", x.vectorBytes)}, prologue...)
	}
	lines := []string{"MOVQ c+0(FP), AX", "MOVQ call_size(AX), CX"}
	if slices.ContainsFunc(x.streams, func(s stream) bool { return s.eights > 0 }) {
		if len(x.streams) > slices.Index(x86Pointers, "R12") {
			log.Fatalf("%s has too many pointers", x.name)
		}
		lines = append(lines, "MOVQ call_layout(AX), R14", "MOVQ rowLayout_eightStep(R14), R13", "LEAQ (R13)(R13*2), R12")
	}
	for n, s := range x.streams {
		pointer := x86Pointers[n]
		addEights := func(lines []string, eights int) []string {
			for ; eights > 0; eights -= 8 {
				lines = append(lines, fmt.Sprintf("LEAQ (%s)(R13*%d), %[1]s", pointer, min(eights, 8)))
			}
			return lines
		}
		lines = append(lines, fmt.Sprintf("MOVQ (call_%s+%d)(AX), %s", s.array, 8*s.index, pointer))
		switch scale := x86Scale(s); {
		case s.eights > 0:
			lines, loop = addEights(lines, s.firstEight), addEights(loop, s.eights)
		case scale > 0:
			lines = append(lines, fmt.Sprintf("LEAQ (%s)(CX*%d), %[1]s", pointer, scale))
		case x.step(s) > 0:
			loop = append(loop, fmt.Sprintf("ADDQ $%d, %s", x.step(s), pointer))
		}
	}
	if x.usesConstants {
		lines = append(lines, "MOVQ call_k(AX), AX")
	}
	x.file.function(x.name, frameBytes, append(append(lines, prologue...), "NEGQ CX", "PCALIGN $32"),
		append(loop, fmt.Sprintf("ADDQ $%d, CX", x.vectorBytes), "JLT loop", "VZEROUPPER"))
}
