package demosaic

import (
	"math"
	"math/bits"
)

// The reference's steps for one sample or pixel.

func (r *reference) largest() int64 {
	if r.tone.isWide {
		return 1<<wideBits - 1
	}
	return 1<<narrowBits - 1
}

// level gives a lane, or in narrow ones that go straight to the curve, a word of light.
func (r *reference) level(c colour, sample int64) int64 {
	t := &r.tone
	l := &t.levels[c]
	light := l.light(uint16(sample))
	switch over := max(0, sample-int64(l.black)); {
	case t.isTabled && t.isWide:
		return int64(t.wide.curve(light))
	case t.isTabled:
		return int64(t.wide.curve(light) >> (wideBits - narrowBits))
	case t.isWide && over > int64(l.limit):
		return int64(l.wideCeiling())
	case t.isWide:
		return min(int64(float32(over)*l.wideGain()), r.largest())
	case t.isCurvedEarly:
		return int64(light >> 16)
	}
	return average(int64(light>>16), int64(t.rows[0].rounding))
}

// expose shades the light at (x, y), and applies the curve if that comes early.
func (r *reference) expose(c colour, x, y int, light int64) int64 {
	if r.tone.hasShading {
		light = r.shade(c, x, y, light)
	}
	if r.tone.isCurvedEarly {
		light = r.curve(light)
	}
	return light
}

func (r *reference) shade(c colour, x, y int, light int64) int64 {
	g, shift := &r.tone.grid, gridBits
	if !r.tone.isWide {
		shift += wideGainBits - narrowGainBits
	}
	row, next, way := g.down.at(y)
	gain := blend(g.along(c, x, row)>>shift, g.along(c, x, next)>>shift, float32(way)/(1<<gridBits), r.tone.isWide)
	if r.tone.isWide {
		return int64(min(float32(light)*(float32(gain)/(1<<wideGainBits)), 1<<wideBits-64))
	}
	return min(light*gain>>narrowGainBits, int64(r.tone.rows[0].brightest))
}

func (r *reference) curve(light int64) int64 {
	if r.tone.isWide {
		return r.wideCurve(float32(light))
	}
	if r.tone.usesChords {
		return r.tone.chords.at(r.tone.chords.stretched(light * int64(math.MaxUint16/r.tone.narrowWhite())))
	}
	if light == 0 {
		return 0
	}
	terms, octave := &r.tone.rows[0].curve, bits.LeadingZeros16(uint16(light))
	position := light<<octave - 1<<16
	return signed(terms[octave]) + scale(position, signed(terms[16+octave])+scale(position, signed(terms[32+octave])))
}

func (r *reference) wideCurve(light float32) int64 {
	const darkest = 1.0 / (1 << (pieceOctaves - wideBits))
	bits := math.Float32bits(min(max(light, darkest), 1<<wideBits)) - math.Float32bits(darkest)
	p := r.tone.wide.pieces[bits>>16]
	return int64(p.start) + int64(float32(bits&0xffff)*p.slope)
}

// mix applies a row of the matrix, and then the curve.
func (r *reference) mix(c colour, rgb pixel) int64 {
	k := &r.tone.rows[0]
	if r.tone.isWide {
		var sum float32
		for i, weight := range k.wideMatrix[3*c:][:3] {
			sum += float32(float32(rgb[i]) * math.Float32frombits(weight))
		}
		return r.wideCurve(sum)
	}
	row := k.matrix[4*c:]
	sum := signed(row[red])*rgb[red] + signed(row[green])*rgb[green] + signed(row[blue])*rgb[blue] + signed(row[3])
	return r.curve(min(max(sum>>(narrowMatrixBits-1), 0), math.MaxUint16))
}

// mixLate applies the matrix that comes after the curve, to lanes of the output's width.
func (r *reference) mixLate(rgb pixel) (out pixel) {
	k := &r.tone.rows[0]
	for c, own := range rgb {
		sum, largest := own, int64(1<<narrowBits-1)
		for i, lead := range [...]int64{own - rgb[(c+1)%3], rgb[(c+2)%3] - own} {
			if r.config.Out.depth() > 8 {
				sum, largest = sum+scaleBy(lead, k.wideLateMatrix[2*c+i], true), 1<<wideBits-1
			} else {
				sum += scaleBy(lead, uint32(k.lateMatrix[2*c+i]), false)
			}
		}
		out[c] = min(max(sum, 0), largest)
	}
	return out
}

// finish takes the picture's pixel to its colours, in narrowBits unless the output is deeper.
func (r *reference) finish(x, y int, rgb pixel) pixel {
	t := &r.tone
	if r.fromBlocks {
		for c := range colour(3) {
			rgb[c] = r.expose(c, x, y, rgb[c])
		}
	}
	if t.hasMatrix {
		rgb = pixel{r.mix(red, rgb), r.mix(green, rgb), r.mix(blue, rgb)}
	}
	for c := range rgb {
		if t.isCurvedLate && !t.hasMatrix {
			rgb[c] = r.curve(rgb[c])
		}
		if t.isWide && r.config.Out.depth() == 8 {
			rgb[c] >>= wideBits - narrowBits
		}
	}
	if t.hasLateMatrix && r.config.Out.isRGB() {
		return r.mixLate(rgb)
	}
	return rgb
}

func distance(a, b int64) int64 { return max(a-b, b-a) }

func signed(word uint16) int64 { return int64(int16(word)) }

// scale multiplies by a fraction of narrowBits, and rounds.
func scale(value, fraction int64) int64 { return (value*fraction + 1<<(narrowBits-1)) >> narrowBits }

// scaleBy multiplies by what fraction has returned.
func scaleBy(value int64, fraction uint32, isWide bool) int64 {
	if isWide {
		return int64(float32(value) * math.Float32frombits(fraction))
	}
	return scale(value, signed(uint16(fraction)))
}

// blend goes a share of the way from a to b.
func blend(a, b int64, share float32, isWide bool) int64 {
	return a + scaleBy(b-a, fraction(share, isWide), isWide)
}
