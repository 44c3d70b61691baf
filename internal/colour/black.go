package colour

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// The levels that are tried are those of a 10-bit sensor, up to the commonest
// pedestal, which is also about the highest.
const (
	blackStep  = 64
	maxBlack   = 4096
	candidates = maxBlack/blackStep + 1
)

// pedestals are the black levels that sensors' drivers set up.
var pedestals = map[int][]string{
	4096: {
		"imx214", "imx219", "imx258", "imx378", "imx477", "imx500", "imx519", "imx708", "gc05a2", "gc08a3",
		"ov5675", "ov64a40", "ov7251", "ov9281", "ov9282", "vd55g1", "vd56g3",
	},
	3840: {"imx290", "imx296", "imx327", "imx462"},
	3200: {"imx283", "imx335"},
	2688: {"ar0144"},
	1024: {"ov4689", "ov5640", "ov5647"},
}

// UsualBlack returns the black level of a model such as "imx219" or
// "imx708_wide", or 0 where it is not known.
func UsualBlack(model string) int {
	sensor, _, _ := strings.Cut(model, "_")
	for level, sensors := range pedestals {
		if slices.Contains(sensors, sensor) {
			return level
		}
	}
	return 0
}

// A level's cost is in pairs of zones that speak against it.
const (
	// Nothing is darker than black: this is for each step over the darkest zone.
	tooHighCost = 8
	// Where colours say nothing, as with mono, the highest level that is left wins.
	lowCost = 2.0 / candidates
	// A level that sensors are known to have wins over its neighbours, by this
	// share of what the scene has to say.
	pedestalShare = 0.04
	// The level in use stays until another is better by so much.
	holdMargin = 0.5
	// memory is the samples that count, within a scene.
	memory = 32
)

// black finds the black level. Light and shade on one surface differ only by a
// factor, once the true black is taken from both.
type black struct {
	// costs is each level's mean over the scene's samples.
	costs   [candidates]float64
	samples int
	// darkest is that of the last three samples. Their median ignores a damaged frame.
	darkest [3]float64
	chosen  int
	// scale is below 1 for samples that end far under full scale.
	scale float64

	isSet         bool
	level, target float64
}

func (b *black) forgetScene() { b.samples = 0 }

func scaleOf(white int) float64 { return math.Ldexp(1, bits.Len(uint(white))-16) }

// next returns the level for one more frame.
func (b *black) next(white int) int {
	b.level += step * (b.target - b.level)
	return min(int(math.Round(b.level)), white/2)
}

func (b *black) observe(s *sample, usual, white int) {
	if scale := scaleOf(white); scale != b.scale {
		*b = black{scale: scale}
	}
	darkest := s.darkest()
	if b.samples == 0 {
		b.darkest = [3]float64{darkest, darkest, darkest}
	}
	b.darkest = [3]float64{darkest, b.darkest[0], b.darkest[1]}
	sorted := b.darkest
	slices.Sort(sorted[:])
	darkest = sorted[1]

	b.samples = min(b.samples+1, memory)
	for i, cost := range b.costsOf(s, darkest, white) {
		b.costs[i] += (cost - b.costs[i]) / float64(b.samples)
	}
	if best := slices.Index(b.costs[:], slices.Min(b.costs[:])); b.samples == 1 || b.costs[best]+holdMargin < b.costs[b.chosen] {
		b.chosen = best
	}
	b.target = float64(b.chosen*blackStep) * b.scale
	// A test pattern lacks the sensor's pedestal, and so do frames that something has processed.
	if usual > 0 && darkest >= float64(usual)*3/4 {
		b.target = float64(usual)
	}
	if !b.isSet {
		b.isSet, b.level = true, b.target
	}
}

// darkest passes over one row of zones, which may be damaged or hold other data.
func (s *sample) darkest() float64 {
	var room [2][grid]float64
	levels, noises := room[0][:s.rows], room[1][:s.rows]
	for i := range s.rows {
		z := slices.MinFunc(s.row(i), func(a, b zone) int { return cmp.Compare(a.mean.least(), b.mean.least()) })
		levels[i], noises[i] = z.mean.least(), z.noise
	}
	slices.Sort(levels)
	slices.Sort(noises)
	// The least of some thousand means lies about three of their deviations too low.
	return levels[min(s.rows/8, 1)] + 3*noises[s.rows/2]*s.meanNoise
}

func (b *black) costsOf(s *sample, darkest float64, white int) (costs [candidates]float64) {
	highest := min(int(math.Round(darkest/b.scale/blackStep)), candidates-1)
	for i := range s.zones {
		if (i+1)%s.columns > 0 {
			b.addPair(costs[:highest+1], s, i, i+1, darkest, white)
		}
		if i+s.columns < s.count() {
			b.addPair(costs[:highest+1], s, i, i+s.columns, darkest, white)
		}
	}
	said := slices.Max(costs[:highest+1]) - slices.Min(costs[:highest+1])
	for i := highest + 1; i < candidates; i++ {
		costs[i] = costs[i-1] + tooHighCost
	}
	for i := range costs {
		costs[i] -= lowCost * float64(i)
		if _, isKnown := pedestals[i*blackStep]; (isKnown || i == 0) && i <= highest {
			costs[i] -= pedestalShare * said
		}
	}
	return costs
}

// addPair adds how far two zones are from one colour under each level: up to 1,
// since most pairs are not one surface.
func (b *black) addPair(costs []float64, s *sample, i, j int, darkest float64, white int) {
	light, shade := &s.zones[i], &s.zones[j]
	if light.mean.sum() < shade.mean.sum() {
		light, shade = shade, light
	}
	// Zones that are as bright as each other agree under any level.
	const leastRatio, leastDifference, leastDeviations = 1.2, 1000, 8
	noise := shade.noise * s.meanNoise
	l, d := light.mean, shade.mean
	dim := max(d.less(darkest).sum(), 0)
	if light.isClipped(white) || l.less(darkest).sum() < leastRatio*dim+leastDifference*b.scale+leastDeviations*noise {
		return
	}
	// Even one surface varies, by a little and by a hundredth.
	const leastDeviation, variation = 50, 0.01
	variance := square(leastDeviation*b.scale) + square(variation*dim/3) + square(noise)

	// (l-level) x (d-level) is fixed - level*slope, and zero for one colour.
	fixed, slope := l.cross(d), rgb{1, 1, 1}.cross(rgb{d[0] - l[0], d[1] - l[1], d[2] - l[2]})
	ff, fs, ss := fixed.dot(fixed), fixed.dot(slope), slope.dot(slope)
	lengths, sums := l.dot(l)+d.dot(d), l.sum()+d.sum()
	for c := range costs {
		level := float64(c*blackStep) * b.scale
		apart := ff + level*(level*ss-2*fs)
		costs[c] += apart / (apart + variance*(lengths+level*(6*level-2*sums)))
	}
}

func square(x float64) float64 { return x * x }
