package main

import (
	"fmt"
	"slices"
	"strings"
)

// portable writes Go, for a vector of one lane. Its values are uint32, and a
// narrow one has nothing above its 16 bits.
type portable struct {
	*kernel
	file *strings.Builder
}

func (p portable) op(expression string, inputs ...value) value {
	return p.emit(instruction{text: template("v@0 := %s", expression), inputs: inputs})
}

func (p portable) put(statement string, inputs ...value) {
	p.emit(instruction{text: template("%s", statement), inputs: inputs, isStore: true})
}

func (p portable) do(op operation, a, b value) value {
	wrapped := "%s"
	if !p.isWide() {
		wrapped = "uint32(uint16(%s))"
	}
	signed := func(function string) string {
		return fmt.Sprintf("uint32(uint%d(%s(int%[1]d(v@1), int%[1]d(v@2))))", 8*p.laneBytes, function)
	}
	// The conversion keeps the compiler from fusing two of these.
	floats := func(sign string) string {
		return "math.Float32bits(float32(math.Float32frombits(v@1) " + sign + " math.Float32frombits(v@2)))"
	}
	return p.op(map[operation]string{
		minimumSigned:  signed("min"),
		maximumSigned:  signed("max"),
		and:            "v@1 & v@2",
		addFloats:      floats("+"),
		subtractFloats: floats("-"),
		multiplyFloats: floats("*"),
		add:            fmt.Sprintf(wrapped, "v@1 + v@2"),
		subtract:       fmt.Sprintf(wrapped, "v@1 - v@2"),
		addOrFull:      fmt.Sprintf("min(v@1+v@2, %#x)", 2<<p.valueBits()-1),
		subtractOrZero: "max(v@1, v@2) - v@2",
		average:        "(v@1 + v@2 + 1) >> 1",
		minimum:        "min(v@1, v@2)",
		maximum:        "max(v@1, v@2)",
		distance:       "uint32(max(int32(v@1-v@2), int32(v@2-v@1)))",
		nearDistance:   "uint32(max(int32(v@1-v@2), int32(v@2-v@1)))",
		addSigned:      "uint32(uint16(min(max(int32(int16(v@1))+int32(int16(v@2)), -0x8000), 0x7fff)))",
		multiplyLow:    "uint32(uint16(v@1 * v@2))",
		multiplyHigh:   "v@1 * v@2 >> 16",
		scale:          "uint32(uint16((int32(int16(v@1))*int32(int16(v@2)) + 1<<14) >> 15))",
	}[op], a, b)
}

func (p portable) shiftRight(v value, bits int) value { return p.op(fmt.Sprint("v@1 >> ", bits), v) }

func (p portable) shiftLeft(v value, bits int) value {
	return p.op(fmt.Sprintf("uint32(uint%d(v@1 << %d))", 8*p.laneBytes, bits), v)
}

func (p portable) toFloat(v value) value { return p.op("math.Float32bits(float32(int32(v@1)))", v) }

func (p portable) toInteger(v value) value {
	return p.op("uint32(int32(math.Float32frombits(v@1)))", v)
}

func (p portable) broadcast(from place) value { return p.load(from) }

func (p portable) splat(lane uint32) value { return p.op(fmt.Sprintf("uint32(%#x)", lane)) }

func (p portable) field(name string, index int) value {
	p.usesConstants = true
	if index != scalar {
		name += fmt.Sprintf("[%d]", index)
	}
	return p.op("uint32(k." + name + ")")
}

func (p portable) address(at place) string {
	_, offset := p.locate(at)
	index := fmt.Sprintf("%d*i%+d", p.step(at.stream), offset)
	return fmt.Sprintf("unsafe.Add(%s%d, %s)", at.array, at.index, strings.TrimSuffix(strings.TrimPrefix(index, "0*i+"), "+0"))
}

func (p portable) load(from place) value {
	if from.isExternal {
		return p.op(fmt.Sprintf("uint32(binary.LittleEndian.Uint%d((*[%d]byte)(%s)[:]))", 8*p.laneBytes, p.laneBytes, p.address(from)))
	}
	return p.op(fmt.Sprintf("uint32(*(*uint%d)(%s))", 8*p.laneBytes, p.address(from)))
}

func (p portable) store(to place, v value) {
	format := "*(*uint%[1]d)(%[2]s) = uint%[1]d(v@1)"
	if to.isExternal {
		format = "binary.LittleEndian.PutUint%[1]d((*[%[3]d]byte)(%[2]s)[:], uint%[1]d(v@1))"
	}
	p.put(fmt.Sprintf(format, 8*p.laneBytes, p.address(to), p.laneBytes), v)
}

func (p portable) storeInterleaved(to place, vs []value) {
	for n, v := range vs {
		p.store(to.vector(n), v)
	}
}

