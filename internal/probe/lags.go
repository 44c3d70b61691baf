package probe

import "slices"

// lags returns a few lags that may be the stride or a small multiple of it, likeliest first.
func (s *search) lags() []int {
	p := s.periods
	if stride := s.known.Stride; stride > 0 {
		if stride < minStride || max(p.dipAt(stride).significance, p.dipAt(2*stride).significance) < minSignificance {
			return nil
		}
		return []int{stride}
	}
	var usual []int
	for _, stride := range s.known.usualStrides() {
		usual = append(usual, stride, 2*stride)
	}
	round := append(s.roundLags(), usual...)
	ranked := slices.DeleteFunc(p.ranked(slices.Concat(p.peaks(), round)), func(lag int) bool { return lag < s.known.leastStride() })
	if len(ranked) == 0 {
		return usual[:min(len(usual), 1)]
	}
	best := p.nearestOfBest(ranked)
	lags := p.withUsual(best, ranked, usual)
	// The best may be a whole frame, or many rows down a slope.
	for _, lag := range ranked {
		if len(lags) < 3 && 3*lag <= slices.Min(lags) && p.dipAt(lag).depth > p.dipAt(best).depth/8 {
			lags = append(lags, lag)
		}
	}
	rounded := slices.DeleteFunc(slices.Clone(ranked), func(lag int) bool { return !slices.Contains(round, lag) || slices.Contains(lags, lag) })
	lags = slices.Insert(lags, 1, rounded[:min(len(rounded), 2)]...)

	most := 6
	if s.have <= blockBytes {
		most = 8
	}
	for _, lag := range slices.Concat(s.nearMisses(lags, usual), []int{best - p.near, best + p.near}, ranked) {
		isNew := len(lags) < most && lag >= s.known.leastStride() && lag%best != 0 && !slices.Contains(lags, lag)
		if isNew && max(p.dipAt(lag).depth, p.dipAt(2*lag).depth) > p.dipAt(best).depth/3 {
			lags = append(lags, lag)
		}
	}
	return lags
}

// roundLags are worth a look even without a peak of their own.
func (s *search) roundLags() (lags []int) {
	// Small frames make faint peaks.
	for lag := minStride; s.have <= blockBytes && lag <= 1024; lag += 16 {
		lags = append(lags, lag)
	}
	// A pattern that repeats makes stronger ones than its rows do, but the length is whole rows.
	for stride := int64(minStride); stride*stride <= 4*min(s.length, reach) && stride < blockBytes/4; stride++ {
		if s.length%stride == 0 && 4*stride*stride >= min(s.length, 1<<20) {
			lags = append(lags, 2*int(stride))
		}
	}
	return lags
}

// nearestOfBest returns a small part of the best lag, if that is nearly as good.
// Padding makes rows alike however far apart they are.
func (p *periods) nearestOfBest(ranked []int) int {
	best := ranked[0]
	for _, lag := range ranked {
		if lag < best && ranked[0]%lag == 0 && 2*lag < ranked[0] && p.dipAt(lag).depth > 0.7*p.dipAt(ranked[0]).depth {
			best = lag
		}
	}
	return best
}

// withUsual adds the best lag that suits the width said: first, unless it is far worse.
func (p *periods) withUsual(best int, ranked, usual []int) []int {
	i := slices.IndexFunc(ranked, func(lag int) bool { return slices.Contains(usual, lag) })
	if i < 0 {
		return []int{best}
	}
	lag := ranked[i]
	if lag%2 == 0 && slices.Contains(usual, lag/2) && p.dipAt(lag/2).depth > p.dipAt(lag).depth/2 {
		lag /= 2
	}
	if p.dipAt(lag).depth > p.dipAt(best).depth/2 {
		return slices.Compact([]int{lag, best})
	}
	return []int{best, lag}
}

// nearMisses returns the round lags near some others. A slant in the scene moves a peak by a few samples.
func (s *search) nearMisses(lags, usual []int) (near []int) {
	divides := func(stride int) bool { return s.length > 0 && s.length%int64(stride) == 0 }
	for _, centre := range lags {
		for miss := 1; miss <= s.periods.far; miss++ {
			for _, lag := range []int{centre - miss, centre + miss} {
				if lag >= minStride && (lag%16 == 0 || divides(lag) || lag%2 == 0 && divides(lag/2) || slices.Contains(usual, lag)) {
					near = append(near, lag)
				}
			}
		}
	}
	return near
}
