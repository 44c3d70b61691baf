package demosaic

import (
	"fmt"
	"math"
)

// Shading is a grid of gains, which makes up for a lens's darker corners. They are
// at the centres of its cells, bilinear between those, and level past the outermost.
// Clipped samples stay white under gains of 1 or more.
type Shading struct {
	Columns, Rows int
	// Gains are red's, green's and blue's, row by row. Mono needs only green's.
	Gains [3][]float32
	// These place the edges of Config.In, before its crop, on a grid that runs from
	// 0 to 1. A flip puts Left past Right. All zeros means the whole grid.
	Left, Top, Right, Bottom float64
}

// The limits of a Shading.
const (
	MaxShadingSide = 64
	MaxShadingGain = 15.9
)

// The bits of a gain's fraction, in narrow and in wide lanes.
const (
	narrowGainBits = narrowBits - 4
	wideGainBits   = wideBits - 4
)

func (s *Shading) gains(config Config, c colour) []float32 {
	if config.isMono() {
		c = green
	}
	return s.Gains[c]
}

func (s *Shading) validate(config Config) error {
	if min(s.Columns, s.Rows) < 1 || max(s.Columns, s.Rows) > MaxShadingSide {
		return fmt.Errorf("a shading grid of %dx%d is not within 1 to %d a side", s.Columns, s.Rows, MaxShadingSide)
	}
	for _, edge := range [...]float64{s.Left, s.Top, s.Right, s.Bottom} {
		if !isWithin(edge, -1, 2) {
			return fmt.Errorf("a frame with an edge at %g lies far off the shading grid, which runs from 0 to 1", edge)
		}
	}
	for c := range colour(3) {
		gains := s.gains(config, c)
		if len(gains) != s.Columns*s.Rows {
			return fmt.Errorf("a shading grid of %dx%d has %d gains", s.Columns, s.Rows, len(gains))
		}
		for _, gain := range gains {
			if !(gain >= 0 && gain <= MaxShadingGain) {
				return fmt.Errorf("a shading gain of %g is not within 0 to %g", gain, MaxShadingGain)
			}
		}
	}
	return nil
}

// gainGrid is a Shading in integers, over the samples or the pixels that it is for.
type gainGrid struct {
	across, down gridAxis
	gains        [3][]int32 // with wideGainBits
}

const gridBits = 30

// gridAxis places pixels among the centres of some cells, with gridBits of fraction.
type gridAxis struct {
	start, step int64
	cells       int
}

func (g *gainGrid) set(config Config, s *Shading) {
	left, top, right, bottom := s.Left, s.Top, s.Right, s.Bottom
	if [4]float64{left, top, right, bottom} == [4]float64{} {
		right, bottom = 1, 1
	}
	// Samples are shaded before the demosaic, and blocks once they are the picture's pixels.
	width, height := config.inputSize()
	stepX, stepY := 1.0, 1.0
	if config.usesBlocks() {
		stepX, stepY = float64(width)/float64(config.Width), float64(height)/float64(config.Height)
	}
	g.across = newGridAxis(s.Columns, left, (right-left)/float64(config.In.Width), config.Crop.Left, stepX)
	g.down = newGridAxis(s.Rows, top, (bottom-top)/float64(config.In.Height), config.Crop.Top, stepY)
	for c := range colour(3) {
		g.gains[c] = g.gains[c][:0]
		for _, gain := range s.gains(config, c) {
			g.gains[c] = append(g.gains[c], int32(gain*(1<<wideGainBits)))
		}
	}
}

// newGridAxis takes the share of the grid before the input, and that of each
// sample; then the samples before the first pixel, and those of each pixel.
func newGridAxis(cells int, edge, share float64, cropped int, samples float64) gridAxis {
	fixed := func(x float64) int64 { return int64(math.Round(x * float64(cells) * (1 << gridBits))) }
	step := fixed(share * samples)
	return gridAxis{fixed(edge) + fixed(share*float64(cropped)) + step/2 - 1<<(gridBits-1), step, cells}
}

// at returns the cells on each side of a pixel, and its way from one to the other.
func (a gridAxis) at(pixel int) (cell, next int, fraction int64) {
	position := min(max(a.start+int64(pixel)*a.step, 0), int64(a.cells-1)<<gridBits)
	cell = int(position >> gridBits)
	return cell, min(cell+1, a.cells-1), position & (1<<gridBits - 1)
}

// along returns the gain at a column of pixels and a row of cells, with
// wideGainBits+gridBits.
func (g *gainGrid) along(c colour, x, row int) int64 {
	cell, next, fraction := g.across.at(x)
	gains := g.gains[c][row*g.across.cells:]
	return int64(gains[cell])<<gridBits + int64(gains[next]-gains[cell])*fraction
}
