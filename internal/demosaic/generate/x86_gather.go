package main

import "fmt"

// loadIndex returns text that loads one to a register.
func (x x86) loadIndex(from place, kind index, register string) string {
	from.bytes += kind.first
	return fmt.Sprintf("%s %s, %s\n", map[int]string{2: "MOVWLZX", 4: "MOVL"}[kind.size], x.address(from), register)
}

// collect fills each 16 bytes with some items of a table, whose indexes start at a
// lane of the same 16 bytes. Some processors' own gathers are far slower than this.
func (x x86) collect(table, indexes place, items int, kind index) (all value) {
	address := fmt.Sprintf("%s(R15*%d)", x.address(table), kind.counts)
	for part := range x.vectorBytes / 16 {
		var text string
		for item := range items {
			load := x.loadIndex(indexes.lane(part*16/x.laneBytes+item), kind, "R15")
			if item == 0 {
				text += load + map[int]string{8: "VMOVD ", 4: "VMOVD ", 2: "VMOVQ "}[items] + address + ", X@0"
			} else {
				text += fmt.Sprintf("\n%sVPINSR%s $%d, %s, X@0, X@0", load, map[int]string{8: "W", 4: "D", 2: "Q"}[items], item, address)
			}
		}
		next := x.emit(instruction{text: template("%s", text), latency: 10})
		switch {
		case part == 0:
			all = next
		case x.is512():
			all = x.op(fmt.Sprintf("VINSERTI32X4 $%d, X@2, V@1, V@0", part), all, next)
		default:
			all = x.op("VINSERTI128 $1, X@2, V@1, V@0", all, next)
		}
	}
	return all
}

func (x x86) gather(table, indexes place) value {
	return x.collect(table, indexes, 16/x.laneBytes, index{0, x.laneBytes, x.laneBytes})
}

func (x x86) gatherPairs(table, indexes place, kind index) (first, second value) {
	front, back := x.collect(table, indexes, 2, kind), x.collect(table, indexes.lane(2), 2, kind)
	return x.op("VSHUFPS $0x88, V@2, V@1, V@0", front, back), x.op("VSHUFPS $0xdd, V@2, V@1, V@0", front, back)
}

// windows has a window of each line for each four pixels, in a half of its own.
func (x avx2) windows(lines []place, n, number int) []value {
	offsets := table(tapOffsets, 32)
	setUp := x.loadIndex(offsets.lane(2*number), byteOffset, "R15") + x.loadIndex(offsets.lane(2*(number+4)), byteOffset, "R14")
	return x.sharing(setUp, len(lines), func(i int) string {
		return fmt.Sprintf("VMOVDQU %s(R15*1), X@0\nVINSERTI128 $1, %[1]s(R14*1), Y@0, Y@0", x.address(lines[i].lane(2*n)))
	})
}

func (x avx2) neighbours(lines []place, vector, n int) (taps [][2]value) {
	var picked [2][]value
	for w := range picked {
		for _, window := range x.windows(lines, n, 2*vector+w) {
			picked[w] = append(picked[w], x.two("VPSHUFB", window, x.load(line("from", tapIndexes, 4).vector(2*vector+w))))
		}
	}
	for c := range lines {
		taps = append(taps, [2]value{x.two("VPUNPCKLDQ", picked[0][c], picked[1][c]), x.two("VPUNPCKHDQ", picked[0][c], picked[1][c])})
	}
	return taps
}

func (x avx2) deal(a, b value) (even, odd value) {
	return x.two("VPUNPCKLQDQ", a, b), x.two("VPUNPCKHQDQ", a, b)
}

// neighbours has a window of two vectors for each vector of pixels.
func (x avx512) neighbours(lines []place, vector, n int) (taps [][2]value) {
	halves := x.sharing(x.loadIndex(table(tapOffsets, 8).lane(2*vector), byteOffset, "R15"), 2*len(lines), func(i int) string {
		return fmt.Sprintf("VMOVDQU64 %s(R15*1), Z@0", x.address(lines[i/2].lane(2*n).vector(i%2)))
	})
	indexes := x.load(line("from", tapIndexes, 2).vector(vector))
	for c := range lines {
		a, b := halves[2*c], halves[2*c+1]
		taps = append(taps, [2]value{x.permute(a, b, indexes), x.permute(a, b, x.do(add, indexes, x.splat(1)))})
	}
	return taps
}

func (x avx512) deal(a, b value) (even, odd value) {
	return x.op("VSHUFI64X2 $0x44, V@2, V@1, V@0", a, b), x.op("VSHUFI64X2 $0xee, V@2, V@1, V@0", a, b)
}
