package convert

import (
	"math"

	"bayerunpack/internal/demosaic"
	"bayerunpack/internal/gstbridge"
)

// grid is the size of a frame and the shape of its pixels, as caps give them.
type grid struct {
	width, height int
	aspect        gstbridge.Fraction // 0/1 where the caps give none
}

func (g grid) hasAspect() bool { return g.aspect.Num > 0 }

// pixelWidth is in a pixel's heights.
func (g grid) pixelWidth() float64 {
	if !g.hasAspect() {
		return 1
	}
	return float64(g.aspect.Num) / float64(g.aspect.Den)
}

func (g grid) store(s gstbridge.Structure) {
	s.SetInt("width", g.width)
	s.SetInt("height", g.height)
	if g.hasAspect() {
		s.SetFraction(gstbridge.PixelAspect, g.aspect)
	}
}

func (g grid) divided(by int, aspect gstbridge.Fraction) grid {
	return grid{max(1, g.width/by), max(1, g.height/by), aspect}
}

// isDividedInto reports whether each pixel of out is a block of so many a side.
// Where the input's pixels have no stated shape, downstream may state it.
func (g grid) isDividedInto(out grid, by int) bool {
	return out == g.divided(by, out.aspect) && (!g.hasAspect() || g.aspect == out.aspect)
}

// fit returns the picture for this input that a structure allows: the full size,
// else the half, else the nearest to the full size that keeps the shape, else
// the nearest shape. A side that is left to choose is a multiple of step.
func (g grid) fit(allowed gstbridge.Structure, step int) grid {
	out := g
	if allowed.Text(gstbridge.PixelAspect) != "" {
		wanted := gstbridge.Square
		if g.hasAspect() {
			wanted = g.aspect
		}
		out.aspect = allowed.NearestFraction(gstbridge.PixelAspect, wanted)
	}
	for by := 1; by <= 2; by++ {
		blocks := g.divided(by, out.aspect)
		isAllowed := allowed.NearestInt("width", blocks.width) == blocks.width && allowed.NearestInt("height", blocks.height) == blocks.height
		if isAllowed && g.isDividedInto(blocks, by) {
			return blocks
		}
	}

	round := func(side float64) int {
		return step * int(min(max(math.Round(side/float64(step)), 1), float64(math.MaxInt32/step)))
	}
	columnsARow := float64(g.width) * g.pixelWidth() / float64(g.height) / out.pixelWidth()
	out.width = allowed.NearestInt("width", round(float64(g.width)))
	height := round(float64(out.width) / columnsARow)
	if out.height = allowed.NearestInt("height", height); out.height != height {
		out.width = allowed.NearestInt("width", round(float64(out.height)*columnsARow))
	}
	return out
}

// scale makes a conversion of this input give out. What is too wide or too high
// for out's shape is cut off, so that nothing is stretched.
func (g grid) scale(config demosaic.Config, out grid) demosaic.Config {
	if !g.isDividedInto(out, 1) && !g.isDividedInto(out, 2) {
		width := math.Round(float64(out.width) * out.pixelWidth() / g.pixelWidth())
		config.Width, config.Height = int(min(max(width, 1), math.MaxInt32)), out.height
		config = config.CutToShape()
	}
	config.Width, config.Height = out.width, out.height
	return config
}
