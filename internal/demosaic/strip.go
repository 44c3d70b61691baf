package demosaic

import "unsafe"

// strip is the columns in hand.
type strip struct {
	ring     *ring
	x, width int
	// The bytes of a plane: with the margins, without them, and for packing.
	ringSize, size, packSize int
	// start is where it starts in a row that has been read.
	start int
	// borders make the columns past the picture's sides: each is the offset in a pair
	// of a lane, and of the one that it copies.
	borders     [2 * margin][2]uint16
	borderCount int
	// isInside says that packing whole vectors stays within the row.
	isInside bool
}

func (w *worker) strip(n int) strip {
	s := strip{x: n * w.stripWidth}
	s.width = min(w.stripWidth, w.width-s.x)
	lanes, depth := ceilDiv(s.width, 2), w.config.Out.depth()
	s.ringSize = roundUp((lanes+margin)*w.laneBytes, w.tier.vectorBytes)
	s.size = roundUp(lanes*w.laneBytes, w.tier.vectorBytes)
	s.packSize = roundUp(lanes*depth/4, w.tier.vectorBytes)
	s.isInside = s.x+s.packSize*8/depth <= w.width
	if w.config.isHalf() {
		s.start = s.x / 4 * w.reader.layout.eightStep
		if s.width%2 == 1 {
			s.addBorder(s.width, s.width-1, w.laneBytes)
		}
		return s
	}
	first := s.x - margin
	s.ring, s.start = &w.rings[n], first/8*w.reader.layout.eightStep
	for x := first; x < 0; x++ {
		s.addBorder(x-first, mirror(x, w.width)-first, w.laneBytes)
	}
	for x := w.width; x < s.x+s.width+margin; x++ {
		s.addBorder(x-first, mirror(x, w.width)-first, w.laneBytes)
	}
	return s
}

func (s *strip) addBorder(to, from, laneBytes int) {
	for i, x := range [...]int{to, from} {
		s.borders[s.borderCount][i] = uint16(x%2*planeBytes + x/2*laneBytes)
	}
	s.borderCount++
}

func (s *strip) fillBorders(row unsafe.Pointer, laneBytes int) {
	for _, border := range s.borders[:s.borderCount] {
		if to, from := unsafe.Add(row, border[0]), unsafe.Add(row, border[1]); laneBytes == 2 {
			*(*uint16)(to) = *(*uint16)(from)
		} else {
			*(*uint32)(to) = *(*uint32)(from)
		}
	}
}
