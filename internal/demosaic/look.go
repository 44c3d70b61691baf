package demosaic

import (
	"cmp"
	"fmt"
	"math"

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
	// MatrixAfterCurve has the matrix mix the curve's output instead, which costs YUV
	// next to nothing. Its rows must sum to 1, and their other entries be under 1 in magnitude.
	MatrixAfterCurve bool
	// Curve, unless it is nil, stands in for Gamma.
	Curve *Curve
	// Shading is nil for none.
	Shading *Shading
}

// MaxCoefficient is the largest magnitude in a Look's Matrix.
const MaxCoefficient = 64

var identity = [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

func (l Look) validate(config Config) error {
	levels := l.Levels
	if levels.Gamma == 0 {
		levels.Gamma = 1
	}
	err := cmp.Or(levels.Validate(), l.validateMatrix())
	if l.Curve != nil {
		err = cmp.Or(err, l.Curve.validate())
	}
	if l.Shading != nil {
		err = cmp.Or(err, l.Shading.validate(config))
	}
	return err
}

func (l Look) validateMatrix() error {
	if l.Matrix == [3][3]float64{} {
		return nil
	}
	for c, row := range l.Matrix {
		for _, coefficient := range row {
			if !isWithin(coefficient, -MaxCoefficient, MaxCoefficient) {
				return fmt.Errorf("%g in the colour matrix is not within -%d to %[2]d", coefficient, MaxCoefficient)
			}
		}
		others := max(math.Abs(row[(c+1)%3]), math.Abs(row[(c+2)%3]))
		if l.MatrixAfterCurve && (others > 0.999 || math.Abs(row[red]+row[green]+row[blue]-1) > 0.001) {
			return fmt.Errorf("the row %v of a matrix after the curve must sum to 1, and be within -1 to 1 off the diagonal", row)
		}
	}
	return nil
}

// isWithin is false for NaN.
func isWithin(x, least, most float64) bool { return x >= least && x <= most }

// forConfig drops what the frames have no use for. No matrix is the identity.
func (l Look) forConfig(config Config) Look {
	if config.isMono() {
		l.RedGain, l.BlueGain = 1, 1
	}
	if config.isMono() || l.Matrix == [3][3]float64{} {
		l.Matrix = identity
	}
	if l.Curve != nil {
		l.Gamma = 0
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
