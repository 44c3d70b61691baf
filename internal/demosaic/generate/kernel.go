package main

import (
	"fmt"
	"slices"
	"strings"
)

// operation works on two vectors, lane by lane. Lanes have no sign unless said.
type operation int

const (
	add operation = iota
	subtract
	addOrFull      // saturates at twice middle, less one
	subtractOrZero // saturates at zero
	average        // rounds up
	minimum
	maximum
	distance
	nearDistance // for lanes at most middle apart
	minimumSigned
	maximumSigned
	and
	// These are for narrow lanes alone.
	addSigned // saturates
	multiplyLow
	multiplyHigh
	scale // signed: (a*b + 1<<14) >> 15
	// These are for wide lanes that hold single precision.
	addFloats
	subtractFloats
	multiplyFloats
)

// vocabulary is all that a processor must offer to the stages.
type vocabulary interface {
	do(op operation, a, b value) value
	shiftRight(v value, bits int) value
	shiftLeft(v value, bits int) value
	// toFloat and toInteger are for wide lanes, with a sign. The latter cuts.
	toFloat(v value) value
	toInteger(v value) value
	splat(lane uint32) value
	// broadcast puts the start of a table's 32 bits in every lane.
	broadcast(from place) value
	// field is a lane of the constants in every lane. Its index may be scalar.
	field(name string, index int) value
	load(from place) value
	store(to place, v value)
	// storeInterleaved writes the first lane of each of 1 to 4, and so on.
	storeInterleaved(to place, vs []value)
	// storeHalves writes half of each lane, from some bits up. Above that it is clear.
	storeHalves(to place, v value, bits int)
	// prefetch asks for some vectors' worth of bytes from call.ahead.
	prefetch(vectors int)
	// columns loads the n-th of the count pairs of vectors that one turn takes from
	// the input row from[index], as left-aligned samples.
	columns(index, n, count int) (even, odd value)
	// split returns the even and the odd lanes of a followed by b.
	split(a, b value) (even, odd value)
	// join puts the top half-lane of two values of some bits in one lane, low first.
	join(low, high value, bits int) value
	// selectAbove is above where v > limit, and else otherwise.
	selectAbove(v, limit, above, otherwise value) value
	// octaves shifts each lane left until its top bit is set. term looks up the
	// curve for the number of places, and gives 0 for a lane that was 0.
	octaves(light [2]value) (shifted [2]value, term func(power, parity int) value)
	// cells looks up the chord of each lane: its constant, and its slope.
	cells(light [2]value) (term func(power, parity int) value)
	// mix applies a row of the matrix, and saturates to 16 bits.
	mix(row int, rgb [3]value) value
	// addProduct is sum + a*b, in narrow lanes.
	addProduct(sum, a, b value) value
	// amplify multiplies narrow lanes by gains with gainBits, and saturates to 16 bits.
	amplify(light, gains value) value
	// dropUnusedBits takes samples to indexes of their table.
	dropUnusedBits(samples value) value
	// gather looks up the lanes whose indexes lie at a place.
	gather(table, indexes place) value
	// gatherPairs looks up two wide lanes for each of some indexes of 32 bits.
	gatherPairs(table, indexes place, kind index) (first, second value)
	// neighbours loads from each line the n-th two taps of one of a turn's two vectors
	// of narrow pixels, in an order of the processor's own. deal takes two such to even
	// and odd pixels. ../taps.go makes their tables.
	neighbours(lines []place, vector, n int) [][2]value
	deal(a, b value) (even, odd value)
}

const scalar = -1

// index says which bytes of a lane are an index, and the bytes that it counts.
type index struct{ first, size, counts int }

var (
	byteOffset = index{0, 4, 1}
	// pieceNumber is the top half of a lane, and counts pairs.
	pieceNumber = index{2, 2, 8}
)

// reading is a way to take samples from an input row. ../rows.go chooses.
type reading string

const (
	fromWords  reading = "" // on x86, from any rowLayout too
	fromLayout reading = "FromLayout"
	fromRAW12  reading = "FromRAW12"
)

// instruction is one step of a kernel, and the value that it makes.
type instruction struct {
	// text takes the register of the result, then those of the inputs.
	text   func(registers []int) string
	inputs []value
	// after must come first too, since they share a register that is not allocated.
	after []value
	// isConstant lets it run once, before the loop. isStore says it has no result.
	isConstant, isStore bool
	// overwrites says that the result starts as a copy of the first input.
	overwrites bool
	// pinned is the register that the result must have, if not 0.
	pinned int
	// address is that of a plain load. mayBeMemory is the input, from 1, that could be an
	// address in place of a register; and with commutes, either could.
	address     string
	mayBeMemory int
	commutes    bool
	latency     int
	// multiplies is the cycles that it keeps a lone multiplier busy, and extraSlots those
	// that it takes to issue, past one.
	multiplies, extraSlots int
}

type value = *instruction

// stream is one of a call's pointers.
type stream struct {
	array string
	index int
	// halves is the half vectors that it moves on by, for each vector of a plane.
	halves int
	// A table moves on by some bytes instead, or not at all.
	tableBytes int
	// base is the bytes that its pointer starts past the call's.
	base int
	// An input row in its own layout instead starts some eights of samples in, and
	// moves on by some.
	firstEight, eights int
}

