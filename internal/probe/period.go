package probe

import (
	"bytes"
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"
)

const (
	minStride  = 16
	blockBytes = 1 << 17 // lags reach half of it
	maxBlocks  = 8
	// Blocks come from this much of a file's start, so that its length costs no time.
	blockReach = 24 << 20
	// A dip of this many standard errors is no chance, among the lags tried.
	minSignificance = 5
)

// periods finds the distances at which bytes resemble each other, before their
// layout is known. Rows do so at multiples of the stride.
type periods struct {
	blocks [][]byte
	// Bytes this far apart play the same part in samples of one colour.
	near, far int
	peaks     func() []int
	dips      map[int]dip
}

func newPeriods(s *source) *periods {
	p := &periods{dips: map[int]dip{}}
	span := int(min(s.have, blockReach))
	length := min(span, blockBytes)
	count := min(maxBlocks, (span+length-1)/length)
	for i := range count {
		p.blocks = append(p.blocks, s.read(int64(spread(i, count, span-length+1)), length))
	}
	// A file that is mostly blank, or has a long trailer, has its picture at the start.
	if count == maxBlocks {
		p.blocks[count-1] = s.read(0, length)
	}
	p.near, p.far = p.closest(2, 16), p.closest(24, 64)
	p.peaks = sync.OnceValue(func() []int { return p.findPeaks(p.correlate()) })
	return p
}

// isBlank reports whether every block is constant, or text, or has all bytes equally often, as noise does.
func (p *periods) isBlank() bool {
	const run, mostRuns, chance = 256, 64, 380 // chi-squared with 255 degrees of freedom is 255 ± 23
	return inEvery(p.blocks, func(block []byte) bool {
		if bytes.Equal(block[1:], block[:len(block)-1]) {
			return true
		}
		var counts [256]int
		length := min(len(block), run)
		runs := min(len(block)/length, mostRuns)
		for i := range runs {
			for _, value := range block[spread(i, runs, len(block)-length+1):][:length] {
				counts[value]++
			}
		}
		isUsed := func(count int) bool { return count > 0 }
		if counts['\n'] > 0 && counts[' '] > 0 && !slices.ContainsFunc(counts[:'\t'], isUsed) && !slices.ContainsFunc(counts['\r'+1:' '], isUsed) {
			return true
		}
		mean, sum := float64(runs*length)/256, 0.0
		for _, count := range counts {
			sum += (float64(count) - mean) * (float64(count) - mean) / mean
		}
		return sum < chance
	})
}

// isDrawn reports whether most runs of bytes come again exactly, lag bytes on. Noise rules that out.
func (p *periods) isDrawn(lag int) bool {
	var zeros [32]byte
	same, all := 0, 0
	p.visit(512, len(zeros), lag, func(run []byte) {
		if here := run[:len(zeros)]; !bytes.Equal(here, zeros[:]) {
			if all++; bytes.HasPrefix(run[lag:], here) {
				same++
			}
		}
	})
	return 5*same > 3*all
}

// visit calls f with runs of bytes that have reach more bytes after them.
func (p *periods) visit(places, length, reach int, f func(run []byte)) {
	for _, block := range p.blocks {
		room := len(block) - reach - length
		count := min(places/len(p.blocks), room/length)
		for i := range count {
			// The jitter keeps the places from falling in step with the rows.
			f(block[room/count*i+int(uint32(i)*2654435761>>8)%(room/count):])
		}
	}
}

func (p *periods) closest(from, to int) int {
	best, least := from, math.Inf(1)
	for lag := from; lag <= to; lag++ {
		sum := 0.0
		p.visit(256, 32, to, func(run []byte) { sum += distance(run[:32], run[lag:]) })
		if sum < least {
			best, least = lag, sum
		}
	}
	return best
}

// correlate returns the autocorrelation of whether bytes rise or fall, and a sharper
// one from a flattened spectrum. Signs give a byte of noisy low bits no more
// weight than one of high bits, where values would give it nearly all.
func (p *periods) correlate() (plain, sharp []float64) {
	n := min(blockBytes, 2<<bits.Len(uint(len(p.blocks[0]))))
	f, x, power := newFourier(n), make([]complex128, n), make([]float64, n)
	for _, block := range p.blocks {
		clear(x)
		for i := p.far; i < len(block); i++ {
			x[i] = complex(float64(cmp.Compare(block[i], block[i-p.near])), float64(cmp.Compare(block[i], block[i-p.far])))
		}
		f.transform(x)
		for i, c := range x {
			power[i] += real(c)*real(c) + imag(c)*imag(c)
		}
	}
	// Both spectra are real and even, so one more transform takes both back.
	for i := range x {
		even := power[i] + power[(n-i)%n]
		x[i] = complex(even, math.Sqrt(even))
	}
	f.transform(x)
	plain, sharp = make([]float64, n/2), make([]float64, n/2)
	for lag := range sharp {
		plain[lag], sharp[lag] = real(x[lag]), imag(x[lag])
	}
	return plain, sharp
}

// prominence is how far a lag stands over the higher of its neighbours.
func prominence(curve []float64, lag, apart int) float64 {
	if lag < apart || lag+apart >= len(curve) {
		return 0
	}
	return curve[lag] - max(curve[lag-apart], curve[lag+apart])
}

// findPeaks takes the best lag of each octave, so that frames which repeat
// cannot crowd out rows which only resemble each other.
func (p *periods) findPeaks(plain, sharp []float64) (peaks []int) {
	end := min(len(sharp), len(p.blocks[0])/3)
	for from := minStride; from < end; from *= 2 {
		for _, curve := range [][]float64{sharp, plain} {
			best, height := 0, 0.0
			for lag := from; lag < min(2*from, end); lag++ {
				if curve[lag] > height && prominence(curve, lag, p.near) > 0 {
					best, height = lag, curve[lag]
				}
			}
			if best > 0 {
				peaks = append(peaks, best)
			}
		}
	}
	return peaks
}

// dip is how much more alike bytes are at a lag than to either side of it.
type dip struct {
	depth, significance float64
}

func (p *periods) dipAt(lag int) dip {
	const places, length = 1536, 24
	if d, ok := p.dips[lag]; ok {
		return d
	}
	aside := p.far
	if lag < 4*aside {
		aside = p.near
	}
	var n, sum, squares float64
	p.visit(places, length, lag+aside, func(run []byte) {
		here := run[:length]
		gain := (distance(here, run[max(lag-aside, 0):])+distance(here, run[lag+aside:]))/2 - distance(here, run[lag:])
		n, sum, squares = n+1, sum+gain, squares+gain*gain
	})
	var d dip
	if sum > 0 {
		d = dip{sum / n, sum / math.Sqrt(squares)}
	}
	p.dips[lag] = d
	return d
}

// ranked returns the significant ones of some lags, best first.
func (p *periods) ranked(lags []int) []int {
	lags = slices.Clone(lags)
	slices.Sort(lags)
	lags = slices.DeleteFunc(slices.Compact(lags), func(lag int) bool { return p.dipAt(lag).significance < minSignificance })
	slices.SortStableFunc(lags, func(a, b int) int { return cmp.Compare(p.dipAt(b).depth, p.dipAt(a).depth) })
	return lags
}
