package demosaic

import (
	"encoding/binary"
	"math"
)

// Wide lanes keep every bit of a 16-bit sensor, and of shadows under any curve.
// They multiply in single precision, never fused, which every processor rounds alike.
// Their curve is a lookup, and so is the whole of a sample's way where nothing but its
// colour decides that. Narrow lanes use the latter for curves that parabolas cannot follow.

const (
	wideLightBits = wideBits + 24
	// The curve has 1<<knotBits straight pieces in each octave of light.
	knotBits = 7
	// pieceOctaves reach from white to 1/256 of a lane's step.
	pieceOctaves = wideBits + 8
	pieceCount   = pieceOctaves<<knotBits + 1
)

// piece is a straight one of the curve.
type piece struct {
	start uint32
	slope float32 // for each step of the lower half of the bits
}

type wideTone struct {
	// knots are the curve for light of wideLightBits. pieces are the same for a lane:
	// the top half of its bits in floating point picks one, and the first is black.
	knots  *[64<<knotBits + 1]uint32
	pieces *[pieceCount]piece
	// tables take each colour's samples to lanes, in the host's byte order.
	tables [3][]byte
	// What the knots and the tables were made for.
	changes int
	tabled  tabled
}

type tabled struct {
	levels  [3]level
	changes int
	isWide  bool
}

func (w *wideTone) set(config Config, t *tone) {
	if w.changes != t.curve.changes {
		w.setCurve(&t.curve, config.Out.depth())
	}
	// Half size looks up averages, which have more bits.
	depth := min(16, config.In.Format.Depth+2*(config.block()-1))
	if wanted := (tabled{t.levels, w.changes, t.isWide}); t.isTabled && w.tabled != wanted {
		w.tabled = wanted
		for c := range w.tables {
			w.setTable(colour(c), depth)
		}
	}
	for y := range t.rows {
		k := &t.rows[y]
		k.unusedBits = uint64(16 - depth)
		for i, c := range k.colours {
			l := &t.levels[c]
			k.wideLimit[i], k.wideGain[i] = uint32(l.limit), math.Float32bits(l.wideGain())
			k.wideBlack, k.wideCeiling = uint32(l.black), l.wideCeiling()
		}
		for i := range k.wideMatrix {
			k.wideMatrix[i] = math.Float32bits(float32(t.look.Matrix[i/3][i%3]))
		}
	}
}

func (l *level) wideGain() float32 { return float32(l.gain) / (1 << (wideLightBits - wideBits)) }

func (l *level) wideCeiling() uint32 {
	return uint32(min(l.ceiling>>(wideLightBits-wideBits), 1<<wideBits-1))
}

func (w *wideTone) setCurve(curve *transfer, depth int) {
	if w.knots == nil {
		w.knots, w.pieces = new([64<<knotBits + 1]uint32), new([pieceCount]piece)
	}
	step := math.Ldexp(1, wideBits-depth)
	knot := func(light float64) uint32 { return uint32(step/2 + math.Round(curve.at(light)*(1<<wideBits-step))) }
	w.changes, w.knots[0] = curve.changes, knot(0)
	for i := 1; i <= wideLightBits<<knotBits+1; i++ {
		w.knots[i] = knot(min(1, math.Ldexp(float64(1<<knotBits+i%(1<<knotBits)), i>>knotBits-knotBits-wideLightBits)))
	}
	for i := range w.pieces {
		ends := w.knots[(wideLightBits-pieceOctaves)<<knotBits+i:]
		w.pieces[i] = piece{ends[0], float32(int64(ends[1])-int64(ends[0])) / (1 << 16)}
	}
	w.pieces[0] = piece{start: w.knots[0]}
}

func (w *wideTone) setTable(c colour, depth int) {
	if w.tables[c] == nil {
		w.tables[c] = aligned(4 << depth)
	}
	for i := range 1 << depth {
		if lane := w.curve(w.tabled.levels[c].light(uint16(i << (16 - depth)))); w.tabled.isWide {
			binary.NativeEndian.PutUint32(w.tables[c][4*i:], lane)
		} else {
			binary.NativeEndian.PutUint16(w.tables[c][2*i:], uint16(lane>>(wideBits-narrowBits)))
		}
	}
}

// curve finds its piece from the light's exponent and top bits in floating point.
// The first knot is black.
func (w *wideTone) curve(light uint64) uint32 {
	bits := math.Float64bits(float64(int64(light|1))) - 1023<<52
	knot := bits >> (52 - knotBits) % (64 << knotBits)
	rise := int64(w.knots[knot+1]) - int64(w.knots[knot])
	return w.knots[knot] + uint32(rise*int64(bits<<(12+knotBits)>>32)>>32)
}
