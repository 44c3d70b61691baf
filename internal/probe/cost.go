package probe

import (
	"math"
	"math/bits"

	"bayerunpack/unpack"
)

// A photograph is smooth, and a wrong reading of it is not. So a layout is
// judged by the length of a simple code for the bytes read that way: each
// sample as its step from the last one of its colour. Every bit of the input
// is paid for, which makes layouts of any depth comparable. Noise costs 8 bits
// a byte in all of them.

// stepCode is an ideal code for steps: first the bit length, then the rest.
type stepCode struct {
	counts [18]int
}

func (c *stepCode) add(step int) { c.counts[bits.Len(uint(abs(step)))]++ }

func (c *stepCode) bits() float64 {
	total := entropy(c.counts[:])
	for length, count := range c.counts {
		total += float64(length * count) // the sign takes the leading one's place
	}
	return total
}

// entropy returns the bits that all the counted events take.
func entropy(counts []int) float64 {
	total, sum := 0.0, 0.0
	for _, count := range counts {
		if count > 0 {
			total += float64(count)
			sum += float64(count) * math.Log2(float64(count))
		}
	}
	return total*math.Log2(max(total, 1)) - sum
}

// layoutCost returns the bits a byte that strips of rows cost in a layout. Each
// strip starts a group at its byte skip, and has d.width samples from there.
func layoutCost(d *decoder, strips [][]byte, skip int) float64 {
	rows := d.decode(strips, skip)
	steps := len(rows) * (d.width - 2)
	if steps <= 0 {
		return 8
	}
	var total float64
	if d.layout.Packing == unpack.Comp1 {
		total = comp1Bits(rows, strips, skip)
	} else {
		if spare := spareBits(rows, d.layout.Depth); spare > 0 {
			total = plainBits(rows, d.layout.Depth, spare)
		} else {
			total = min(plainBits(rows, d.layout.Depth, 0), rankedBits(rows, d.layout.Depth))
		}
		total += ignoredBits(d, strips, skip)
	}
	samples, bytes := groupOf(d.layout)
	cost := total / float64(steps) * float64(samples) / float64(bytes)
	if isMisjoined(d.layout, rows) || isHollow(d.layout, rows) {
		cost++
	}
	return cost
}

// isMisjoined settles bytes against words, which cost nearly the same in some scenes.
// Neighbouring samples are about as smooth as each other, and neither is pure noise.
// Of the two bytes of a word, the low one is far the rougher.
func isMisjoined(layout unpack.Format, rows [][]uint16) bool {
	const nearlyNoise = noiseDistance - 0.3
	var sums [2]int64
	count := 0
	for _, row := range rows {
		switch {
		case layout.Packing == unpack.Byte:
			for x := 3; x < len(row); x, count = x+4, count+1 {
				sums[0], sums[1] = sums[0]+size(row[x], row[x-2]), sums[1]+size(row[x-1], row[x-3])
			}
		case isWords(layout) && layout.Depth == 16:
			for x := 2; x < len(row); x, count = x+3, count+1 {
				sums[0], sums[1] = sums[0]+size(row[x]>>8, row[x-2]>>8), sums[1]+size(row[x]&255, row[x-2]&255)
			}
		default:
			return false
		}
	}
	smoother, rougher := float64(min(sums[0], sums[1]))*sizeUnit/float64(count), float64(max(sums[0], sums[1]))*sizeUnit/float64(count)
	if layout.Packing == unpack.Byte {
		return rougher > nearlyNoise
	}
	return smoother > 0.8*rougher && rougher < nearlyNoise-1 && repeatedBits(rows, 16) < 8
}

// isHollow settles 12gige against 10gige, which costs about the same as it. No sensor
// leaves two bits clear while the two below them take every value.
func isHollow(layout unpack.Format, rows [][]uint16) bool {
	if layout.Packing != unpack.GigE || layout.Depth != 12 {
		return false
	}
	var nibbles uint16
	for _, row := range rows {
		for _, value := range row {
			nibbles |= 1 << (value & 15)
		}
	}
	return nibbles == 0b1111
}

// plainBits leaves out so many spare low bits.
func plainBits(rows [][]uint16, depth, spare int) float64 {
	var code stepCode
	// A step goes the shorter way round the range.
	low, unused := uint(spare)&15, uint(16-depth+spare)&15
	for _, row := range rows {
		for x := 2; x < len(row); x++ {
			code.add(int(int16(row[x]>>low-row[x-2]>>low) << unused >> unused))
		}
	}
	return code.bits()
}

// rankedBits first lists the values in use, and then steps among those alone.
// Samples that were scaled up from fewer bits cost no more for it.
func rankedBits(rows [][]uint16, depth int) float64 {
	var used [1 << 10]uint64
	var set uint16
	for _, row := range rows {
		for _, value := range row {
			used[value>>6] |= 1 << (value & 63)
			set |= value
		}
	}
	var before [1 << 10]uint16
	levels, adjacent := 0, 0
	for i, word := range used[:1<<(depth-6)] {
		before[i] = uint16(levels)
		levels += bits.OnesCount64(word)
		adjacent += bits.OnesCount64(word & (word >> 1))
	}
	// Two smooth bytes taken for a word make clusters, and a word in the wrong order
	// has its clear bits in the middle. Neither is a grid.
	if 3*adjacent > levels || depth == 16 && set&0xc0 == 0 {
		return math.Inf(1)
	}
	var code stepCode
	for _, row := range rows {
		var last [2]int
		for x, value := range row {
			rank := int(before[value>>6]) + bits.OnesCount64(used[value>>6]&(1<<(value&63)-1))
			if x >= 2 {
				code.add(rank - last[x&1])
			}
			last[x&1] = rank
		}
	}
	// A reading that needs no such list wins a tie.
	tie := 0.2 * float64(len(rows)*len(rows[0]))
	return code.bits() + entropy([]int{levels, 1<<depth - levels}) + tie
}

