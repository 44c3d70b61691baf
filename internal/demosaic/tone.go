package demosaic

import (
	"math"
	"slices"
)

// Between stages, a lane holds a value of all but its top bits, which leaves
// room for the difference of two. It is linear light until the curve. After it,
// the top bits are the output, with half a step added so that cutting rounds.
const (
	narrowBits = 15 // in 16-bit lanes
	wideBits   = 30 // in 32-bit lanes

	byteStep         = 1 << (narrowBits - 8)
	narrowMatrixBits = 13

	// Narrow lanes round away too much of each row's share beyond this many.
	mostNarrowTaps = 64
)

// tone is a Look as integers, which every tier works from.
//
// A matrix needs linear light, so the curve follows it. Without one the curve
// comes before the demosaic, once for a pixel and not three times.
type tone struct {
	look  Look
	curve transfer
	// isWide is for 16-bit output, and for looks that narrow lanes would spoil.
	isWide bool
	// isTabled says that a lookup takes each sample through its levels and the curve.
	isTabled bool
	// isCurvedEarly says that the curve comes next after the levels and the shading.
	isCurvedEarly bool
	// isCurvedLate says that it comes once the picture has its size.
	isCurvedLate             bool
	hasMatrix, hasLateMatrix bool // before the curve, and after it
	hasShading               bool
	// usesChords says that narrow lanes follow those, and not parabolas.
	usesChords bool

	levels    [3]level
	parabolas parabolas
	chords    chords
	wide      wideTone
	grid      gainGrid
	// rows are the kernels' constants for even and for odd rows.
	rows [2]constants
}

// constants are read by the kernels, which take them as int16 where they must.
type constants struct {
	// The levels of a row's even and odd columns, and of the next row's odd ones.
	colours                        [3]colour
	limit, wholeGain, fractionGain [3]uint16
	black, ceiling                 uint16
	// rounding is added to linear light as it is halved to narrowBits.
	rounding uint16
	// brightest is where shading saturates.
	brightest uint16
	// The terms and the bytes of the parabolas, and of the chords.
	curve      [3 * 16]uint16
	curveBytes [3 * 32]byte
	chords     [2 * 32]uint16
	chordBytes [6 * 16]byte
	// matrix has rows of red, green, blue and half a step.
	matrix [3 * 4]uint16
	// lateMatrix has, for each colour, the weights of its lead over the next one, and
	// of the last one's lead over it.
	lateMatrix [3 * 2]uint16
	// luma weighs red, green and blue. chroma weighs red and blue, less green:
	// for U, then for V.
	luma       [3]uint16
	lumaOffset uint16
	chroma     [4]uint16
	// The least of both, and the most of luma and of chroma, with foldedBits. Only a
	// matrix can pass them.
	least uint16
	most  [2]uint16

	// For wide lanes, whose gains and weights are in floating point.
	wideLimit, wideGain    [3]uint32
	wideBlack, wideCeiling uint32
	wideMatrix             [3 * 3]uint32
	wideLateMatrix         [3 * 2]uint32
	// unusedBits are the low ones of a sample, which its table leaves out.
	unusedBits uint64
}

func newTone(config Config) (t tone) {
	for y := range t.rows {
		order := config.order()
		t.rows[y].colours = [3]colour{colourAt(order, 0, y), colourAt(order, 1, y), colourAt(order, 1, y+1)}
	}
	return t
}

func (t *tone) set(config Config, look Look) {
	t.look = look.forConfig(config)
	t.curve.set(t.look)
	t.chooseSteps(config)
	if t.hasShading {
		t.grid.set(config, look.Shading)
	}
	if t.isWide || t.isTabled {
		t.levels = t.look.levels(config.In.Format.Depth, 1<<wideLightBits)
		t.wide.set(config, t)
	} else {
		t.setNarrow(config)
	}
	for y := range t.rows {
		t.rows[y].setLateMatrix(config, t)
	}
}

func (t *tone) chooseSteps(config Config) {
	look := &t.look
	t.hasLateMatrix = look.Matrix != identity && look.MatrixAfterCurve
	t.hasMatrix, t.hasShading = look.Matrix != identity && !look.MatrixAfterCurve, look.Shading != nil
	t.isCurvedLate = t.hasMatrix || config.usesBlocks() && config.isScaled()
	t.chooseCurve(config)

	isPrecise, needsWide := t.fitsNarrowLanes(), config.Out.depth() > 8
	if config.isScaled() {
		_, down := config.axes(green)
		needsWide = needsWide || down.taps() > mostNarrowTaps
	}
	t.isTabled = (needsWide || !isPrecise) && !t.isCurvedLate && !t.hasShading
	t.isWide = needsWide || !isPrecise && !t.isTabled
	// Narrow levels can give a straight line by themselves.
	isStraight := look.Gamma == 1 && !t.hasShading && !config.usesBlocks()
	t.isCurvedEarly = !t.isTabled && !t.isCurvedLate && !isStraight
}

