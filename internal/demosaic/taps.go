package demosaic

import (
	"encoding/binary"
	"unsafe"
)

// tapTable has a strip's tents as the kernels that filter a line read them. A turn of
// their loop makes two vectors of pixels. It loads a window of the line for each few
// pixels, and picks their first two taps from it; a second window has the next two.
type tapTable struct {
	taps int // 2 or 4
	// offsets are the bytes before each window, indexes pick from them, and shares has
	// two vectors for each tap after the first.
	offsets, indexes, shares unsafe.Pointer
}

// window is how a tier loads the taps of narrow lanes.
type window struct {
	pixels int
	// A window of four is shuffled to pairs of lanes: these are the bytes from the even
	// pixels' taps to the odd ones', and from their first taps to the next.
	oddAt, nextAt int
}

type tableKey struct {
	across axis
	// origin is the source's column at which the line starts.
	x, width, origin, laneBytes int
}

func newTapTable(key tableKey, tier tier) *tapTable {
	taps, lanes, window := roundUp(key.across.taps(), 2), max(1, tier.vectorBytes/key.laneBytes), tier.window.pixels
	if key.laneBytes == 4 {
		window = 1
	}
	if tier.window.pixels == 1 { // whose vectors have one lane of either width
		lanes = 1
	}
	pixels := roundUp(key.width, 2*tier.turnBytes/key.laneBytes)
	offsets, indexes, shares := alignedItems[uint32](pixels/window), aligned(4*pixels), aligned((taps-1)*pixels*key.laneBytes)
	for pixel := range pixels {
		// Pixels past the strip repeat its last, and so stay within the line.
		tentOf := func(pixel int) tent { return key.across.tent(key.x + min(pixel, key.width-1)) }
		tent, start := tentOf(pixel), tentOf(pixel/window*window).first
		turn, at := pixel/(2*lanes)*2*lanes, pixel%(2*lanes)
		offset, lane := pixel/window, 0
		switch window {
		case 1:
			lane = at%2*lanes + at/2
			offset = turn + lane
		case 4:
			// Each 16 bytes of a vector have four even pixels and four odd, from two
			// windows.
			lane = at/8%2*lanes + at/16*8 + at%8/2 + at%2*4
			shuffle := indexes[4*turn+at/4%4*tier.vectorBytes+at/16*16+at%2*tier.window.oddAt+at%4/2*2:]
			index := byte(2 * (tent.first - start))
			shuffle[0], shuffle[1], shuffle[tier.window.nextAt], shuffle[tier.window.nextAt+1] = index, index+1, index+2, index+3
		default:
			// A load within one cache line is the faster, and the window of two may have room for that.
			if early := start - (start-key.origin)%window; tentOf(pixel/window*window+window-1).first+1 < early+2*window {
				start = early
			}
			// A vector has its even pixels in one half, and its odd ones in the other.
			lane = at/lanes*lanes + at%lanes/2 + at%2*lanes/2
			binary.NativeEndian.PutUint16(indexes[2*(turn+lane):], uint16(tent.first-start))
		}
		offsets[offset] = uint32((start - key.origin) * key.laneBytes)
		for tap, share := range tent.shares {
			if n := turn*(taps-1) + 2*tap*lanes + lane; key.laneBytes == 2 {
				lanesOf[uint16](shares)[n] = uint16(fraction(share, false))
			} else {
				lanesOf[uint32](shares)[n] = fraction(share, true)
			}
		}
	}
	return &tapTable{taps, unsafe.Pointer(&offsets[0]), unsafe.Pointer(&indexes[0]), unsafe.Pointer(&shares[0])}
}