// ignoredBits is the cost of the bits that a layout leaves out of its samples.
func ignoredBits(d *decoder, strips [][]byte, skip int) float64 {
	var first, every int
	var mask byte
	switch layout := d.layout; {
	case layout.Packing == unpack.IPU3:
		first, every, mask = 31, 32, 0xfc
	case layout == widest(layout):
		return 0
	case layout.Packing == unpack.GigE:
		first, every, mask = 1, 3, 0xcc
	case layout.Packing == unpack.LittleEndian:
		first, every, mask = 1, 2, 0xff<<(layout.Depth-8)
	default:
		first, every, mask = 0, 2, 0xff<<(layout.Depth-8)
	}
	var counts [256]int
	for _, strip := range strips {
		for i := skip + first; i < min(len(strip), skip+d.layout.RowBytes(d.width)); i += every {
			counts[strip[i]&mask]++
		}
	}
	// Cameras leave them clear, so they count against a layout even where they are noise in any.
	return 2 * entropy(counts[:])
}

// comp1Bits counts steps in the units of each word's mode.
func comp1Bits(rows [][]uint16, strips [][]byte, skip int) float64 {
	var codes [4]stepCode
	var modes [4]int
	for y, row := range rows {
		for x := 2; x < len(row); x++ {
			mode := strips[y][skip+x&^7+x&1*4] & 3
			unit := [...]int{16, 64, 128, 256}[mode]
			if value := row[x] - 2048; mode == 0 && value >= 320*16 || mode == 3 && value >= 94*256 {
				unit *= 2
			}
			codes[mode].add((abs(int(row[x])-int(row[x-2])) + unit/2) / unit)
			modes[mode]++
		}
	}
	const samplesInWord = 4
	return codes[0].bits() + codes[1].bits() + codes[2].bits() + codes[3].bits() + entropy(modes[:])/samplesInWord
}

// laneCost is layoutCost for a code that knows no layout: each byte as its step
// from the one a period before, for the best period. A true layout does as well.
func laneCost(strips [][]byte) float64 {
	best := 8.0
	// Periods of 1 and 2 would have nearer neighbours than layoutCost has.
	for _, period := range []int{3, 4, 5, 6, 7, 8, 9, 10, 12, 16} {
		lanes, steps := make([]stepCode, period), 0
		for _, strip := range strips {
			for i, lane := period, 0; i < len(strip); i++ {
				lanes[lane].add(int(int8(strip[i] - strip[i-period])))
				steps++
				if lane++; lane == period {
					lane = 0
				}
			}
		}
		total := 0.0
		for i := range lanes {
			total += lanes[i].bits()
		}
		if steps > 0 {
			best = min(best, total/float64(steps))
		}
	}
	return best
}

// size returns about the bits in the step between two samples, in units of sizeUnit.
// Its mean is a measure of roughness that a few large steps do not sway.
func size[T uint8 | uint16](a, b T) int64 {
	// A float's bits, read as a number, are nearly its logarithm.
	return int64(math.Float32bits(float32(int32(1+abs(int(a)-int(b)))))) - 127<<23
}

const sizeUnit = 1.0 / (1 << 23)

// noiseDistance is that between random bytes.
const noiseDistance = 5.85

// distance is the mean size of the steps between two runs of samples, in bits.
func distance[T uint8 | uint16](a, b []T) float64 {
	a = a[:min(len(a), len(b))]
	b = b[:len(a)]
	var sum int64
	for i := range a {
		sum += size(a[i], b[i])
	}
	return float64(sum) * sizeUnit / float64(max(len(a), 1))
}

// roughness is the mean distance of rows from themselves, lag samples on.
func roughness(rows [][]uint16, lag int) float64 {
	sum := 0.0
	for _, row := range rows {
		sum += distance(row, row[min(lag, len(row)):])
	}
	return sum / float64(max(len(rows), 1))
}

// contrast is how much further apart far samples are than near ones, in bits.
// It is about 0 for noise and for a flat field.
func contrast(rows [][]uint16) float64 {
	far := 0.0
	for y, row := range rows {
		far += distance(row, farFrom(rows, y))
	}
	return far/float64(max(len(rows), 1)) - roughness(rows, 2)
}

// farFrom returns a row far from the y-th, by a share that is unlikely to be whole frames.
func farFrom(rows [][]uint16, y int) []uint16 { return rows[(y+(len(rows)*38+99)/100)%len(rows)] }

// liveShare is the share of samples that do not just continue a line, as those
// of a clipped area or a drawn pattern do.
func liveShare(rows [][]uint16) float64 {
	live, all := 0, 0
	for _, row := range rows {
		for x := 4; x < len(row); x++ {
			all++
			if row[x]-row[x-2] != row[x-2]-row[x-4] {
				live++
			}
		}
	}
	return float64(live) / float64(max(all, 1))
}
