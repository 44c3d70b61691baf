package demosaic

import "unsafe"

// pair is one colour of a strip's row: its even columns, then its odd ones. Blocks
// that are to be scaled fill it in their own order instead.
type pair [2 * planeBytes]byte

// pixels are a pair for each colour.
type pixels [3]pair

// ringRow is a row of samples, and two planes for the edge method's estimates.
type ringRow [4 * planeBytes]byte

// ring has a strip's latest rows twice over, so that any turn of it is a slice.
type ring [2 * ringRows]unsafe.Pointer

// strip is some columns of the source, of the picture, or of both.
type strip struct {
	x, width int
	// The bytes of a plane: with the margins, without them, and for packing.
	ringSize, size, packSize int

	// sourceSize is size, unless its blocks are in their own order.
	sourceSize int
	// start is where it starts in a row that has been read.
	start int
	ring  *ring
	// borders make the columns past the source's sides: each is the offset in a pair
	// of a lane, and of the one that it copies.
	borders [][2]uint16
	gains   gainLines
	// For scaling: the source's latest rows, and the calls that take them down to lines and along those.
	rows    []pixels
	blends  []call
	filters []filterCall

	// pixels are those of an even and an odd row of the picture.
	pixels *[2]pixels
	// isInside says that packing whole vectors stays within the row.
	isInside bool
}

// stripWidth is the most columns of the source that a strip can have.
func (p *plan) stripWidth() int {
	if p.usesBlocks {
		return len(pair{}) / p.laneBytes
	}
	return len(pair{})/p.laneBytes - 2*margin
}

func (w *worker) newStrip(x, width int) *strip {
	s := &strip{x: x, width: width}
	lanes, depth := ceilDiv(width, 2), w.config.Out.depth()
	s.ringSize = roundUp((lanes+margin)*w.laneBytes, w.tier.turnBytes)
	s.size = roundUp(lanes*w.laneBytes, w.tier.turnBytes)
	s.packSize = roundUp(lanes*depth/4, w.tier.turnBytes)
	s.isInside = x+s.packSize*8/depth <= w.width
	return s
}

// newSourceStrip takes an x that is a multiple of 8.
func (w *worker) newSourceStrip(x, width int) *strip {
	s := w.newStrip(x, width)
	s.sourceSize = s.size
	if w.usesBlocks {
		s.start = x / 4 * w.reader.layout.eightStep
		if width%2 == 1 && w.config.isHalf() {
			s.addBorder(width, width-1, w.laneBytes)
		}
		return s
	}
	first, rows := x-margin, alignedItems[ringRow](ringRows)
	s.ring, s.start = new(ring), first/8*w.reader.layout.eightStep
	for i := range s.ring {
		s.ring[i] = unsafe.Pointer(&rows[i%ringRows])
	}
	sourceWidth, _ := w.config.sourceSize()
	for x := first; x < s.x+width+margin; x++ {
		if x < 0 || x >= sourceWidth {
			s.addBorder(x-first, mirror(x, sourceWidth)-first, w.laneBytes)
		}
	}
	return s
}

func (s *strip) addBorder(to, from, laneBytes int) {
	offset := func(x int) uint16 { return uint16(x%2*planeBytes + x/2*laneBytes) }
	s.borders = append(s.borders, [2]uint16{offset(to), offset(from)})
}

func (s *strip) fillBorders(row unsafe.Pointer, laneBytes int) {
	for _, border := range s.borders {
		copyLane(unsafe.Add(row, border[0]), unsafe.Add(row, border[1]), laneBytes)
	}
}

func copyLane(to, from unsafe.Pointer, laneBytes int) {
	if laneBytes == 2 {
		*(*uint16)(to) = *(*uint16)(from)
	} else {
		*(*uint32)(to) = *(*uint32)(from)
	}
}

// slack is the bytes that kernels may read, and write, on each side of a buffer.
const slack = 256

// aligned returns bytes that start on a cache line, and have slack.
func aligned(size int) []byte {
	const line = 64
	bytes := make([]byte, size+line+2*slack)
	return bytes[slack+-uintptr(unsafe.Pointer(&bytes[0]))%line:][:size]
}

// alignedItems is aligned for a type with no pointers.
func alignedItems[T any](count int) []T {
	var item T
	return unsafe.Slice((*T)(unsafe.Pointer(&aligned(count * int(unsafe.Sizeof(item)))[0])), count)
}
