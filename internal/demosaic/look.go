package demosaic

import (
	"fmt"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// Look says how samples become colours. Its Levels are unpack's, except that a
// Gamma of 0 is the sRGB curve, and that a clipped sample (at White, or the
// largest of its depth) gets the brightest value that any colour can reach. So
// highlights are neutral whatever the gains.
type Look struct {
	unpack.Levels
	// Matrix takes balanced camera RGB to linear RGB, a row for each output. All
	// zeros means none. Mono ignores it, and the colours' gains.
	Matrix [3][3]float64
}

// MaxCoefficient is the largest magnitude in a Look's Matrix.
const MaxCoefficient = 64

var identity = [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

func (l Look) validate() error {
	switch {
	case l.White <= l.Black:
		return fmt.Errorf("the white level %d is not above the black level %d", l.White, l.Black)
	case l.Black < 0 || l.White > math.MaxUint16:
		return fmt.Errorf("the levels %d and %d are not within 0 to 65535", l.Black, l.White)
	case l.Gamma != 0 && !(l.Gamma >= unpack.MinGamma && l.Gamma <= unpack.MaxGamma): // NaN fails this too
		return fmt.Errorf("a gamma of %g is neither 0, for sRGB, nor within %g to %d", l.Gamma, unpack.MinGamma, unpack.MaxGamma)
	}
	for _, gain := range [...]float64{l.Gain, l.RedGain, l.BlueGain} {
		if !(gain >= 0 && gain <= unpack.MaxGain) {
			return fmt.Errorf("a gain of %g is not within 0 to %d", gain, unpack.MaxGain)
		}
	}
	for _, row := range l.Matrix {
		for _, coefficient := range row {
			if !(math.Abs(coefficient) <= MaxCoefficient) {
				return fmt.Errorf("%g in the colour matrix is not within -%d to %[2]d", coefficient, MaxCoefficient)
			}
		}
	}
	return nil
}

// forConfig drops what the frames have no use for. No matrix is the identity.
func (l Look) forConfig(config Config) Look {
	if config.isMono() {
		l.RedGain, l.BlueGain = 1, 1
	}
	if config.isMono() || l.Matrix == [3][3]float64{} {
		l.Matrix = identity
	}
	// The formula would take a byte's 255 to 254.
	if l.Levels == unpack.DefaultLevels() && config.In.Format.Depth == 8 && config.Out.depth() == 8 {
		l.White = largestSample(8)
	}
	return l
}

func largestSample(depth int) int { return (1<<depth - 1) << (16 - depth) }

func (l Look) gains() [3]float64 {
	return [3]float64{red: l.Gain * l.RedGain, green: l.Gain, blue: l.Gain * l.BlueGain}
}

// fitsNarrowLanes reports whether 16-bit arithmetic keeps 8-bit output within 2
// of the formula. It rounds linear light to about 1/65535, which a steep curve
// would show, the more so if a matrix or a gain under 1 lands near zero.
func (l Look) fitsNarrowLanes() bool {
	steepest := 2.25
	if gains := l.gains(); l.Matrix == identity && slices.Min(gains[:]) >= 1 {
		steepest = 3
	}
	for _, row := range l.Matrix {
		r, g, b := math.Abs(row[0]), math.Abs(row[1]), math.Abs(row[2])
		if max(r, g, b) > 3.99 || r+g+b > 7.99 {
			return false
		}
	}
	return l.Gamma == 0 || l.Gamma >= 0.5 && l.Gamma <= steepest
}

// curve takes linear light to the output, both from 0 to 1.
func curve(gamma, light float64) float64 {
	switch {
	case gamma != 0:
		return math.Pow(light, 1/gamma)
	case light <= 0.0031308:
		return 12.92 * light
	}
	return 1.055*math.Pow(light, 1/2.4) - 0.055
}

// level takes one colour's samples to linear light.
type level struct {
	black uint16
	// Samples over black by more than limit are clipped, and give ceiling.
	limit         uint16
	gain, ceiling uint64
}

// levels returns each colour's level, with white at full.
func (l Look) levels(depth int, full uint64) (levels [3]level) {
	clipped := uint64(max(1, min(l.White, largestSample(depth))-l.Black))
	var ceiling uint64
	for c, gain := range l.gains() {
		step := uint64(math.Round(float64(full) * min(1, gain/float64(l.White-l.Black))))
		limit, reach := clipped-1, full
		if last := full / max(1, step); last < clipped {
			limit = last
		} else {
			reach = clipped * step
		}
		levels[c], ceiling = level{black: uint16(l.Black), limit: uint16(limit), gain: step}, max(ceiling, reach)
	}
	for c := range levels {
		levels[c].ceiling = ceiling
	}
	return levels
}

func (l *level) light(sample uint16) uint64 {
	if over := sample - min(sample, l.black); over <= l.limit {
		return uint64(over) * l.gain
	}
	return l.ceiling
}

// fixedPoint rounds weights so that their sum is rounded once, which keeps grey
// grey.
func fixedPoint(weights [3]float64, bits int) (fixed [3]int64) {
	var sum float64
	var before int64
	for i, weight := range weights {
		sum += weight
		upTo := int64(math.Round(math.Ldexp(sum, bits)))
		fixed[i], before = upTo-before, upTo
	}
	return fixed
}
