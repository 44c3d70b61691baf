package main

import (
	"fmt"
	"math/bits"
	"strings"
)

// columns moves the row's pointer on as it loads, so a turn must ask in order.
func (n neon) columns(index, _, _ int) (even, odd value) {
	number, _ := n.locate(table(index, 0))
	row := neonPointers[number]
	switch n.reading {
	case fromRAW12:
		bytes := n.loadRun(fmt.Sprintf("VLD3.P 24(R%d), [V@0.B8, V%d.B8, V%d.B8]", row, neonRun+1, neonRun+2), 3)
		widen := func(high, low value) value {
			return n.op(0x2e201000, "uaddw v@0.8h, v@1.8h, v@2.8b", n.op(0x2e213800, "shll v@0.8h, v@1.8b, #8", high), low)
		}
		even = widen(bytes[0], n.op(0x0f0c5400, "shl v@0.8b, v@1.8b, #4", bytes[2]))
		odd = widen(bytes[1], n.op(0x0e201c00, "and v@0.8b, v@1.8b, v@2.8b", bytes[2], n.splat(0xf0f0)))
		n.shared = []value{even, odd}
	case fromLayout:
		eights := n.sharing("", 2, func(int) string { return fmt.Sprintf("VLD1.P (R%d)(R26), [V@0.B16]", row) })
		shuffle := n.layoutVector("eightBytes", 0)
		even, odd = n.transpose(8, n.shuffle(eights[0], shuffle), n.shuffle(eights[1], shuffle))
		even, odd = n.samples(even, 0), n.samples(odd, 1)
	default:
		words := n.loadRun(fmt.Sprintf("VLD2.P 32(R%d), [V@0.H8, V%d.H8]", row, neonRun+1), 2)
		// They leave the run, which the next load needs.
		even, odd = n.do(and, words[0], words[0]), n.do(and, words[1], words[1])
		n.shared = []value{even, odd}
	}
	return even, odd
}

// loadRun returns the registers that an interleaving load fills.
func (n neon) loadRun(text string, count int) (run []value) {
	for i := range count {
		load := &instruction{text: template("%s", text), after: n.shared, pinned: neonRun + i, latency: 8}
		text, run, n.body, n.shared = "", append(run, load), append(n.body, load), []value{load}
	}
	return run
}

func (n neon) layoutVector(field string, offset int) value {
	return n.emit(instruction{text: template("ADD $(rowLayout_%s+%d), R25, R2\nFMOVQ (R2), F@0", field, offset), isConstant: true})
}

// samples finishes what rowLayout starts with gathered words.
func (n neon) samples(words value, parity int) value {
	kept := n.do(and, words, n.duplicate("MOVHU rowLayout_keep(R25), R2"))
	return n.addProduct(kept, n.do(and, words, n.layoutVector("moving", 16*parity)), n.layoutVector("factors", 64*parity))
}

func (n neon) shuffle(bytes, indexes value) value {
	return n.op(0x4e000000, "tbl v@0.16b, {v@1.16b}, v@2.16b", bytes, indexes)
}

// loadIndex returns text that loads one to R2.
func (n neon) loadIndex(from place, kind index) string {
	from.bytes += kind.first
	return fmt.Sprintf("%s %s, R2\n", neonLoads[kind.size], n.address(from))
}

// collect fills a vector with some items of a table.
func (n neon) collect(table, indexes place, items int, kind index) value {
	table.base, table.lanes = table.lanes*n.laneBytes, 0
	number, _ := n.locate(table)
	var lines []string
	for item := range items {
		text := n.loadIndex(indexes.lane(item), kind) + fmt.Sprintf("ADD R2<<%d, R%d, R2\n", bits.TrailingZeros(uint(kind.counts)), neonPointers[number])
		if item == 0 {
			text += "FMOVD (R2), F@0" // which waits for no earlier value
		} else {
			text += fmt.Sprintf("VLD1 (R2), V@0.%s[%d]", map[int]string{8: "H", 4: "S", 2: "D"}[items], item)
		}
		lines = append(lines, text)
	}
	return n.emit(instruction{text: template("%s", strings.Join(lines, "\n")), latency: 10})
}

func (n neon) gather(table, indexes place) value {
	return n.collect(table, indexes, n.lanes(), index{0, n.laneBytes, n.laneBytes})
}

func (n neon) gatherPairs(table, indexes place, kind index) (first, second value) {
	return n.split(n.collect(table, indexes, 2, kind), n.collect(table, indexes.lane(2), 2, kind))
}

// neighbours has a window of each line for each four pixels.
func (n neon) neighbours(lines []place, vector, pair int) (taps [][2]value) {
	var picked [2][]value
	for w := range picked {
		windows := n.sharing("MOVWU "+n.address(table(tapOffsets, 16).lane(4*vector+2*w))+", R25\n", len(lines), func(c int) string {
			from := lines[c]
			from.base = 4 * pair
			number, _ := n.locate(from)
			pointer := neonPointers[number]
			return fmt.Sprintf("WORD $(%#08x+@0) // ldr q@0, [x%d, x25]", 0x3ce06800|25<<16|pointer<<5, pointer)
		})
		for _, window := range windows {
			picked[w] = append(picked[w], n.shuffle(window, n.load(line("from", tapIndexes, 4).vector(2*vector+w))))
		}
	}
	for c := range lines {
		first, second := n.transpose(4, picked[0][c], picked[1][c])
		taps = append(taps, [2]value{first, second})
	}
	return taps
}

func (n neon) deal(a, b value) (even, odd value) { return n.transpose(8, a, b) }
