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
	var sums [3]int
	columns, rows := c.out.Width/2, c.out.Height/2
	across, down := min(columns, greyWorldGrid), min(rows, greyWorldGrid)
	for j := range down {
		for i := range across {
			// Staggering the rows keeps a regular pattern from hiding in the gaps.
			x, y := (i*columns+j*columns/down)/across, (j*rows+rows/2)/down
			for colour, value := range c.sampleBlock(src, 2*x, 2*y) {
				sums[colour] += value
			}
		}
	}
	if min(sums[red], sums[green], sums[blue]) <= 0 {
		return 1, 1, false
	}
	gain := func(of colour) float64 {
		return min(max(float64(sums[green])/2/float64(sums[of]), 1.0/maxGreyWorldGain), maxGreyWorldGain)
	}
	return gain(red), gain(blue), true
}

// sampleBlock sums a 2x2 block by colour, or returns zeros for a clipped one.
func (c *Converter) sampleBlock(src []byte, left, top int) (sums [3]int) {
	l, levels := c.source, c.levels.current
	// Sensors saturate a little under full scale.
	clipped := levels.White - (levels.White-levels.Black)/32
	for y := top; y < top+2; y++ {
		for x := left; x < left+2; x++ {
			value := l.sampleAt(c.inputRow(src, y), c.crop.Left+x) << (16 - l.depth)
			if value >= clipped {
				return [3]int{}
			}
			sums[colourAt(c.out.Format.Order, x, y)] += value - levels.Black
		}
	}
	return sums
}
