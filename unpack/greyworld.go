package unpack

const (
	// greyWorldGrid is the most 2x2 blocks sampled in each direction.
	greyWorldGrid = 32
	// A scene of one colour would otherwise ask for a gain without bound.
	maxGreyWorldGain = 16
)

// GreyWorld returns the red and blue gains that make the cropped frame's
// average grey, within 1/16 to 16. It takes a sparse sample of 2x2 blocks,
// less the black level, and skips those with a sample near the white level.
// ok is false where there is nothing to measure: a short, mono, black or
// wholly clipped frame.
func (c *Converter) GreyWorld(src []byte) (redGain, blueGain float64, ok bool) {
	if c.checkInput(src) != nil || c.out.Format.Order == Mono {
		return 1, 1, false
	}
	levels, order := c.levels.current, c.out.Format.Order
	// Sensors saturate a little under full scale.
	clipped := levels.White - (levels.White-levels.Black)/32
	var byPlace [4]int
	columns, rows := c.out.Width/2, c.out.Height/2
	across, down := min(columns, greyWorldGrid), min(rows, greyWorldGrid)
	for j := range down {
		// Staggering the rows keeps a regular pattern from hiding in the gaps.
		stagger, y := j*columns/down, 2*((j*rows+rows/2)/down)
		upper, lower := c.inputRow(src, y), c.inputRow(src, y+1)
		for i := range across {
			x := c.crop.Left + 2*((i*columns+stagger)/across)
			upperLeft, lowerLeft := c.picker.column(upper, lower, x)
			upperRight, lowerRight := c.picker.column(upper, lower, x+1)
			if max(upperLeft, upperRight, lowerLeft, lowerRight) < clipped {
				byPlace[0] += upperLeft - levels.Black
				byPlace[1] += upperRight - levels.Black
				byPlace[2] += lowerLeft - levels.Black
				byPlace[3] += lowerRight - levels.Black
			}
		}
	}
	var sums [3]int
	for place, sum := range byPlace {
		sums[colourAt(order, place%2, place/2)] += sum
	}
	if min(sums[red], sums[green], sums[blue]) <= 0 {
		return 1, 1, false
	}
	gain := func(of colour) float64 {
		return min(max(float64(sums[green])/2/float64(sums[of]), 1.0/maxGreyWorldGain), maxGreyWorldGain)
	}
	return gain(red), gain(blue), true
}

// picker reads scattered samples, several times faster than the reference does.
type picker struct {
	source
	// For each sample of a group; nil for a layout that is not plain bit fields.
	fields []sampleFields
}

type sampleFields struct{ high, low bitField }

// bitField is up to 8 bits, within two bytes of a group.
type bitField struct{ first, second, shift, mask uint8 }

func newPicker(from source) picker {
	p := picker{source: from}
	field := func(bit, size int) bitField {
		return bitField{uint8(from.byteOf(bit)), uint8(from.byteOf(bit + max(size-1, 0))), uint8(bit % 8), uint8(1<<size - 1)}
	}
	for i := 0; from.locate != nil && i < from.groupSamples; i++ {
		high, low := from.field(i)
		p.fields = append(p.fields, sampleFields{field(high, 8), field(low, from.depth-8)})
	}
	return p
}

func (f bitField) read(group []byte) int {
	return (int(group[f.first]) | int(group[f.second])<<8) >> (f.shift & 7) & int(f.mask)
}

// column returns the x-th sample of two rows, left-aligned in 16 bits.
func (p *picker) column(upper, lower []byte, x int) (above, below int) {
	up := uint(16-p.depth) & 15
	if p.fields == nil {
		return p.sampleAt(upper, x) << up, p.sampleAt(lower, x) << up
	}
	f, at := &p.fields[x%p.groupSamples], x/p.groupSamples*p.groupBytes
	upper, lower = upper[at:], lower[at:]
	return f.high.read(upper)<<8 | f.low.read(upper)<<up, f.high.read(lower)<<8 | f.low.read(lower)<<up
}
