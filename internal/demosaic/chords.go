package demosaic

import (
	"math"
	"slices"
)

// chords are a curve for narrow lanes as 16 straight lines, which cost less than
// parabolas but cannot rise steeply from black. Each spans some cells of 16-bit
// light: 16 cells of 256, then 15 of 4096. A toe stretches the darkest light over four
// cells, which is enough for a gamma of 2.2.
type chords struct {
	// terms are each cell's constant, then each one's slope.
	terms [2 * 32]uint16
	// bytes has the chord of each of the first 16 cells, and that of the rest from the
	// second byte on; then the low and the high bytes of the chords' constants, and of
	// their slopes.
	bytes [6 * 16]byte
	// isClose says that they can stand for the curve, whose changes they were made for.
	isClose    bool
	changes    int
	mayHaveToe bool
	// toe is toeEnd where they need one and are close with it, and else 0.
	toe int64
}

const (
	chordCount = 16
	// Each cell is compared with the curve at this many places.
	cellSamples = 8
	// They may miss it by so many steps of a byte. A toe leaves the rest of the light wider cells.
	plainMiss, toeMiss = 0.85, 1.1
)

func cellOf(light int64) int64 { return min(light>>8, 15+light>>12) }

// chordAt takes light with a sign, as kernels multiply it.
func chordAt(constant, slope uint16, light int64) int64 {
	return int64(constant + uint16(scale(signed(uint16(light)), signed(slope))<<slopeShift))
}

// white is the light that the curve ends at, which leaves room for a toe.
func (c *chords) white() float64 { return float64(math.MaxUint16 - c.toe<<toeShift) }

func (c *chords) stretched(light int64) int64 {
	return min(light+min(light, c.toe)<<toeShift, math.MaxUint16)
}

func (c *chords) unstretched(light float64) float64 {
	return max(light/(1+1<<toeShift), light-float64(c.toe<<toeShift))
}

// at takes stretched light.
func (c *chords) at(light int64) int64 {
	return chordAt(c.terms[cellOf(light)], c.terms[32+cellOf(light)], light)
}

// sample is stretched light, and the curve's lane for it.
type sample struct{ light, lane float64 }

func (c *chords) fit(curve *transfer, mayHaveToe bool) {
	if c.changes == curve.changes && c.mayHaveToe == mayHaveToe {
		return
	}
	c.changes, c.mayHaveToe, c.toe = curve.changes, mayHaveToe, 0
	if c.draw(curve, plainMiss); !c.isClose && mayHaveToe {
		c.toe = toeEnd
		if c.draw(curve, toeMiss); !c.isClose {
			c.toe = 0
		}
	}
}

func (c *chords) draw(curve *transfer, mostMiss float64) {
	sampleAt := func(light float64) sample { return sample{light, curve.lane(min(1, c.unstretched(light)/c.white()))} }
	isNear := func(s sample) bool {
		return math.Abs(float64(c.at(min(int64(s.light), math.MaxUint16)))-s.lane) <= mostMiss*byteStep
	}
	samples, ends := make([]sample, 0, 32*cellSamples), make([]int, 0, 32)
	for start, end := int64(0), int64(256); start < 1<<16; end += 256 {
		if end == 1<<16 || cellOf(end) != cellOf(start) {
			ends = append(ends, len(samples))
			for i := range int64(cellSamples) {
				samples = append(samples, sampleAt(float64(start+(end-start)*i/cellSamples)))
			}
			start = end
		}
	}
	ends, samples = append(ends, len(samples)), append(samples, sampleAt(1<<16))
	c.isClose = c.join(samples, fewerEnds(samples, ends))
	for _, s := range samples {
		c.isClose = c.isClose && isNear(s)
	}
	for _, point := range curve.points {
		c.isClose = c.isClose && isNear(sampleAt(math.Round(point[0]*math.MaxUint16)))
	}
}

// sag is the most that some samples lie above the line through their ends, or below it.
func sag(samples []sample) (most float64) {
	first, last := samples[0], samples[len(samples)-1]
	for _, s := range samples {
		if above := s.lane - first.lane - (last.lane-first.lane)*(s.light-first.light)/(last.light-first.light); math.Abs(above) > math.Abs(most) {
			most = above
		}
	}
	return most
}

// fewerEnds drops the ends of cells that are least missed. That where light gains a
// sign must stay.
func fewerEnds(samples []sample, ends []int) []int {
	for len(ends) > chordCount+1 {
		best, least := 0, math.Inf(1)
		for i := 1; i < len(ends)-1; i++ {
			if miss := math.Abs(sag(samples[ends[i-1] : ends[i+1]+1])); miss < least && samples[ends[i]].light != 1<<15 {
				best, least = i, miss
			}
		}
		ends = slices.Delete(ends, best, best+1)
	}
	return ends
}

// join draws chords that meet, and cut through the curve to halve their miss. It
// reports whether their slopes fit.
func (c *chords) join(samples []sample, ends []int) bool {
	corner := func(i int) (light, lane int64) {
		s := samples[ends[i]]
		if i > 0 && i < chordCount {
			before, after := sag(samples[ends[i-1]:ends[i]+1]), sag(samples[ends[i]:ends[i+1]+1])
			s.lane += (max(before, after, 0) + min(before, after, 0)) / 2
		}
		return int64(s.light), int64(math.Round(min(max(s.lane, byteStep/2), 255.5*byteStep)))
	}
	for n := range chordCount {
		light, lane := corner(n)
		end, endLane := corner(n + 1)
		slope := (endLane - lane) << (narrowBits - slopeShift) / (end - light)
		if slope != signed(uint16(slope)) {
			return false
		}
		// Rounding must not take a rising chord past the start of the next.
		rise := func() int64 { return scale(signed(uint16(end-1)), slope) - scale(signed(uint16(light)), slope) }
		for slope > 0 && lane+rise()<<slopeShift > endLane {
			slope--
		}
		constant := uint16(lane - chordAt(0, uint16(slope), light))
		for cell := cellOf(light); cell <= cellOf(end-1); cell++ {
			c.terms[cell], c.terms[32+cell], c.bytes[cell+cell/16] = constant, uint16(slope), byte(n)
		}
		for i, b := range [...]byte{byte(constant), byte(constant >> 8), byte(slope), byte(slope >> 8)} {
			c.bytes[16*(2+i)+n] = b
		}
	}
	return true
}
