package demosaic

import "math"

// A picture of another size is filtered down each column, and then along each row,
// with a tent as wide as the reduction. Its source is the 2x2 blocks at half size or
// less, each colour from where it was sensed, and the demosaic's pixels above that.

const (
	positionBits = 24
	onePixel     = 1 << positionBits
	// mostTaps are those of a tent that reduces by 2.
	mostTaps = 4
	// Up to here a tent of two taps aliases little, and costs half as much.
	bilinearStep = onePixel * 7 / 5
)

// axis places a picture's pixels among those of its source, along one side.
type axis struct {
	pixels, sources int
	// start is the first pixel's place, with the first source at 0.
	start, step int64
	// halvings is the times that the source is halved first.
	halvings int
}

// axes returns those of one colour.
func (c Config) axes(of colour) (across, down axis) {
	width, height := c.inputSize()
	block, sitedX, sitedY := 1, int64(onePixel/2), int64(onePixel/2)
	if c.usesBlocks() {
		block = 2
	}
	for i := range 4 {
		if block == 2 && of != green && colourAt(c.order(), i%2, i/2) == of {
			sitedX, sitedY = int64(1+i%2*2)*onePixel/4, int64(1+i/2*2)*onePixel/4
		}
	}
	side := func(pixels, samples int, sited int64) axis {
		step := int64(samples) * onePixel / int64(block*pixels)
		return axis{pixels: pixels, sources: samples / block, start: step/2 - sited, step: step}
	}
	across, down = side(c.Width, width, sitedX), side(c.Height, height, sitedY)
	// A vector reaches only so far along a row.
	for ; across.step > 2*onePixel; across.halvings++ {
		across.sources, across.start, across.step = ceilDiv(across.sources, 2), across.start/2, across.step/2
	}
	return across, down
}

func (a axis) radius() int64 {
	if a.step <= bilinearStep {
		return onePixel
	}
	return a.step
}

// taps is the most sources that make a pixel.
func (a axis) taps() int { return int((2*a.radius() + onePixel - 1) >> positionBits) }

// tent is the sources that make one pixel.
type tent struct {
	first int
	// shares say how far to move from the mean so far to each source after the first.
	// That never leaves their range, and keeps a flat patch exact.
	shares []float32
}

func (t tent) last() int { return t.first + len(t.shares) }

func (a axis) tents(count int) []tent {
	tents := make([]tent, count)
	for pixel := range tents {
		tents[pixel] = a.tent(pixel)
	}
	return tents
}

// tent takes a pixel past the last for the last.
func (a axis) tent(pixel int) tent {
	centre, radius := a.start+int64(min(pixel, a.pixels-1))*a.step, a.radius()
	centre = min(max(centre, 0), int64(a.sources-1)*onePixel)
	t := tent{first: max(0, int((centre-radius)>>positionBits)+1)}
	weight := func(source int) int64 { return radius - distance(int64(source)*onePixel, centre) }
	sum := weight(t.first)
	for source := t.first + 1; source < a.sources && weight(source) > 0; source++ {
		sum += weight(source)
		t.shares = append(t.shares, float32(float64(weight(source))/float64(sum)))
	}
	return t
}

// fraction returns a share, of -1 to 1, as kernels multiply by it: with narrowBits
// in each half, or in floating point.
func fraction(share float32, isWide bool) uint32 {
	const most = 1 - 1.0/(1<<narrowBits)
	if share = min(share, most); isWide {
		return math.Float32bits(share)
	}
	return uint32(uint16(int16(math.Round(float64(share)*(1<<narrowBits))))) * 0x10001
}
