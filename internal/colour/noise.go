package colour

import (
	"math"
	"slices"

	"bayerunpack/internal/demosaic"
)

// A matrix about doubles the colour of noise, and turns noisy shadows green. So
// the general one fades between these deviations, in 8-bit levels.
const quietLevels, noisyLevels = 4, 8

// Where only a frame's black parts are noisy, a toe on the curve keeps them black.
// It spans so many deviations, and at most so much of the light.
const toeDeviations, mostToe = 3, 1.0 / 64

// noise follows what must be done for the general matrix to colour no noise.
type noise struct {
	isSet           bool
	current, target remedy
	levels          []float64
	curve           demosaic.Curve
	curveToe        float64
}

// remedy is the share of the matrix to leave out, and the toe's share of mostToe.
type remedy struct{ fade, toe float64 }

func (n *noise) observe(s *sample, black float64, settings Settings) {
	n.levels = slices.Grow(n.levels[:0], grid*grid)
	scale := settings.Gain / (float64(settings.White) - black)
	var blackZones, blackNoise float64
	for i := range s.zones {
		z := &s.zones[i]
		if z.isClipped(settings.White) {
			continue
		}
		// A square root is near enough to a display's curve.
		light, deviation := max(z.mean[green]-black, 0)*scale, z.noise*scale
		n.levels = append(n.levels, 255*(math.Sqrt(light+deviation)-math.Sqrt(light)))
		if light <= 2*deviation {
			blackZones, blackNoise = blackZones+1, blackNoise+deviation
		}
	}
	if len(n.levels) == 0 {
		return
	}
	// Detail passes for noise, but not in the smoothest quarter.
	slices.Sort(n.levels)
	n.target = remedy{
		fade: ramp(n.levels[len(n.levels)/4], quietLevels, noisyLevels),
		toe:  ramp(blackZones/float64(s.count()), 0.02, 0.1) * ramp(toeDeviations*blackNoise/max(blackZones, 1), 0, mostToe),
	}
	if !n.isSet {
		n.isSet, n.current = true, n.target
	}
}

// next returns the remedy for one more frame. It is rounded, so that it comes to rest.
func (n *noise) next() remedy {
	n.current.fade += step * (n.target.fade - n.current.fade)
	n.current.toe += step * (n.target.toe - n.current.toe)
	return remedy{math.Round(n.current.fade*256) / 256, math.Round(n.current.toe*64) / 64}
}

// curveWith returns the sRGB curve with a toe, or nil for no toe.
func (n *noise) curveWith(toe float64) *demosaic.Curve {
	const octaves, perOctave = 14, 6
	if toe == 0 {
		return nil
	}
	if toe != n.curveToe {
		n.curveToe, n.curve.Points = toe, append(n.curve.Points[:0], [2]float64{})
		for i := -octaves * perOctave; i <= 0; i++ {
			light := math.Exp2(float64(i) / perOctave)
			n.curve.Points = append(n.curve.Points, [2]float64{light, sRGB(light / (1 + square(toe*mostToe/light)))})
		}
		n.curve.Points[len(n.curve.Points)-1][1] = 1
	}
	return &n.curve
}

func sRGB(light float64) float64 {
	if light <= 0.0031308 {
		return 12.92 * light
	}
	return 1.055*math.Pow(light, 1/2.4) - 0.055
}
