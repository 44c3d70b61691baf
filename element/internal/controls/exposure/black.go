package exposure

import "slices"

const (
	// usualBlack is most sensors' pedestal, and mostBlack is above any.
	usualBlack, mostBlack = 1.0 / 16, 1.0 / 10
	// probeRatio is a change of exposure that is large enough to show the black level.
	probeRatio = 1.5
)

// blackLevel is found from two exposures of one scene: it is the part of the
// picture that the exposure does not scale. That holds for a blank wall too.
type blackLevel struct {
	isKnown   bool
	estimates [3]float64 // the latest, whose median counts
}

// in returns the level for a reading, no part of which can be darker.
func (b *blackLevel) in(r *reading) float64 {
	if !b.isKnown {
		return min(usualBlack, r.darkMean)
	}
	sorted := b.estimates
	slices.Sort(sorted[:])
	return min(sorted[1], r.darkMean)
}

func (b *blackLevel) learn(before, after *reading) {
	ratio := float64(after.Exposure) / float64(max(before.Exposure, 1))
	first, second, isExact := unclippedMeans(before, after)
	if before.Gain != after.Gain || !isExact || max(ratio, 1/ratio) < probeRatio || first == 0 {
		return
	}
	// A level out of range shows that the scene changed as well.
	const slack = 0.005
	if level := (first*ratio - second) / (ratio - 1); level > -slack && level < min(mostBlack, before.darkMean+slack, after.darkMean+slack) {
		if level = max(level, 0); !b.isKnown {
			b.isKnown, b.estimates = true, [...]float64{level, level, level}
		}
		b.estimates = [...]float64{level, b.estimates[0], b.estimates[1]}
	}
}
