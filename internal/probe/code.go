package probe

import (
	"math"
	"math/bits"
	"slices"

	"bayerunpack/unpack"
)

// A photograph is smooth, and a wrong reading of it is not. So bytes are priced by the
// length of a simple code: each sample as its step from a neighbour of its colour. Every
// bit of the input is paid for, which makes layouts of any depth comparable.

const (
	// stripBytes is how much is coded at one place.
	stripBytes = 64
	// noiseRate is the bits a byte of noise, in any layout. Nothing costs more.
	noiseRate = 8
)

// stepSize returns about the bits in the step between two samples, in units of stepUnit.
// Its mean is a measure of roughness that a few large steps do not sway.
func stepSize(step int) int {
	// A float's bits, read as a number, are nearly its logarithm.
	return int(math.Float32bits(float32(int32(1+abs(step))))>>15) - 127<<8
}

const stepUnit = 1.0 / (1 << 8)

// distance is the mean size of the steps between two runs, in bits.
func distance[T uint8 | uint16](a, b []T) float64 { return distanceAbove(a, b, 0) }

// distanceAbove leaves out so many low bits.
func distanceAbove[T uint8 | uint16](a, b []T, spare int) float64 {
	a = a[:min(len(a), len(b))]
	b = b[:len(a)]
	sum, shift := 0, uint(spare)&15
	for i := range a {
		sum += stepSize(int(a[i]>>shift) - int(b[i]>>shift))
	}
	return float64(sum) * stepUnit / float64(max(len(a), 1))
}

// stepBits is the length of an ideal code for steps of a mean size. It fits normal ones.
func stepBits(size float64) float64 { return size + 2.9*size/(size+0.65) }

// noiseDistance is a little under that between the samples of random bytes, which 16comp1 keeps from its extremes.
func (d *decoder) noiseDistance() float64 {
	return float64(d.layout.Depth) - 3 - unless(d.layout.Packing != unpack.Comp1, 1)
}

// spacings are how far apart samples of one colour lie: in mono, Bayer and coarser mosaics.
var spacings = [...]int{1, 2, 4}

// rates returns the bits a byte of a strip at each place, which starts a group.
// With a stride of 0, it goes by the neighbours at the left alone.
func (d *decoder) rates(from *source, places []int64, stride int) []float64 {
	width := stripBytes / d.groupBytes * d.groupSamples
	own := d.decode(from, places, 0, width)
	var above [len(spacings)]strips
	for i := 0; i < len(spacings) && stride > 0; i++ {
		above[i] = d.decode(from, places, -int64(spacings[i]*stride), width)
	}
	rates := make([]float64, len(places))
	for n := range rates {
		row, size := own.at(n), endless
		spare, side := d.sideBits(row, own.bytesAt(n))
		for i, spacing := range spacings {
			across := distanceAbove(row, row[spacing:], spare)
			if stride > 0 && places[n] >= int64(spacing*stride) {
				across = (across + distanceAbove(row, above[i].at(n), spare)) / 2
			}
			size = min(size, across)
		}
		rates[n] = min((stepBits(size)*float64(own.width)+side)/float64(own.size), noiseRate)
	}
	return rates
}

// sideBits returns how many low bits of a strip's samples need no code, and the cost of what the samples leave out.
func (d *decoder) sideBits(row []uint16, data []byte) (spare int, side float64) {
	ignored := func(first int, mask byte) {
		for i := first; i < len(data); i += d.groupBytes {
			side += unless(data[i]&mask == 0, 8) // cameras leave them clear
		}
	}
	switch l := d.layout; {
	case l.Packing == unpack.IPU3:
		ignored(31, 0xfc)
	case l.Packing == unpack.GigE && l.Depth == 10:
		ignored(1, gigeSpareBits)
	case l.Packing == unpack.Comp1: // each word of four samples has a mode, which sets its smallest step
		for i := 0; i < len(data); i += 4 {
			spare += [...]int{4, 6, 7, 8}[data[i]&3]
			side += unless(i < 8 || data[i]&3 == data[i-8]&3, 3)
		}
		words := len(data) / 4
		return (spare + words/2) / words, side
	}
	zeros := min(zeroBits(row), d.layout.Depth-8)
	return zeros + repeatedBits(row, d.layout.Depth-zeros, zeros), side
}

// zeroBits returns how many low bits are clear in every sample.
func zeroBits(samples []uint16) int {
	var set uint16
	for _, value := range samples {
		set |= value
	}
	return bits.TrailingZeros16(set)
}

// repeatedBits returns how many low bits follow from the high ones in every sample: they repeat them, or scale them to the full range.
// The depth leaves out some zeros below them.
func repeatedBits(samples []uint16, depth, zeros int) int {
next:
	for low := depth - 8; low > 0; low -= 2 {
		for _, value := range samples {
			high, rest, most := int(value>>zeros>>low), int(value>>zeros&(1<<low-1)), 1<<(depth-low)-1
			if rest != high>>(depth-2*low) && rest != (high*(1<<low-1)+most/2)/most {
				continue next
			}
		}
		return low
	}
	return 0
}

// blindRate is the bits a byte of a code that knows no layout: each byte as its step from
// the one a period before, for the best period. A true layout does about as well.
// Its own groups are a period too, whose bytes may be a little smoother than its samples.
func (d *decoder) blindRate(from *source, places []int64) float64 {
	const ownLead, otherLead = 0.5, 0.15
	// Periods of 1 and 2 are layouts of ours.
	periods := []int{3, 4, 5, 6, 7, 8, 9, 10, 12, 16}
	totals, data := make([]float64, len(periods)), make([]byte, stripBytes)
	for _, at := range places {
		from.fill(data, at)
		for i, period := range periods {
			for lane := range period {
				sum, steps := 0, 0
				for x := lane + period; x < len(data); x, steps = x+period, steps+1 {
					sum += stepSize(int(int8(data[x] - data[x-period])))
				}
				totals[i] += min(stepBits(float64(sum)*stepUnit/float64(steps)), noiseRate) / float64(period*len(places))
			}
		}
	}
	for i, period := range periods {
		totals[i] += max(otherLead, unless(period%d.groupBytes != 0, ownLead))
	}
	return slices.Min(totals)
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(max(len(values), 1))
}
