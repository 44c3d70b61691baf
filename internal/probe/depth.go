package probe

import (
	"math"
	"math/bits"
	"slices"
)

// words is what the values in 16-bit words say of their depth. A dark picture
// fits fewer bits than it has, so more is never ruled out by range alone.
type words struct {
	// lengths counts the values of each length in bits.
	lengths            [17]int
	count, peak, zeros int
	// proven is the depth at whose top the picture is clipped, or whose high bits the low ones repeat; or 0.
	proven int
}

// words reads at the places, and at as many more all through the source, since the light may change.
func (e *evidence) words(r Reading) (w words) {
	f, d := r.Frame, decoderOf(r.Frame.Format)
	width, margin := min(f.Width, 256), min(f.Height/16, 16) // sensors put rows of data at the top and the bottom
	var places []int64
	for _, at := range slices.Concat(e.places, span{r.start(), e.have}.places(len(e.places))) {
		s := e.locate(r, d, at)
		if at = s.row + d.byteOf(min(s.x, f.Width-width)); s.y >= margin && s.y < f.Height-margin && at >= r.start() && at+2*int64(width) <= e.have {
			places = append(places, at)
		}
	}
	values, atPeak := d.decode(e.source, places, 0, width).samples, 0
	for _, value := range values {
		w.lengths[bits.Len16(value)]++
		if int(value) > w.peak {
			w.peak, atPeak = int(value), 0
		}
		if int(value) == w.peak {
			atPeak++
		}
	}
	w.count, w.zeros = len(values), zeroBits(values)
	least := w.least()
	// A black level is a sixteenth of the range at most, so a picture with nothing
	// under an eighth may be the foot of a range four times as large.
	if hasShadows := w.above(least-3) < 0.999; w.peak == 1<<least-1 && atPeak > 4+w.count/1000 && hasShadows {
		w.proven = least
	}
	for depth := 16; depth >= least && w.zeros == 0; depth -= 2 {
		if repeatedBits(values, depth, 0) > 0 {
			w.proven = depth
		}
	}
	return w
}

// least is the fewest bits that hold the values.
func (w words) least() int { return max(10, (bits.Len(uint(w.peak))+1)&^1) }

// above is the share of the values that need more bits than a depth.
func (w words) above(depth int) float64 {
	count := 0
	for _, n := range w.lengths[depth+1:] {
		count += n
	}
	return float64(count) / float64(max(w.count, 1))
}

// bits is the cost of a depth.
func (w words) bits(depth int) float64 {
	const darkest, proof = 9, 40
	if depth < w.least() {
		// That is dearer than any depth that drops nothing, but a few strays deny nothing that was said.
		return 2*darkest + min(proof, 5000*w.above(depth))
	}
	stops := math.Log2(float64(int(1)<<depth) / float64(w.peak+1))
	darkness := darkest * stops / (stops + 1.5)
	// Most sensors whose samples get shifted up have ten bits or more.
	return darkness + unless(w.zeros == 16 || depth-w.zeros >= 10, 3.5) + unless(w.proven == 0 || w.proven == depth, proof)
}