// chooseCurve prefers chords where the curve is needed three times a pixel, and else
// parabolas, which follow a gamma more closely. Half size keeps a gamma's bytes as
// they were released.
func (t *tone) chooseCurve(config Config) {
	prefersChords := t.isCurvedLate && (t.look.Curve != nil || !config.isHalf())
	// Only a matrix can make room for a toe at no cost.
	t.chords.fit(&t.curve, prefersChords && t.hasMatrix && t.look.Curve == nil)
	t.parabolas.fit(&t.curve, t.narrowWhite())
	t.usesChords = t.chords.isClose && (prefersChords || !t.parabolas.isClose)
}

// narrowWhite is the most light that comes to the curve. Levels and the matrix give it
// a whole word, and the filter only a lane.
func (t *tone) narrowWhite() int {
	if t.isCurvedLate && !t.hasMatrix {
		return 1<<narrowBits - 1
	}
	return math.MaxUint16
}

// fitsNarrowLanes reports whether 16-bit arithmetic keeps 8-bit output within 2
// of the formula. It rounds linear light to about 1/65535, which a steep curve
// would show, the more so if a matrix or a gain under 1 lands near zero.
func (t *tone) fitsNarrowLanes() bool {
	steepest := 2.25
	if gains := t.look.gains(); !t.isCurvedLate && !t.hasShading && slices.Min(gains[:]) >= 1 {
		steepest = 3
	}
	for _, row := range t.look.Matrix {
		r, g, b := math.Abs(row[0]), math.Abs(row[1]), math.Abs(row[2])
		if max(r, g, b) > 3.99 || r+g+b > 7.99 {
			return false
		}
	}
	return (t.usesChords || t.parabolas.isClose) && (t.look.Gamma == 0 || isWithin(t.look.Gamma, 0.5, steepest))
}

func (t *tone) setNarrow(config Config) {
	full, rounding, brightest := uint16(math.MaxUint16), uint16(0), uint16(math.MaxUint16)
	switch {
	case t.isCurvedLate:
		full, brightest = math.MaxUint16-1, 1<<narrowBits-1
	case !t.isCurvedEarly:
		full, rounding = 2*255*byteStep, byteStep-1
	}
	t.levels = t.look.levels(config.In.Format.Depth, uint64(full)<<16)
	for y := range t.rows {
		k := &t.rows[y]
		k.rounding, k.brightest = rounding, brightest
		k.curve, k.curveBytes = t.parabolas.terms, t.parabolas.bytes
		k.chords, k.chordBytes = t.chords.terms, t.chords.bytes
		k.setLevels(&t.levels)
		k.setMatrix(t.look.Matrix, t.chords.white()/math.MaxUint16)
	}
}

func (k *constants) setLevels(levels *[3]level) {
	for i, c := range k.colours {
		l := &levels[c]
		k.limit[i], k.wholeGain[i], k.fractionGain[i] = l.limit, uint16(l.gain>>16), uint16(l.gain)
		k.black, k.ceiling = l.black, uint16(l.ceiling>>16)
	}
}

func (k *constants) setMatrix(matrix [3][3]float64, gain float64) {
	for i, row := range matrix {
		for c, weight := range fixedPoint([3]float64{gain * row[0], gain * row[1], gain * row[2]}, narrowMatrixBits) {
			k.matrix[4*i+c] = uint16(weight)
		}
		k.matrix[4*i+3] = 1 << (narrowMatrixBits - 2)
	}
}

func (k *constants) setLateMatrix(config Config, t *tone) {
	matrix := identity
	if t.hasLateMatrix {
		matrix = t.look.Matrix
	}
	k.setYUV(config, matrix)
	for c, row := range matrix {
		for i, weight := range [...]float64{-row[(c+1)%3], row[(c+2)%3]} {
			k.lateMatrix[2*c+i], k.wideLateMatrix[2*c+i] = uint16(fraction(float32(weight), false)), fraction(float32(weight), true)
		}
	}
}