func (p portable) storeHalves(to place, v value, bits int) {
	p.put(fmt.Sprintf("*(*uint%d)(%s) = uint%[1]d(v@1 >> %[3]d)", 4*p.laneBytes, p.address(to), bits), v)
}

func (p portable) prefetch(int) {}

func (p portable) columns(index, n, count int) (even, odd value) {
	return p.wordColumns(index, n, count)
}

func (p portable) split(a, b value) (even, odd value) { return a, b }

func (p portable) join(low, high value, bits int) value {
	half := 4 * p.laneBytes
	return p.op(fmt.Sprintf("v@1>>%d | v@2>>%[1]d<<%d", bits-half, half), low, high)
}

func (p portable) selectAbove(v, limit, above, otherwise value) value {
	return p.op("v@4\nif v@1 > v@2 {\nv@0 = v@3\n}", v, limit, above, otherwise)
}

func (p portable) octaves(light [2]value) (shifted [2]value, term func(power, parity int) value) {
	p.usesConstants = true
	var places [2]value
	for parity, v := range light {
		places[parity] = p.op("uint32(bits.LeadingZeros16(uint16(v@1))) & 15", v)
		shifted[parity] = p.op("uint32(uint16(v@1 << v@2))", v, places[parity])
	}
	return shifted, func(power, parity int) value {
		unlessBlack := p.op("-v@1 >> 16", light[parity])
		return p.op(fmt.Sprintf("uint32(k.curve[%d+v@1]) & v@2", 16*power), places[parity], unlessBlack)
	}
}

func (p portable) cells(light [2]value) func(power, parity int) value {
	p.usesConstants = true
	return func(power, parity int) value {
		past := p.op("int32(v@1>>8 - v@1>>12 - 15)", light[parity])
		cell := p.op("v@1>>8 - uint32(v@2&^(v@2>>31))", light[parity], past)
		return p.op(fmt.Sprintf("uint32(k.chords[%d+v@1&31])", 32*power), cell)
	}
}

// mix and cells clamp with masks, since Go makes a branch of any min or max that leads to
// an address.
func (p portable) mix(row int, rgb [3]value) value {
	p.usesConstants = true
	sum := fmt.Sprintf("1<<%d", matrixShift-1)
	for c := range rgb {
		sum += fmt.Sprintf(" + int32(v@%d)*int32(int16(k.matrix[%d]))", 1+c, 4*row+c)
	}
	light := p.op(fmt.Sprintf("(%s) >> %d", sum, matrixShift), rgb[:]...)
	return p.op("uint32(uint16(v@1&^(v@1>>31) | (0xffff-v@1)>>31))", light)
}

func (p portable) addProduct(sum, a, b value) value {
	return p.op("uint32(uint16(v@1 + v@2*v@3))", sum, a, b)
}

func (p portable) amplify(light, gains value) value {
	return p.op(fmt.Sprintf("min(v@1*v@2>>%d, 0xffff)", gainBits), light, gains)
}

func (p portable) dropUnusedBits(samples value) value {
	p.usesConstants = true
	return p.op("v@1 >> (k.unusedBits & 15)", samples)
}

// at loads the lane that is some bytes for each of an index into a table.
func (p portable) at(table place, index value, bytes int) value {
	return p.op(fmt.Sprintf("uint32(*(*uint%d)(unsafe.Add(%s, %d*v@1)))", 8*p.laneBytes, p.address(table), bytes), index)
}

func (p portable) gather(table, indexes place) value {
	return p.at(table, p.load(indexes), p.laneBytes)
}

func (p portable) gatherPairs(table, indexes place, kind index) (first, second value) {
	index := p.op("*(*uint32)(" + p.address(indexes) + ")")
	if kind.first > 0 {
		index = p.shiftRight(index, 8*kind.first)
	}
	return p.at(table, index, kind.counts), p.at(table.lane(1), index, kind.counts)
}

func (p portable) neighbours(lines []place, vector, n int) [][2]value {
	return p.singleNeighbours(lines, vector, n)
}

func (p portable) deal(a, b value) (even, odd value) { return a, b }

func (p portable) write() {
	fmt.Fprintf(p.file, "\nfunc %s(c *call) {\n", p.name)
	for n, s := range p.streams {
		if !slices.ContainsFunc(p.streams[:n], func(t stream) bool { return t.array == s.array && t.index == s.index }) {
			fmt.Fprintf(p.file, "%s%d := c.%[1]s[%[2]d]\n", s.array, s.index)
		}
	}
	if p.usesConstants {
		fmt.Fprintln(p.file, "k := c.k")
	}
	fmt.Fprintf(p.file, "for i := range c.size / %d {\n", p.laneBytes)
	for n, i := range p.body {
		names := []int{n}
		for _, input := range i.inputs {
			names = append(names, slices.Index(p.body, input))
		}
		fmt.Fprintln(p.file, i.text(names))
	}
	fmt.Fprintln(p.file, "}\n}")
}
