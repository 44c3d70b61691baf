package demosaic

import (
	"math"
	"unsafe"
)

// Wide lanes keep every bit of a 16-bit sensor, and of shadows under any curve.
// Their levels and curve are lookups, which vectors do no faster, so those
// stages are here and serve every tier.

const (
	wideMatrixBits = 24
	wideLightBits  = wideBits + wideMatrixBits
	// The curve has 1<<knotBits straight pieces in each octave of light.
	knotBits = 7
)

type wideTone struct {
	matrix [3][3]int64
	// knots are the curve that was made for gamma.
	knots *[64<<knotBits + 1]uint32
	gamma float64
	// tables take each colour's samples, less their unused low bits, to lanes.
	tables     [3][]uint32
	unusedBits uint
}

func (w *wideTone) set(config Config, t *tone) {
	if w.knots == nil {
		w.knots, w.gamma = new([64<<knotBits + 1]uint32), math.NaN()
		// Half size looks up averages, which have more bits.
		depth := min(16, config.In.Format.Depth+2*(config.shrink()-1))
		w.unusedBits = uint(16 - depth)
		for c := range w.tables {
			w.tables[c] = make([]uint32, 1<<depth)
		}
	}
	if t.look.Gamma != w.gamma {
		w.setCurve(t.look.Gamma, config.Out.depth())
	}
	for c, table := range w.tables {
		w.matrix[c] = fixedPoint(t.look.Matrix[c], wideMatrixBits)
		for i := range table {
			table[i] = w.lane(t.levels[c].light(uint16(i<<w.unusedBits)), t.hasMatrix)
		}
	}
}

func (w *wideTone) setCurve(gamma float64, depth int) {
	step := math.Ldexp(1, wideBits-depth)
	w.gamma, w.knots[0] = gamma, uint32(step/2)
	for i := 1; i <= wideLightBits<<knotBits+1; i++ {
		light := math.Ldexp(float64(1<<knotBits+i%(1<<knotBits)), i>>knotBits-knotBits-wideLightBits)
		w.knots[i] = w.knots[0] + uint32(math.Round(curve(gamma, light)*(1<<wideBits-step)))
	}
}

// lane is what the demosaic gets for a sample's light.
func (w *wideTone) lane(light uint64, hasMatrix bool) uint32 {
	if hasMatrix {
		return uint32(min(light>>wideMatrixBits, 1<<wideBits-1))
	}
	return w.curve(int64(light))
}

// curve finds its piece from the light's exponent and top bits in floating point,
// which every processor rounds alike. The first knot is black.
func (w *wideTone) curve(light int64) uint32 {
	bits := math.Float64bits(float64(light|1)) - 1023<<52
	knot := bits >> (52 - knotBits) % (64 << knotBits)
	return w.knots[knot] + uint32(uint64(w.knots[knot+1]-w.knots[knot])*(bits<<(12+knotBits)>>32)>>32)
}

// wideMixed is the light that a row of the matrix makes.
func wideMixed(row *[3]int64, r, g, b int64) int64 {
	light := row[red]*r + row[green]*g + row[blue]*b
	over := light - 1<<wideLightBits
	return (light - over&^(over>>63)) &^ (light >> 63) // clamps without a branch
}

// widePair is a row's even and its odd columns.
type widePair [2][planeBytes / 4]uint32

func wideLevel(c *call) {
	w, to := c.k.wide, (*widePair)(c.to[0])
	even, odd, unused := w.tables[c.k.colours[0]], w.tables[c.k.colours[1]], w.unusedBits&15
	for i := range to[0][:c.size/4] {
		to[0][i] = even[loadWord(c.from[0], 4*i)>>unused]
		to[1][i] = odd[loadWord(c.from[0], 4*i+2)>>unused]
	}
}

func wideHalve(c *call) {
	w, k := c.k.wide, c.k
	for x := range c.size / 2 {
		top, bottom := unsafe.Add(c.from[0], 4*x), unsafe.Add(c.from[1], 4*x)
		block := [3]uint32{loadWord(top, 0), average(loadWord(top, 2), loadWord(bottom, 0)), loadWord(bottom, 2)}
		if k.colours[0] == green { // mono
			grey := average(block[1], average(block[0], block[2]))
			block = [3]uint32{grey, grey, grey}
		}
		for i, sample := range block {
			(*widePair)(c.to[i])[x&1][x/2] = w.tables[k.colours[i]][sample>>w.unusedBits]
		}
	}
}

func wideMix(c *call) {
	w := c.k.wide
	for parity := range 2 {
		reds, greens, blues := &(*widePair)(c.to[red])[parity], &(*widePair)(c.to[green])[parity], &(*widePair)(c.to[blue])[parity]
		for i := range reds[:c.size/4] {
			r, g, b := int64(reds[i]), int64(greens[i]), int64(blues[i])
			reds[i] = w.curve(wideMixed(&w.matrix[red], r, g, b))
			greens[i] = w.curve(wideMixed(&w.matrix[green], r, g, b))
			blues[i] = w.curve(wideMixed(&w.matrix[blue], r, g, b))
		}
	}
}

// narrowInPlace readies wide lanes for the stages that pack bytes.
func narrowInPlace(c *call) {
	for _, colour := range c.to[:3] {
		for parity := range 2 {
			for i, lane := range (*widePair)(colour)[parity][:c.size/4] {
				*(*uint16)(unsafe.Add(colour, parity*planeBytes+2*i)) = uint16(lane >> (wideBits - narrowBits))
			}
		}
	}
}
