package probe

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

const (
	minStride = 16
	// A dip of this many standard errors is no chance, among the lags tried.
	minSignificance = 5
)

// periods finds the distances at which bytes resemble each other, before their
// layout is known. Rows do so at multiples of the stride.
type periods struct {
	blocks [][]byte
	// Bytes this far apart play the same part in samples of one colour.
	near, far int
	// dip is how much more alike bytes are at a lag than to either side of it, or 0 if that may be chance.
	dip func(lag int) float64
}

func newPeriods(s *source, within span) *periods {
	const mostBlocks, longest = 5, 1 << 17
	// A block holds a dozen rows or more of any but the widest frames.
	all := within.to - within.from
	length := min(all, longest, 1<<bits.Len(uint(32*math.Sqrt(float64(all)))))
	count := int(min(mostBlocks, (all+length-1)/length))
	p := new(periods)
	for i := range count {
		p.blocks = append(p.blocks, s.read(within.from+spread(i, count, all-length+1), int(length)))
	}
	p.near, p.far, p.dip = p.closest(2, 16), p.closest(24, 64), memo(p.measureDip)
	return p
}

// strides proposes those that the plainest lags may stand for, and returns the shortest such lag.
func (p *periods) strides(length int64, said []int) (strides []int, shortest int) {
	divides := func(stride int) bool { return length > 0 && length%int64(stride) == 0 }
	isRound := func(stride int) bool { return stride%16 == 0 || divides(stride) || slices.Contains(said, stride) }
	lags := p.peaks()
	// A pattern that repeats makes stronger peaks than its rows do, but the length is whole rows.
	for stride := minStride; stride < len(p.blocks[0])/8; stride++ {
		if divides(stride) && 4*int64(stride)*int64(stride) >= min(length, 1<<20) && int64(stride)*int64(stride) <= 4*length {
			lags = append(lags, 2*stride)
		}
	}
	lags = keep(strongest(distinct(lags), len(lags), p.dip), func(lag int) bool { return p.dip(lag) > 0 })
	if len(lags) == 0 {
		return nil, 0
	}
	// The best may be a whole frame, or many rows down a slope.
	likely := slices.Clone(lags[:min(len(lags), 2)])
	for _, lag := range lags {
		if len(likely) < 4 && 3*lag <= slices.Min(likely) && p.dip(lag) > p.dip(lags[0])/8 {
			likely = append(likely, lag)
		}
	}
	likely = distinct(append(likely, lags[max(slices.IndexFunc(lags, func(lag int) bool { return lag > 8*p.far }), 0)]))
	// A lag may be several rows, and a slant in the scene moves it by a few samples.
	for _, lag := range likely {
		for rows := 1; rows <= 4; rows++ {
			var near []int
			for miss := -p.far; miss <= p.far; miss++ {
				if stride := (lag + miss) / rows; (lag+miss)%rows == 0 && stride >= minStride && (abs(miss) <= p.near || isRound(stride)) {
					near = append(near, stride)
				}
			}
			dip := func(stride int) float64 {
				return max(p.dip(rows*stride), p.dip(2*stride)) * (1 + unless(!isRound(stride), 0.5))
			}
			count := 1 + int(unless(lag != lags[0] || rows > 2, 2))
			strides = append(strides, keep(strongest(near, count, dip), func(stride int) bool { return dip(stride) > p.dip(lag)/2 })...)
		}
	}
	return distinct(strides), slices.Min(keep(likely, func(lag int) bool { return p.dip(lag) > p.dip(lags[0])/3 }))
}

// visit calls f with runs of bytes that have reach more bytes after them.
func (p *periods) visit(places, length, reach int, f func(run []byte)) {
	for _, block := range p.blocks {
		room := len(block) - reach - length
		count := min(places/len(p.blocks), room/length)
		for i := range count {
			f(block[room/count*i+int(scramble(uint32(i))>>1)%(room/count):])
		}
	}
}

func (p *periods) closest(from, to int) int {
	return cheapest(numbers(from, to+1, 1), 1, 0, func(lag int) (sum float64) {
		p.visit(256, 32, to, func(run []byte) { sum += distance(run[:32], run[lag:]) })
		return sum
	})[0]
}

func (p *periods) measureDip(lag int) float64 {
	const places, length = 768, 24
	aside := p.far
	if lag <= 2*aside {
		aside = p.near
	}
	var n, sum, squares float64
	p.visit(places, length, lag+aside, func(run []byte) {
		here := run[:length]
		gain := (distance(here, run[max(lag-aside, 0):])+distance(here, run[lag+aside:]))/2 - distance(here, run[lag:])
		n, sum, squares = n+1, sum+gain, squares+gain*gain
	})
	if sum <= minSignificance*math.Sqrt(squares) {
		return 0
	}
	return sum / n
}

// peaks takes the best lag of each octave, so that frames which repeat
// cannot crowd out rows which only resemble each other.
func (p *periods) peaks() (peaks []int) {
	for _, curve := range p.correlate() {
		end := min(len(curve)-p.near, len(p.blocks[0])/3)
		for from := minStride; from < end; from *= 2 {
			best, height := 0, 0.0
			for lag := from; lag < min(2*from, end); lag++ {
				if curve[lag] > max(height, curve[lag-p.near], curve[lag+p.near]) {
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

// correlate returns the autocorrelation of whether bytes rise or fall, and a sharper
// one from a flattened spectrum. Signs give a byte of noisy low bits no more
// weight than one of high bits, where values would give it nearly all.
func (p *periods) correlate() (curves [2][]float64) {
	n := 1 << bits.Len(uint(len(p.blocks[0])-1))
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
	for _, c := range x[:n/2] {
		curves[0], curves[1] = append(curves[0], real(c)), append(curves[1], imag(c))
	}
	return curves
}
