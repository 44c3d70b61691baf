package demosaic

import "math"

// Between stages, a lane holds a value of all but its top bits, which leaves
// room for the difference of two. It is linear light until the curve. After it,
// the top bits are the output, with half a step added so that cutting rounds.
const (
	narrowBits = 15 // in 16-bit lanes
	wideBits   = 30 // in 32-bit lanes

	byteStep         = 1 << (narrowBits - 8)
	narrowMatrixBits = 13
)

// tone is a Look as integers, which every tier works from.
//
// A matrix needs linear light, so the curve follows it. Without one the curve
// comes before the demosaic, once for a pixel and not three times.
type tone struct {
	look Look
	// isWide is for 16-bit output, and for looks that narrow lanes would spoil.
	isWide    bool
	hasMatrix bool
	// isCurvedEarly says that narrow lanes take the curve with the levels.
	isCurvedEarly bool
	levels        [3]level
	wide          wideTone
	// rows are the kernels' constants for even and for odd rows.
	rows [2]constants
	// curveGamma is what the curve in rows was made for.
	curveGamma float64
}

// constants are read by the kernels, which take them as int16 where they must.
type constants struct {
	// The levels of a row's even and odd columns, and of the next row's odd ones.
	limit, wholeGain, fractionGain [3]uint16
	black, ceiling                 uint16
	// rounding is added to linear light as it is halved to narrowBits.
	rounding uint16
	// curve is a parabola for each octave of light, the brightest first: the 16
	// constant terms, the linear ones, then the square ones. curveBytes has the
	// low bytes of each 16, then the high ones.
	curve      [3 * 16]uint16
	curveBytes [3 * 32]byte
	// matrix has rows of red, green, blue and half a step.
	matrix [3 * 4]uint16
	// luma weighs red, green and blue. chroma weighs red and blue, less green:
	// for U, then for V.
	luma       [3]uint16
	lumaOffset uint16
	chroma     [4]uint16

	// For wide lanes, whose levels and matrix are in Go.
	colours [3]colour
	wide    *wideTone
}

func newTone(config Config) tone {
	t := tone{curveGamma: math.NaN()}
	for y := range t.rows {
		order := config.order()
		t.rows[y].colours = [3]colour{colourAt(order, 0, y), colourAt(order, 1, y), colourAt(order, 1, y+1)}
		t.rows[y].setYUV(config)
	}
	return t
}

func (t *tone) set(config Config, look Look) {
	if look = look.forConfig(config); look == t.look {
		return
	}
	t.look, t.hasMatrix = look, look.Matrix != identity
	t.isWide = config.Out.depth() > 8 || !look.fitsNarrowLanes()
	if t.isWide {
		t.levels = look.levels(config.In.Format.Depth, 1<<wideLightBits)
		t.wide.set(config, t)
		t.rows[0].wide, t.rows[1].wide = &t.wide, &t.wide
		return
	}

	var full, rounding uint16
	t.isCurvedEarly = !t.hasMatrix && (look.Gamma != 1 || config.Half)
	switch {
	case t.isCurvedEarly:
		full = math.MaxUint16
	case t.hasMatrix:
		full = math.MaxUint16 - 1
	default:
		full, rounding = 2*255*byteStep, byteStep-1
	}
	t.levels = look.levels(config.In.Format.Depth, uint64(full)<<16)
	for y := range t.rows {
		k := &t.rows[y]
		k.rounding = rounding
		k.setLevels(&t.levels)
		k.setMatrix(look.Matrix)
		if look.Gamma != t.curveGamma {
			k.setCurve(look.Gamma)
		}
	}
	t.curveGamma = look.Gamma
}

func (k *constants) setLevels(levels *[3]level) {
	for i, c := range k.colours {
		l := &levels[c]
		k.limit[i], k.wholeGain[i], k.fractionGain[i] = l.limit, uint16(l.gain>>16), uint16(l.gain)
		k.black, k.ceiling = l.black, uint16(l.ceiling>>16)
	}
}

// setCurve fits each octave's ends and middle. A parabola's variable runs from
// -1 at the dark end to 0 at the bright one, as the light's bits do when they
// are shifted to the top of a word and read with a sign.
func (k *constants) setCurve(gamma float64) {
	for octave := range 16 {
		at := func(share float64) float64 {
			return curve(gamma, math.Ldexp(share, 16-octave)/math.MaxUint16)*255*byteStep + byteStep/2
		}
		bright, middle, dark := at(1), at(0.75), at(0.5)
		for term, value := range [...]float64{bright, 3*bright - 4*middle + dark, 2*bright - 4*middle + 2*dark} {
			word := uint16(int16(math.Round(value)))
			k.curve[16*term+octave] = word
			k.curveBytes[32*term+octave], k.curveBytes[32*term+16+octave] = byte(word), byte(word>>8)
		}
	}
}

func (k *constants) setMatrix(matrix [3][3]float64) {
	for i, row := range matrix {
		for c, weight := range fixedPoint(row, narrowMatrixBits) {
			k.matrix[4*i+c] = uint16(weight)
		}
		k.matrix[4*i+3] = 1 << (narrowMatrixBits - 2)
	}
}

func (k *constants) setYUV(config Config) {
	r, b := 0.299, 0.114
	if config.BT709 {
		r, b = 0.2126, 0.0722
	}
	black, lumaSpan, chromaSpan := 0.0, 1.0, 1.0
	if config.Out.hasChroma() && !config.FullRange {
		black, lumaSpan, chromaSpan = 16, 219.0/255, 224.0/255
	}
	for c, weight := range fixedPoint([3]float64{r * lumaSpan, (1 - r - b) * lumaSpan, b * lumaSpan}, narrowBits) {
		k.luma[c] = uint16(weight)
	}
	k.lumaOffset = uint16(math.Round((black + (1-lumaSpan)/2) * byteStep))
	for i, weight := range [...]float64{-r / (1 - b), 1, 1, -b / (1 - r)} {
		k.chroma[i] = uint16(int16(math.Round(math.Ldexp(weight/2*chromaSpan, narrowBits))))
	}
}
