package demosaic

import (
	"math"
	"unsafe"
)

// scaler is what the workers share for a picture that is filtered to its size.
type scaler struct {
	across [3]axis
	rows   []scaledRow
	// shares are the rows' fractions, for narrow and for wide lanes.
	shares [2][]uint32
	// A strip keeps the source's latest rows, as many as slots. A tent of over mostTaps
	// is summed as its rows come instead, in the slots after the first.
	slots       int
	accumulates bool
	// tables are made once, by the first worker to need them.
	tables map[tableKey]*tapTable
}

// scaledRow is a row of the picture. It is small, since a frame's pixels push it out of the caches.
type scaledRow struct {
	// first and last are the source's rows that any colour needs.
	first, last int32
	colours     [3]rowTent
}

type rowTent struct {
	// first is the source's row, and slot the one where that is, or else the sum.
	first, slot int32
	// These bound its part of the scaler's shares.
	start, end int32
}

// accumulators outnumber the tents that overlap, with the row past an odd height.
const accumulators = 4

func newScaler(config Config) *scaler {
	s := &scaler{rows: make([]scaledRow, roundUp(config.Height, 2)), tables: map[tableKey]*tapTable{}}
	var down [3]axis
	for c := range colour(3) {
		s.across[c], down[c] = config.axes(c)
	}
	for y := range s.rows {
		row := &s.rows[y]
		row.first = math.MaxInt32
		for c := range row.colours {
			tent, start := down[c].tent(y), len(s.shares[0])
			row.first, row.last = min(row.first, int32(tent.first)), max(row.last, int32(tent.last()))
			row.colours[c] = rowTent{first: int32(tent.first), start: int32(start), end: int32(start + len(tent.shares))}
			s.addShares(tent.shares...)
		}
		s.slots = max(s.slots, int(row.last-row.first)+1)
	}
	s.addShares(0) // A lone row is blended with itself, which reads a share too.
	if s.accumulates = down[green].taps() > mostTaps; s.accumulates {
		s.slots = 1 + accumulators
	}
	for y := range s.rows {
		for c := range s.rows[y].colours {
			tent := &s.rows[y].colours[c]
			if tent.slot = tent.first % int32(s.slots); s.accumulates {
				tent.slot = int32(1 + y%accumulators)
			}
		}
	}
	return s
}

func (s *scaler) addShares(shares ...float32) {
	for _, share := range shares {
		s.shares[0], s.shares[1] = append(s.shares[0], fraction(share, false)), append(s.shares[1], fraction(share, true))
	}
}

// shareOf returns the n-th of a tent's, as the kernels take it.
func (w *worker) shareOf(tent *rowTent, n int) unsafe.Pointer {
	return unsafe.Pointer(&w.scaler.shares[w.laneBytes>>2&1][int(tent.start)+n])
}

func (w *worker) scaleBand(first, end int) {
	for next := first; next < end; {
		top, after := w.fed, next
		w.readChunk(int(w.scaler.rows[end-1].last) + 1)
		for after < end && int(w.scaler.rows[after].last) < w.fed {
			after++
		}
		w.prefetchPicture(after, after-next+1)
		for i := range w.groups {
			w.scaleChunk(&w.groups[i], top, next, after)
		}
		next = after
	}
}

// scaleChunk feeds a group the source's rows from top, and takes out the picture's
// from next, before end.
func (w *worker) scaleChunk(g *group, top, next, end int) {
	for y := top; ; y++ {
		for ; next < end && int(w.scaler.rows[next].last) < y; next++ {
			w.scaleRow(g, next)
		}
		if y == w.fed {
			return
		}
		for _, s := range g.sources {
			if w.scaler.accumulates {
				w.sourceRow(s, y, y-top, &s.rows[0])
				w.accumulateRow(s, y, next)
			} else {
				w.sourceRow(s, y, y-top, &s.rows[uint32(max(y, 0))%uint32(len(s.rows))])
			}
		}
	}
}

// accumulateRow adds the source's row y to the picture's that need it, from next on.
func (w *worker) accumulateRow(s *strip, y, next int) {
	c := &w.call
	if c.size = s.sourceSize; !w.usesBlocks {
		c.size += planeBytes // both planes, as one line
	}
	for ; next < len(w.scaler.rows) && int(w.scaler.rows[next].first) <= y; next++ {
		for of := range colour(3) {
			tent := &w.scaler.rows[next].colours[of]
			sum := &s.rows[tent.slot][of]
			switch tap := y - int(tent.first); {
			case tap == 0:
				copy(sum[:c.size], s.rows[0][of][:])
			case tap > 0 && tap <= int(tent.end-tent.start):
				c.from[0], c.from[1], c.to[0] = unsafe.Pointer(sum), unsafe.Pointer(&s.rows[0][of]), unsafe.Pointer(sum)
				c.from[tapShares] = w.shareOf(tent, tap-1)
				w.accumulate(c)
			}
		}
	}
}

// scaleRow makes a group's part of the picture's row y.
func (w *worker) scaleRow(g *group, y int) {
	row := &w.scaler.rows[y]
	for _, s := range g.sources {
		for of := range s.blends {
			w.filterDown(s, colour(of), &row.colours[of])
		}
	}
	if w.scaler.across[green].halvings > 0 {
		w.halveLines()
	}
	for _, s := range g.strips {
		for of := range s.filters {
			f := &s.filters[of]
			f.to[0], f.ahead = unsafe.Pointer(&s.pixels[y&1][of]), w.next.take(f.prefetched)
			w.filter[f.taps](&f.call)
		}
		w.finishRow(s, y)
	}
}

func (w *worker) filterDown(s *strip, of colour, tent *rowTent) {
	c, slot, rows := &s.blends[of], int(tent.slot), 1+int(tent.end-tent.start)
	if w.scaler.accumulates {
		rows = 1
	}
	c.from[1] = unsafe.Pointer(&s.rows[slot][of])
	for i := range rows {
		c.from[i] = unsafe.Pointer(&s.rows[slot][of])
		if slot++; slot == len(s.rows) {
			slot = 0
		}
	}
	c.from[tapShares] = w.shareOf(tent, 0)
	w.blend[rows](c)
}

// halveLines repeats the ends of each line, and halves it, as often as the axis asks.
func (w *worker) halveLines() {
	lanes, _ := w.config.sourceSize()
	size := w.laneBytes
	for range w.scaler.across[green].halvings {
		for _, line := range w.lines {
			copyLane(unsafe.Add(line, -size), line, size)
			copyLane(unsafe.Add(line, lanes*size), unsafe.Add(line, (lanes-1)*size), size)
			w.call.to[0], w.call.size = line, w.lineSize(ceilDiv(lanes, 2))
			w.halveLine(&w.call)
		}
		lanes = ceilDiv(lanes, 2)
	}
}