// place is where a vector lies, from a stream's position.
type place struct {
	stream
	bytes, lanes, vectors int
	// isExternal is for decoded rows and pictures, which are little-endian.
	isExternal bool
}

func (p place) plane(n int) place  { p.bytes += n * planeBytes; return p }
func (p place) lane(n int) place   { p.lanes += n; return p }
func (p place) vector(n int) place { p.vectors += n; return p }

// kernel is a stage's loop for one processor and width of lane.
type kernel struct {
	vocabulary
	name                   string
	laneBytes, vectorBytes int
	body                   []*instruction
	streams                []stream
	usesConstants          bool
	reading                reading
	// A turn of the loop has some copies of the stage, of which this one is in hand.
	copies, copy int
	// shared are the latest instructions to use registers that are not allocated.
	shared []value
	known  map[string]value
}

func (k *kernel) isWide() bool { return k.laneBytes == 4 }

// valueBits is narrowBits or wideBits.
func (k *kernel) valueBits() int { return 15 * k.laneBytes / 2 }

func (k *kernel) middle() value  { return k.splat(1 << k.valueBits()) }
func (k *kernel) largest() value { return k.splat(1<<k.valueBits() - 1) }

func (k *kernel) from(index int) place {
	return place{stream: stream{array: "from", index: index, halves: 2}}
}
func (k *kernel) to(index int) place {
	return place{stream: stream{array: "to", index: index, halves: 2}}
}

func (k *kernel) lanes() int { return k.vectorBytes / k.laneBytes }

// line is a stream that moves on by some vectors.
func line(array string, index, vectors int) place {
	return place{stream: stream{array: array, index: index, halves: 2 * vectors}}
}

func table(index, stepBytes int) place {
	return place{stream: stream{array: "from", index: index, tableBytes: stepBytes}}
}

// times multiplies lanes with a sign by what ../filter.go calls a fraction.
func (k *kernel) times(v, fraction value) value {
	if k.isWide() {
		return k.toInteger(k.do(multiplyFloats, k.toFloat(v), fraction))
	}
	return k.do(scale, v, fraction)
}

// wordColumns is columns for a row that unpack has decoded.
func (k *kernel) wordColumns(index, n, count int) (even, odd value) {
	if k.isWide() {
		two := k.load(place{stream: line("from", index, count).stream, vectors: n, isExternal: true})
		return k.do(and, two, k.splat(0xffff)), k.shiftRight(two, 16)
	}
	row := place{stream: stream{array: "from", index: index, halves: 4 * count}, isExternal: true}
	return k.split(k.load(row.vector(2*n)), k.load(row.vector(2*n+1)))
}

func (k *kernel) picture(index, halves int) place {
	return place{stream: stream{array: "to", index: index, halves: halves}, isExternal: true}
}

// locate returns the number of a place's stream, and its offset in bytes.
func (k *kernel) locate(p place) (number, offset int) {
	if !slices.Contains(k.streams, p.stream) {
		k.streams = append(k.streams, p.stream)
	}
	return slices.Index(k.streams, p.stream), p.bytes + p.lanes*k.laneBytes + p.vectors*k.vectorBytes + k.copy*k.step(p.stream)
}

func (k *kernel) step(s stream) int { return s.halves*k.vectorBytes/2 + s.tableBytes }

// cacheLines returns a place in each line that a prefetch covers.
func (k *kernel) cacheLines(vectors int) (lines []place) {
	for offset := 0; offset < k.copies*vectors*k.vectorBytes && k.copy == 0; offset += 64 {
		lines = append(lines, place{stream: stream{array: "ahead", halves: 2 * vectors}, bytes: offset})
	}
	return lines
}

// emit adds an instruction, unless the kernel has its result already. So no
// stage may load what it has stored.
func (k *kernel) emit(i instruction) value {
	key := i.text([]int{0, 1, 2, 3, 4})
	for _, input := range i.inputs {
		key += fmt.Sprintf(" %p", input)
	}
	if k.known[key] == nil {
		k.known[key] = &i
		k.body = append(k.body, &i)
	}
	return k.known[key]
}

// sharing emits some loads, in order, that need scalar registers to be set up first.
// Those are free once the last such loads are done.
func (k *kernel) sharing(setUp string, count int, text func(i int) string) (loads []value) {
	for i := range count {
		load := &instruction{text: template("%s", setUp+text(i)), after: k.shared, latency: 1}
		setUp, loads, k.body, k.shared = "", append(loads, load), append(k.body, load), []value{load}
	}
	return loads
}

// prune drops the instructions whose results nothing uses.
func (k *kernel) prune() {
	isUsed := map[value]bool{}
	for _, i := range slices.Backward(k.body) {
		for _, input := range i.inputs {
			isUsed[input] = isUsed[input] || isUsed[i] || i.isStore
		}
	}
	k.body = slices.DeleteFunc(k.body, func(i value) bool { return !isUsed[i] && !i.isStore })
}

// template returns a text in which @0 is the result's register and @1 the first
// input's.
func template(format string, args ...any) func([]int) string {
	return func(registers []int) string {
		text := fmt.Sprintf(format, args...)
		for n, register := range registers {
			text = strings.ReplaceAll(text, fmt.Sprint("@", n), fmt.Sprint(register))
		}
		return text
	}
}
