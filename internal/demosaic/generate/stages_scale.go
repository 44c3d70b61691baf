package main

// A line is one colour of a row, with its columns in their own order.

// The tables of filterLine are these of from. A blend down has only the shares.
const (
	tapShares = 4 + iota
	tapOffsets
	tapIndexes
)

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

// blendPairs takes some pairs to the line to[0].
func blendPairs(rows int) func(*kernel) {
	return func(k *kernel) {
		k.storeInterleaved(line("to", 0, 2), []value{blendDown(k, rows, 0), blendDown(k, rows, 1)})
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
func singleNeighbours(k *kernel, from place, n int) (first, second [2]value) {
	for parity := range 2 {
		offsets := table(tapOffsets, 8*k.lanes())
		offsets.bytes = parity * 4 * k.lanes()
		first[parity], second[parity] = k.gatherPairs(from.lane(2*n), offsets, 1, nil)
	}
	return first, second
}

// filterLine takes the line from[0] to the pair to[0].
func filterLine(taps int) func(*kernel) {
	return func(k *kernel) {
		neighbours, deal := k.neighbours, k.deal
		if k.isWide() {
			neighbours = func(from place, n int) (_, _ [2]value) { return singleNeighbours(k, from, n) }
			deal = func(a, b value) (_, _ value) { return a, b }
		}
		var sources [][2]value
		for n := range taps / 2 {
			first, second := neighbours(table(0, 0), n)
			sources = append(sources, first, second)
		}
		means := sources[0]
		for tap, source := range sources[1:] {
			for v := range means {
				means[v] = blend(k, means[v], source[v], k.load(line("from", tapShares, 2*(taps-1)).vector(2*tap+v)))
			}
		}
		even, odd := deal(means[0], means[1])
		k.store(k.to(0).plane(0), even)
		k.store(k.to(0).plane(1), odd)
	}
}
