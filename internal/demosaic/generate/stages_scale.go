package main

// A line is one colour of a row, with its columns in their own order.

// The tables of filterLine are these of from. A blend down has only the shares.
const (
	tapShares = 4 + iota
	tapOffsets
	tapIndexes
)

// linePrefetches are the vectors that a turn prefetches, both where blocks are read and
// where their lines are filtered. Memory would else be idle for half of the time.
const linePrefetches = 2

func blend(k *kernel, a, b, share value) value {
	return k.do(add, a, k.times(k.do(subtract, b, a), share))
}

// blendDown filters a plane of some rows, from[0] and on.
func blendDown(k *kernel, rows, plane int) value {
	mean := k.load(k.from(0).plane(plane))
	for row := 1; row < rows; row++ {
		shares := table(tapShares, 0)
		shares.bytes = 4 * (row - 1)
		mean = blend(k, mean, k.load(k.from(row).plane(plane)), k.broadcast(shares))
	}
	return mean
}

// blendLines takes some lines to the line to[0].
func blendLines(rows int) func(*kernel) {
	return func(k *kernel) { k.store(k.to(0), blendDown(k, rows, 0)) }
}

// blendPixels takes some pixels to the lines to[0:3].
func blendPixels(rows int) func(*kernel) {
	return func(k *kernel) {
		for c := range 3 {
			k.storeInterleaved(line("to", c, 2), []value{blendDown(k, rows, 2*c), blendDown(k, rows, 2*c+1)})
		}
	}
}

// halveLine filters the line to[0] in place.
func halveLine(k *kernel) {
	from := line("to", 0, 2)
	centre, after := k.split(k.load(from), k.load(from.vector(1)))
	before, _ := k.split(k.load(from.lane(-1)), k.load(from.vector(1).lane(-1)))
	k.store(k.to(0), k.do(average, centre, k.do(average, before, after)))
}

// singleNeighbours is neighbours with an offset for each pixel, the even ones first.
func (k *kernel) singleNeighbours(lines []place, vector, n int) (taps [][2]value) {
	offsets := table(tapOffsets, 8*k.lanes())
	offsets.bytes = vector * 4 * k.lanes()
	for _, from := range lines {
		first, second := k.gatherPairs(from.lane(2*n), offsets, byteOffset)
		taps = append(taps, [2]value{first, second})
	}
	return taps
}

// filterLines takes some lines, from[0] and on, to as many pairs at to[0].
func filterLines(taps, count int) func(*kernel) {
	return func(k *kernel) {
		if count == 1 {
			k.prefetch(linePrefetches)
		}
		lines := make([]place, count)
		for c := range lines {
			lines[c] = table(c, 0)
		}
		evens, odds := filterVector(k, lines, 0, taps), filterVector(k, lines, 1, taps)
		for c := range lines {
			if !k.isWide() {
				evens[c], odds[c] = k.deal(evens[c], odds[c])
			}
			k.store(k.to(0).plane(2*c), evens[c])
			k.store(k.to(0).plane(2*c+1), odds[c])
		}
	}
}

func filterVector(k *kernel, lines []place, vector, taps int) []value {
	neighbours, means := k.neighbours, make([]value, len(lines))
	if k.isWide() {
		neighbours = k.singleNeighbours
	}
	for n := range taps / 2 {
		for c, two := range neighbours(lines, vector, n) {
			for i, source := range two {
				if tap := 2*n + i; tap > 0 {
					source = blend(k, means[c], source, k.load(line("from", tapShares, 2*(taps-1)).vector(2*(tap-1)+vector)))
				}
				means[c] = source
			}
		}
	}
	return means
}
